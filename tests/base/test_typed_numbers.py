"""A number that reads two ways is refused wherever it is typed."""

import pytest

import clips
from tracker import InputError, create_tracker
from tracker.base.text import parse_numbers
from tracker.cli.filter import _parameters
from tracker.tracking.settings import ClassicSettings


@pytest.mark.parametrize("text", ["1,000", " 16,500 ", "+1,000", "１，０００"])
def test_a_setting_that_reads_two_ways_is_refused(text):
    with pytest.raises(InputError, match=r"reads two ways; write it as \+?(1000|16500) or as 1"):
        ClassicSettings.pick({"sharpness": text})


@pytest.mark.parametrize(
    ("text", "value"), [("16,5", 16.5), ("0,125", 0.125), ("1,2500", 1.25), ("1.250", 1.25)]
)
def test_a_clear_decimal_is_read(text, value):
    assert ClassicSettings.pick({"sharpness": text}).sharpness == value


@pytest.mark.parametrize("text", ["1,000", "1.000", "1.001"])
def test_a_count_with_a_thousands_mark_is_not_one(text):
    with pytest.raises(InputError, match=r" 100[01]\b"):
        create_tracker("pf", particles=text)


def test_numbers_that_are_typed_together_settle_each_other():
    assert parse_numbers("1,250;2,5", 2, "X,Y") == [1.25, 2.5]
    assert parse_numbers("100,200", 2, "X,Y") == [100, 200]


def test_a_models_parameter_that_reads_two_ways_is_refused():
    with pytest.raises(InputError, match="two ways"):
        _parameters(["noise=1,000"])


@pytest.mark.parametrize(
    "flags",
    [("--capture-rate", "1,000"), ("--scale", "0;0;90;0;1,000 mm"), ("--set", "cognitive=1,000")],
)
def test_flags_that_read_two_ways_are_refused(cli, clip, tmp_path, flags):
    flags += "--out", tmp_path / "a.csv"
    code, _, err = cli("track", clip, "--box", clips.BOX, "--tracker", "pf-pso", *flags)
    assert code == 2 and "1,000 reads two ways" in err
