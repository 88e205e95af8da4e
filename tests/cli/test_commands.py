import csv
import json
import subprocess
import sys

import cv2
import pytest

import clips
from tracker import open_video
from tracker.gui import platform
from tracker.project.files.storage import link_video, load_project
from tracker.project.recorder import Recorder


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def test_info(cli, clip):
    facts = {
        "frames": 40,
        "width": 240,
        "height": 160,
        "fps": 25,
        "last_time_s": 1.56,
        "pixel_aspect": 1,
    }
    assert json.loads(cli("info", clip, "--json")[1]) == facts


def test_results_repeat_and_do_not_depend_on_company(cli, clip, tmp_path):
    def track(name, *trackers):
        flags = [part for tracker in trackers for part in ("--tracker", tracker)]
        assert (
            cli("track", clip, "--box", clips.BOX, *flags, "--seed", 5, "--out", tmp_path / name)[0]
            == 0
        )
        return tmp_path / name

    together = track("a.csv", "pf", "pf-pso", "kcf")
    assert together.read_bytes() == track("b.csv", "pf", "pf-pso", "kcf").read_bytes()
    assert [row for row in rows(together) if row["tracker"] == "pf-pso"] == rows(
        track("c.csv", "pf-pso")
    )


def test_two_targets_both_ways_stay_in_frame_order(cli, clip, tmp_path):
    box = ",".join(map(str, clips.true_box(10)))
    flags = ["--box", box, "--box", "180,100,30,30", "--frame", 10, "--both-ways"]
    cli("track", clip, *flags, "--out", tmp_path / "é %d.csv", "--video-out", tmp_path / "a.mp4")
    found = [(int(row["frame"]), row["target"]) for row in rows(tmp_path / "é %d.csv")]
    assert found == [(frame, f"target {n}") for frame in range(40) for n in (1, 2)]
    assert len(open_video(tmp_path / "a.mp4")) == 40


@pytest.mark.parametrize("preset", ["classic", "robust"])
def test_a_template_in_place_of_a_box(cli, clip, tmp_path, preset):
    cv2.imwrite(str(tmp_path / "t.png"), clips.scene(0)[50:94, 30:66])
    flags = ["--template", tmp_path / "t.png", "--frame", 20, "--preset", preset]
    cli("track", clip, *flags, "--out", tmp_path / "a.csv")
    assert float(rows(tmp_path / "a.csv")[-1]["x"]) == pytest.approx(clips.true_box(39)[0], abs=5)


