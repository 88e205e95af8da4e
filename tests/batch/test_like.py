"""`batch --like`: one project's setup, for many videos."""

import csv
import shutil

import numpy as np
import pytest

import clips
from projects import made_up
from tracker import open_video
from tracker.measurement.edits import add_zone, calibrate
from tracker.measurement.rig import Rig
from tracker.measurement.steadying import marked_frames
from tracker.project.camera_path import CameraPath
from tracker.project.project import Project

QUICKLY = ["--preset", "classic", "--particles", 40, "--seed", 3]
MARKS = ["--scale", "0,0,100,0,50cm", "--origin", "20,140", "--zone", "right=120,0,120,160"]
FIT = ["--fit", "position_x:line"]
POST = "190,105,30,36"
HEADER = "video,x,y,width,height,frame,target"


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def box_on(frame):
    return ",".join(f"{side:.1f}" for side in clips.true_box(frame))


@pytest.fixture
def lab(tmp_path, clip, cli, monkeypatch):
    """Makes first.swarmtrack with these flags, and returns what runs a batch like it."""
    monkeypatch.chdir(tmp_path)
    for name in ("a.mp4", "b.mp4"):
        shutil.copy(clip, name)

    def set_up(*flags):
        assert cli("track", clip, *flags, "--save", "first.swarmtrack")[0] == 0

        def batch(lines, *more):
            (tmp_path / "list.csv").write_text("\n".join([HEADER, *lines]))
            cli("batch", "list.csv", "--like", "first.swarmtrack", "--out", "out", *more)
            return rows(tmp_path / "out" / "summary.csv")

        return batch

    return set_up


def test_a_speed_is_measured_in_every_video_on_the_default_preset(lab, tmp_path):
    clips.encode(tmp_path / "b.mp4", [clips.scene(2 * frame) for frame in range(20)])
    batch = lab("--box", clips.BOX, "--name", "mouse", *MARKS, *FIT)
    batch([f"a.mp4,{clips.BOX}", f"b.mp4,{clips.BOX}"])
    slopes = [row for row in rows(tmp_path / "out/fits.csv") if row["coefficient"] == "slope"]
    speed = 3.3 * 25 * 0.5  # pixels a frame, frames a second, centimetres a pixel
    assert {row["video"]: float(row["value"]) for row in slopes} == pytest.approx(
        {"a.mp4": speed, "b.mp4": 2 * speed}, rel=0.02
    )
    # The centre passes x = 120 on frame 22 of 40, and on frame 11 of 20.
    seconds = [float(row["seconds"]) for row in rows(tmp_path / "out/zones.csv")]
    assert seconds == pytest.approx([18 / 25, 9 / 25], abs=0.05)


@pytest.mark.parametrize(("where", "fixed"), [([], ["--landmark", "post"]), (["--jobs", 2], FIT)])
def test_the_lines_of_a_video_give_the_numbers_of_track(lab, tmp_path, cli, where, fixed):
    def shaken(frame):
        post = (190 + frame % 3, 105, 30, 36)
        return clips.paste(clips.scene(frame), post, seed=2)

    clips.encode(tmp_path / "b.mp4", [shaken(frame) for frame in range(30)])
    flags = [*QUICKLY, "--step", 2, *MARKS, *fixed, "--name", "mouse", "--name", "post"]
    batch = lab("--box", clips.BOX, "--box", POST, *flags)
    batch([f"b.mp4,{box_on(6)},6,mouse", "b.mp4,900,0,9,9,6,far", f"b.mp4,{POST},6,post"], *where)

    tables = {"--summary-out": "measurements.csv", "--zones-out": "zones.csv"}
    tables |= {"--fits-out": "fits.csv"} if fixed == FIT else {}
    boxes = ["--box", box_on(6), "--box", POST, "--frame", 6]
    outs = [word for pair in tables.items() for word in pair]
    assert cli("track", "b.mp4", *boxes, *flags, *outs, "--out", "both.csv")[0] == 0
    for name in tables.values():
        assert rows(tmp_path / "out" / name) == [
            {"video": "b.mp4"} | row for row in rows(tmp_path / name)
        ]
    for target in ("mouse", "post"):
        own = [row for row in rows(tmp_path / "both.csv") if row["target"] == target]
        assert all(row["position_x"] for row in own if row["x"])
        assert rows(tmp_path / "out" / f"b-{target}.csv") == own


