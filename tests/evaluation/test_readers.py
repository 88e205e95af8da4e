import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tracker import InputError
from tracker.batch.manifest import read_manifest
from tracker.project.importing.truth import read_truth

in_one_folder = settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
SIDE = st.integers(1, 99_999).map(lambda n: n / 100)
ROWS = st.lists(st.tuples(SIDE, SIDE, SIDE, SIDE), min_size=1, max_size=5)
SAVED = st.tuples(
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]), st.sampled_from(["\n", "\r\n", "\r", "\n\n"])
)
TITLES = st.sampled_from([[], ["Run 3 of 2024"], ["", "# boxes"]])


def save(path, lines, how=("utf-8", "\n")):
    path.write_bytes(how[1].join([*lines, ""]).encode(how[0]))
    return path


@in_one_folder
@given(ROWS, st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " ."]), SAVED, TITLES, st.booleans())
def test_ground_truth_as_people_save_it(tmp_path, rows, marks, how, title, header):
    lines = [marks[0].join(str(value).replace(".", marks[1]) for value in row) for row in rows]
    top = title + [marks[0].join("xywh")] * header
    truth = read_truth(save(tmp_path / "gt.txt", top + lines, how))
    np.testing.assert_allclose(truth, np.array(rows) - (1, 1, 0, 0))


@in_one_folder
@given(ROWS, st.sampled_from([",.", ";,", ";.", "\t,"]), SAVED, TITLES, st.booleans())
def test_manifests_as_people_save_them(tmp_path, rows, marks, how, title, header):
    lines = [
        marks[0].join(['"é, 1.mp4"', *(str(v).replace(".", marks[1]) for v in row)]) for row in rows
    ]
    top = title + [marks[0].join(["Video", " X", "y", "WIDTH", "h"])] * header
    entries = read_manifest(save(tmp_path / "list.csv", top + lines, how))
    assert [(entry.video, entry.box) for entry in entries] == [
        (tmp_path / "é, 1.mp4", row) for row in rows
    ]


@in_one_folder
@given(st.binary(max_size=60) | st.text('0123456789,.;\t\n "-enNa#', max_size=60).map(str.encode))
def test_any_bytes_are_read_or_refused_in_a_sentence(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    for read in (read_truth, read_manifest):
        try:
            assert len(read(tmp_path / "a")) > 0
        except InputError as error:
            assert str(tmp_path) in str(error)


def test_mixed_separators_and_absent_rows(tmp_path):
    lines = ["1,2\t3 4", "NaN,NaN,NaN,NaN", "0,0,0,0", "5, 6, 7, 8"]
    expected = [[0, 1, 3, 4], [np.nan] * 4, [np.nan] * 4, [4, 5, 7, 8]]
    np.testing.assert_array_equal(read_truth(save(tmp_path / "gt.txt", lines)), expected)


@pytest.mark.parametrize("name", ["groundtruth.txt", "GroundTruth.TXT"])
def test_vot_polygons_count_from_zero(tmp_path, name):
    path = save(tmp_path / name, ["10,5,20,10,15,30,5,25"])
    assert read_truth(path).tolist() == [[5, 5, 15, 25]]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["1,2,3,4", "", "1,2,3"], "Line 3 .* four numbers"),
        (["1,2,3,4", "a,b,c,d"], "Line 2"),
        (["1,2,3,x", "1,2,3,4"], "Line 1"),
        (["1,5,2,5,30,5,40,5"], "Line 1 .* decimal commas"),
        (["1,5;2;3;4", "1.200;2;3;4"], "Line 2 .* 1.200, which reads two ways"),
        (['"1,200",2,3,4'], "Line 1 .* reads two ways"),
        (["title"], "no boxes"),
    ],
)
def test_unclear_ground_truth_names_the_line(tmp_path, lines, cause):
    with pytest.raises(InputError, match=cause):
        read_truth(save(tmp_path / "gt.txt", lines))


def test_a_bad_manifest_line_fails_alone(tmp_path):
    lines = [
        "video,x,y,width,height",
        "a,1,5,2,5,30,40",
        'b,"1,234",2,3,4',
        "c,1,2,x,4",
        "d,1,2,30,40",
    ]
    faults = [entry.fault for entry in read_manifest(save(tmp_path / "m.csv", lines))]
    assert "Line 2 of m.csv has more fields" in faults[0]
    assert "reads two ways" in faults[1]
    assert "'x' for width" in faults[2]
    assert faults[3] is None


def test_a_legacy_code_page_is_not_guessed(tmp_path):
    path = save(tmp_path / "m.csv", ["video,x,y,width,height", "é.mp4,1,2,30,40"], ("cp1252", "\n"))
    with pytest.raises(InputError, match=r"Line 2 .* save it as UTF-8"):
        read_manifest(path)


@pytest.mark.parametrize(
    "line",
    ["5,n/a,7,8", "5,6,inf,8", "NaN,6,7,8", "5,6,-7,8", "inf,inf,inf,inf", "1.5,1,9,1,9,NA,1,9"],
)
def test_one_bad_cell_is_no_absence(tmp_path, line):
    with pytest.raises(InputError, match=r"Line 2 .* NaN in every cell"):
        read_truth(save(tmp_path / "gt.txt", ["1,2,3,4", line]))


@pytest.mark.parametrize("line", ["n/a,NA,nan,null", "NaN", "0", "-1,-1,-1,-1", "nan," * 8, ",,,"])
def test_the_marks_of_an_absence(tmp_path, line):
    truth = read_truth(save(tmp_path / "groundtruth.txt", ["1,2,3,4", line, "1,2,3,4"]))
    assert np.isnan(truth).all(axis=1).tolist() == [False, True, False]