def test_a_project_exports_and_reruns_to_the_same_bytes(cli, clip, tmp_path):
    saved = tmp_path / "p.swarmtrack"
    flags = ["--box", clips.BOX, "--scale", "0;0;100;0;1,5", "--step", 2, "--seed", 3]
    cli("track", clip, *flags, "--out", tmp_path / "a.csv", "--save", saved)
    cli("export", saved, "--out", tmp_path / "b.csv")
    cli("export", saved, "--rerun", "--out", tmp_path / "c.csv")
    assert len({(tmp_path / f"{name}.csv").read_bytes() for name in "abc"}) == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("track missing.mp4 --box 1,1,9,9 --out o.csv", "no file"),
        ("track CLIP --box 1,2,3 --out o.csv", "not 4 numbers"),
        ("track CLIP --box 900,2,30,30 --out o.csv", "outside"),
        ("track CLIP --out o.csv", "--box"),
        ("track CLIP --box 1,1,9,9", "--out"),
        ("track CLIP --box 1,1,9,9 --out o.csv --frame 40", "no frame 40"),
        ("track CLIP --box 1,1,9,9 --out o.csv --range 9,3", "ends before"),
        ("track CLIP --box 1,1,9,9 --out o.csv --tracker magic", "no tracker"),
        ("track CLIP --box 1,1,9,9 --out o.csv --particles 0", "particles"),
        ("track CLIP --box 1,1,9,9 --out o.csv --set mutaton=1", "did you mean mutation"),
        ("track CLIP --box 1,1,9,9 --out o.csv --format xls", "no format"),
        ("track CLIP --box 1,1,9,9 --out o.csv --scale 1,1,1,1,2", "same point"),
        ("track CLIP --box 1,1,9,9 --out o.csv --video-out v.avi", ".mp4"),
        ("track CLIP --box 1,1,9,9 --out no/o.csv", "does not exist"),
        ("track CLIP --box 1,1,9,9 --out CLIP", "overwrite"),
        ("track CLIP --box 1,1,9,9 --out .", "is a folder"),
        ("track CLIP --bogus", "No such option"),
        ("trak", "did you mean track"),
        ("export o.csv --out a.csv", "damaged"),
        ("evaluate . --out o.csv", "no sequences"),
        ("demo --out o.csv", "Cannot write"),
        ("simulate growht", "did you mean growth"),
        ("simulate growth --method rbpf", "linear part"),
        ("simulate bearings --method pf-guided", "transition density"),
        ("simulate growth --set q=-1", "q cannot be"),
        ("simulate growth --particles 1000000000", "too many"),
        ("simulate growth --runs 0", "choose from 1"),
        ("simulate robot --set map=o.csv", "not a readable image"),
        ("reproduce 9", "no paper"),
    ],
)
def test_a_mistake_exits_with_2_and_one_line(cli, clip, tmp_path, monkeypatch, line, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "o.csv").write_text("earlier")
    code, out, err = cli(*(clip if word == "CLIP" else word for word in line.split()))
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_ctrl_c_keeps_the_earlier_output_and_the_frames_so_far(cli, clip, tmp_path, monkeypatch):
    record = Recorder.record

    def interrupted(recorder, result):
        if result.frame.index == 12:
            raise KeyboardInterrupt
        record(recorder, result)

    monkeypatch.setattr(Recorder, "record", interrupted)
    (tmp_path / "a.csv").write_text("earlier")
    flags = ["--out", tmp_path / "a.csv", "--video-out", tmp_path / "a.mp4"]
    code, _, err = cli("track", clip, "--box", clips.BOX, *flags)
    assert (code, (tmp_path / "a.csv").read_text()) == (130, "earlier")
    assert len(rows(tmp_path / "a.partial.csv")) == 12
    assert "a.partial.csv" in err
    assert len(list(tmp_path.iterdir())) == 2


def test_an_unplugged_camera_keeps_the_track_and_the_recording(cli, camera, tmp_path):
    files = ["--out", tmp_path / "a.csv", "--record", tmp_path / "a.mp4", "--save", tmp_path / "p"]
    camera.frames, camera.period_s = 100, 0.005
    code, _, err = cli("camera", "--box", clips.BOX, "--tracker", "camshift", *files)
    assert (code, "Camera 0 stopped" in err) == (0, True)
    tracked, video = rows(tmp_path / "a.csv"), link_video(load_project(tmp_path / "p"))
    assert len(tracked) == len(video) > 5
    assert float(tracked[-1]["time_s"]) == pytest.approx(video.times_s[-1], abs=1e-3)
    assert cli("camera", "--box", clips.BOX, "--device", 2, "--out", tmp_path / "b.csv")[0] == 2


def test_missing_system_libraries_give_the_install_command(cli, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.delenv("DISPLAY", raising=False)
    assert "no display" in cli()[2]
    monkeypatch.setenv("DISPLAY", "unused")
    monkeypatch.setattr(platform, "_loads", lambda name: "cursor" not in name and "EGL" not in name)
    code, _, err = cli("gui")
    assert (code, "sudo apt install libegl1 libxcb-cursor0" in err) == (2, True)


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("tracker.cli.outputs", "PySide6"),
        ("tracker.cli.app", "numba cv2 av"),
        ("tracker.gui.application", "numba cv2 av pyqtgraph"),
    ],
)
def test_heavy_libraries_wait_until_they_are_needed(module, unwanted):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not set(loaded.stdout.split()) & set(unwanted.split())