def test_tables_are_whole_after_resuming_and_follow_the_project(lab, tmp_path, cli):
    clips.encode(tmp_path / "small.mp4", [clips.scene(0)[:120, :200]] * 3)
    batch = lab("--box", clips.BOX, *QUICKLY, *MARKS, *FIT)
    lines = [f"{name}.mp4,{clips.BOX}" for name in ("a", "small", "b")]
    table = tmp_path / "out/measurements.csv"

    def statuses(*flags):
        return [row["status"] for row in batch(lines, *flags)]

    assert "200×120 and the setup is for 240×160" in batch(lines[:2])[1]["message"]
    assert statuses() == ["unchanged", "failed", "done"]
    first, second = rows(table)
    assert (first, second["video"]) == (second | {"video": "a.mp4"}, "b.mp4")
    assert statuses("--seed", 3) == ["unchanged", "failed", "unchanged"]

    cli("export", "first.swarmtrack", "--scale", "0,0,100,0,100cm", "--save", "first.swarmtrack")
    assert statuses() == ["done", "failed", "done"]
    assert float(rows(table)[0]["distance"]) == pytest.approx(2 * float(first["distance"]))

    (tmp_path / "a.mp4").unlink()
    assert statuses("--seed", 0, "--step", 4) == ["failed", "failed", "done"]
    assert [row["video"] for row in rows(table)] == ["b.mp4"]
    assert len(rows(tmp_path / "out/b-target-1.csv")) == clips.FRAMES // 4

    cli("batch", "list.csv", "--out", "out", *QUICKLY)
    assert not table.exists()
    assert len(rows(tmp_path / "out/outdated/measurements.csv")) == 1


def test_what_belongs_to_the_first_video_is_moved_or_left_out_with_a_word(lab, tmp_path, cli):
    targets = ["--box", box_on(4), "--name", "mouse", "--box", POST, "--name", "post", "--frame", 4]
    own = ["--range", "4,20", "--fit-range", "6,19", "--distance", "1,2"]
    batch = lab(*targets, *QUICKLY, *own, *FIT, "--time-zero", 4)
    cli("export", "first.swarmtrack", "--landmark", "post", "--save", "first.swarmtrack")
    (line,) = batch([f"a.mp4,{box_on(30)},30,rat"])
    for words in ("range of frames", "named post", "Distance mouse – post", "frames 32 to 39"):
        assert words in line["message"]
    track = rows(tmp_path / "out/a-rat.csv")
    assert (track[0]["real_time_s"], track[-1]["frame"]) == ("0.0", "39")
    assert all(row["position_x"] for row in track)
    fitted = {(row["first_frame"], row["last_frame"]) for row in rows(tmp_path / "out/fits.csv")}
    assert fitted == {("32", "39")}

    batch = lab(*targets, *QUICKLY, *own, *FIT, "--time-zero", 9)
    (line,) = batch([f"a.mp4,{box_on(38)},38,mouse"])
    assert "Time counts from frame 0" in line["message"]
    assert "no such frames" in line["message"]
    assert rows(tmp_path / "out/a-mouse.csv")[0]["real_time_s"] == "1.52"


def test_neither_an_input_nor_a_table_is_overwritten(lab, tmp_path, cli):
    lab("--box", clips.BOX, *QUICKLY, *MARKS)
    shutil.copy("a.mp4", "zones.mp4")
    manifest = f"{HEADER}\nzones.mp4,{clips.BOX},0,!\na.mp4,{clips.BOX},0,b\n"
    like = ["--like", "first.swarmtrack", "--out", "."]
    (tmp_path / "measurements.csv").write_text(manifest)
    code, _, said = cli("batch", "measurements.csv", *like)
    assert (code, "would overwrite" in said) == (2, True)

    (tmp_path / "measurements.csv").rename("a-b.csv")
    assert cli("batch", "a-b.csv", *like)[0] == 0
    assert (tmp_path / "a-b.csv").read_text() == manifest
    assert [row["output"] for row in rows(tmp_path / "summary.csv")] == ["zones-2.csv", "a-b-2.csv"]
    assert [row["zone"] for row in rows(tmp_path / "zones.csv")] == ["right", "right"]


def test_marks_drawn_while_the_camera_moved_are_brought_onto_one_frame(clip):
    with open_video(clip) as video:
        first, second = Project.of(video), Project.of(video)
    calibrate(first, line=((0, 0), (100, 0)), origin=(50, 50), origin_frame=5)
    add_zone(first, [(10, 10), (40, 40)], "nest", frame=10)
    to_scene = np.tile(np.eye(3), (clips.FRAMES, 1, 1))
    to_scene[:, 0, 2] = 2 * np.arange(clips.FRAMES)  # it pans by two pixels a frame
    first.camera_path = CameraPath(0, np.zeros(clips.FRAMES, int), to_scene)
    assert Rig.of(first).carry_to(second, 7) == []
    assert (second.calibration.origin, second.zones[0].corners[0]) == ((60, 50), (30, 10))
    assert marked_frames(second) == [0, 0, 0]


@pytest.mark.parametrize(("count", "frame"), [(40, 12), (10, 9)])
def test_marks_keep_their_frames_number_as_far_as_the_video_reaches(count, frame):
    first, second = (made_up([(0, 0, 9, 9)] * each) for each in (20, count))
    calibrate(first, line=((0, 0), (100, 0)), frame=12)
    add_zone(first, [(10, 10), (40, 40)], "nest", frame=12)
    notes = Rig.of(first).carry_to(second, 3)
    assert marked_frames(second) == [frame, frame]
    assert ["this video ends there" in note for note in notes] == [True] * (frame != 12)
