import csv

import pytest

import clips


def box_text(frame, shift=0):
    return ",".join(f"{value + shift:.2f}" for value in clips.true_box(frame))


def rows_of(cli, clip, tmp_path, *flags):
    out = tmp_path / "out.csv"
    code, _, error = cli(
        "track", clip, "--preset", "fast", "--out", out, "--box", clips.BOX, *flags
    )
    assert code == 0, error
    return list(csv.DictReader(out.read_text().splitlines()))


def test_a_keyframe_is_met_and_pulls_the_frames_before_it(cli, clip, tmp_path):
    rows = rows_of(cli, clip, tmp_path, "--keyframe", f"20:{box_text(20, shift=4)}")
    assert [row["frame"] for row in rows if row["status"] == "manual"] == ["0", "20"]
    shifts = [float(rows[n]["center_x"]) - (clips.true_box(n)[0] + 18) for n in (1, 10, 19)]
    assert shifts == pytest.approx([0, 3, 6], abs=1.2)


def test_one_of_several_targets_is_named_or_numbered(cli, clip, tmp_path):
    flags = ["--box", "150,100,30,30", "--name", "a=b", "--name", "c", "--range", "0,6"]
    flags += ["--keyframe", f"a=b=5:{box_text(5)}", "--keyframe", "2=3:150,100,30,30"]
    rows = rows_of(cli, clip, tmp_path, *flags)
    manual = {(row["target"], row["frame"]) for row in rows if row["status"] == "manual"}
    assert manual == {("a=b", "0"), ("a=b", "5"), ("c", "0"), ("c", "3")}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--keyframe", "1,2,30,40"], "write K:X,Y,W,H"),
        (["--keyframe", "-1:1,2,30,40"], "write K:X,Y,W,H"),
        (["--keyframe", "5:1,2,30"], "X,Y,WIDTH,HEIGHT"),
        (["--keyframe", "40:1,2,30,40"], "no frame 40"),
        (["--keyframe", "0:1,2,30,40"], "two boxes on frame 0"),
        (["--keyframe", "9:1,2,30,40", "--range", "0,5"], "outside --range"),
        (["--keyframe", "5:900,2,30,40"], "outside the"),
        (["--keyframe", "ball=5:1,2,30,40"], "There is no target 'ball'"),
        (["--keyframe", "5:1,2,30,40", "--box", "9,9,9,9"], "several targets"),
    ],
)
def test_a_wrong_keyframe_is_refused(cli, clip, tmp_path, flags, words):
    code, _, error = cli("track", clip, "--box", clips.BOX, "--out", tmp_path / "out.csv", *flags)
    assert code == 2
    assert words in " ".join(error.split())
    assert not list(tmp_path.iterdir())
