import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tracker import InputError
from tracker.simulation.library.observation_file import read_series

NAN = np.nan
NUMBER = st.integers(-99_999, 99_999).map(lambda hundredths: hundredths / 100)


@pytest.fixture
def read(tmp_path):
    def save_and_read(text, *columns, encoding="utf-8", empty_rows=None):
        (tmp_path / "series.csv").write_bytes(text.encode(encoding))
        return read_series(tmp_path / "series.csv", columns, empty_rows)

    return save_and_read


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=150)
@given(
    st.integers(1, 3).flatmap(
        lambda width: st.lists(
            st.lists(NUMBER, min_size=width, max_size=width), min_size=1, max_size=4
        )
    ),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), (" ", "."), (", ", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([[], ["Run 3 of 2024", ""], ["# note"]]),
    st.booleans(),
)
def test_a_table_reads_the_same_however_it_is_saved(
    read, rows, marks, encoding, ending, title, timed
):
    delimiter, decimal = marks
    table = [["time", *"abc"[: len(rows[0])]]]
    table += [
        [str(step), *(f"{each:.2f}".replace(".", decimal) for each in row)]
        for step, row in enumerate(rows)
    ]
    lines = [delimiter.join(cells if timed else cells[1:]) for cells in table]
    assert read(ending.join([*title, *lines, ""]), encoding=encoding).values.tolist() == rows


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1.5\n2\n", [[1.5], [2]]),
        ("NA\n2\n", [[NAN], [2]]),
        ("1.5,2\n3,4\n\n", [[1.5, 2], [3, 4]]),
        ("Run 3\n1.5,2\n3,4\n", [[1.5, 2], [3, 4]]),
        ("a,b\n1,\n\n#N/A,4\n", [[1, NAN], [NAN, 4]]),
        ("a,b,\n1,2,\n", [[1, 2]]),
        (",y\n0,1.5\n1,\n2,3\n", [[1.5], [NAN], [3]]),
        ("Date,y\n2024-01-31,1\n,\n2024-02-01,NA\n", [[1], [NAN]]),
        ("time (s);y\n0;\n1;\n2;\n3;1,5\n", [[NAN], [NAN], [NAN], [1.5]]),
        ('y\n"1,5"\n"−2,25"\n', [[1.5], [-2.25]]),
        ("sep=;\na;b\n1;2\na;b\n3;4\n", [[1, 2], [3, 4]]),
        (",0\n0,1.5\n1,3\n", [[1.5], [3]]),
        ("y;note\n1.210,25;checked\n3;\n", [[1210.25], [3]]),
        ("wind speed\n1\n2\n", [[1], [2]]),
        ("t\n21.5\n22\n", [[21.5], [22]]),
    ],
)
def test_forms(read, text, values):
    np.testing.assert_array_equal(read(text).values, values)


def test_columns_are_chosen_by_heading_or_number(read):
    series = read("time,site,Range,bearing\n0.5,north,10,1\n", "4", "range")
    assert (series.values.tolist(), series.labels) == ([[1, 10]], {"time": ["0.5"]})


def test_an_empty_row_is_what_the_user_says(read):
    np.testing.assert_array_equal(
        read("y\n1\n\n2\n", empty_rows="missing").values, [[1], [NAN], [2]]
    )
    assert read("y\n1\n\n2\n", empty_rows="skip").values.tolist() == [[1], [2]]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "no numbers"),
        ("y\n1\n\n2\n", "Line 3 .* is empty"),
        ("1,5\n2,25\n", "decimal comma"),
        ("a;b\n1,200;3\n", "reads two ways"),
        ("a,b\n1,2\n3\n4,5\n", "Line 3 .* 1 cells"),
        ("a,b\n1,2\n3,4,5\n4,5\n", "Line 3 .* 3 cells"),
        ("y\n1\ntwo\n3\n", "Line 3 .* 'two'"),
        ("y\n1o\n2\n3\n", "Line 2 .* '1o'"),
        ("a,b\n1,x\n2,3\n4,5\n", "Line 2 .* 'x'"),
        ("time,y\ns,m\n0,1.5\n", "Line 2 .* units"),
        ("y\n1\n#DIV/0!\n2\n", "Line 3"),
        ("y\n1\ninf\n", "Line 3 .* 'inf'"),
        ("time,y\n1,2\n2,3\nTotal,5\n", "summary"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, reason):
    with pytest.raises(InputError, match=reason):
        read(text)


@pytest.mark.parametrize("heading", ["T (K)", "T [°C]", "t (°C)", "Step (mm)", "Index (%)"])
def test_a_unit_that_is_not_of_time_makes_an_observation(read, heading):
    series = read(f"time,{heading},p\n0,290,5\n1,291,6\n")
    assert (series.names, list(series.labels)) == ([heading, "p"], ["time"])


@pytest.mark.parametrize("heading", ["T (s)", "t [ms]", "t (min.)", "T", "Time (UTC)", "step (#)"])
def test_a_time_is_a_label_with_or_without_its_unit(read, heading):
    assert read(f"{heading},p\n0,5\n1,4\n").names == ["p"]


@pytest.mark.parametrize("text", ["T,p\n290,5\n289,6\n", "time,T,p\n0,290,5\n1,291,6\n"])
def test_a_bare_t_that_may_be_a_temperature_must_be_settled(read, text):
    with pytest.raises(InputError, match=r"column T .* --column"):
        read(text)
    assert read(text, "T", "p").names == ["T", "p"]


@pytest.mark.parametrize("heading", ["T", "Index"])
def test_beside_only_a_time_it_is_the_observation(read, heading):
    assert read(f"{heading},time\n290,0\n289,1\n").names == [heading]
