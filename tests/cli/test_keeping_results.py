"""An output that cannot be written, or a mistaken flag, costs neither the others nor the run."""

import errno
import re
from pathlib import Path

import pytest

import clips
from tracker import InputError, open_video
from tracker.cli import outputs
from tracker.formats import movies
from tracker.networks.store import find_model
from tracker.project.files.storage import load_project
from tracker.project.recorder import Recorder
from tracker.redaction.finding import Finder
from tracker.redaction.following import Following


@pytest.fixture
def in_use(monkeypatch):
    """Names of files that cannot be replaced, as on Windows while Excel has them open."""
    names, replace = set(), Path.replace

    def refusing(path, destination):
        if Path(destination).name in names:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(path, destination)

    monkeypatch.setattr(Path, "replace", refusing)
    return names


@pytest.fixture
def couple(tmp_path_factory):
    return clips.encode(tmp_path_factory.mktemp("in") / "couple.mp4", [clips.couple()] * 6)


def frames_kept(message):
    (path,) = re.findall(r"(\S+\.swarmtrack)", message)
    return len(load_project(Path(path)).tracked_frames())


OUTPUTS = {
    "--save": "a.swarmtrack",
    "--out": "a.csv",
    "--video-out": "a.mp4",
    "--summary-out": "a.xlsx",
    "--crop-out": "b.mp4",
    "--gif": "a.gif",
}


@pytest.mark.parametrize("blocked", OUTPUTS.values())
def test_one_output_in_use_stops_no_other(cli, clip, tmp_path, monkeypatch, in_use, blocked):
    monkeypatch.chdir(tmp_path)
    Path(blocked).write_text("earlier")
    in_use.add(blocked)
    flags = [word for pair in OUTPUTS.items() for word in pair]
    code, out, err = cli("track", clip, "--box", clips.BOX, "--range", "0,5", *flags)
    assert (code, Path(blocked).read_text()) == (2, "earlier")
    assert re.search(f"Error: Cannot write .*{blocked}", err)
    written = set(re.findall("Wrote (.*)", out))
    assert written == set(OUTPUTS.values()) - {blocked}
    assert all(Path(name).stat().st_size > 100 for name in written)
    saved = "a.rescued.swarmtrack" if blocked == "a.swarmtrack" else "a.swarmtrack"
    assert len(load_project(Path(saved)).tracked_frames()) == 6


def test_the_only_output_in_use_leaves_the_results_in_a_new_project(cli, clip, tmp_path, in_use):
    in_use.add("a.csv")
    (tmp_path / "a.rescued.swarmtrack").write_text("another run's")
    code, _, err = cli("track", clip, "--box", clips.BOX, "--out", tmp_path / "a.csv")
    assert (code, frames_kept(err)) == (2, clips.FRAMES)
    assert (tmp_path / "a.rescued.swarmtrack").read_text() == "another run's"


def test_results_go_to_another_disk_if_they_must(cli, clip, tmp_path, monkeypatch):
    replace = Path.replace

    def full(path, destination):
        if destination.parent == tmp_path:
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(path, destination)

    monkeypatch.setattr(Path, "replace", full)
    (tmp_path / "other").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "other"))
    code, _, err = cli("track", clip, "--box", clips.BOX, "--out", tmp_path / "a.csv")
    assert (code, "no space left" in err, frames_kept(err)) == (2, True, clips.FRAMES)


def test_a_video_that_fails_in_mid_run_does_not_end_the_run(cli, clip, tmp_path, monkeypatch):
    def fail(*_):
        raise InputError("The disk is full.")

    monkeypatch.setattr(outputs, "HORIZON", 3)
    monkeypatch.setattr(movies, "annotate", fail)
    flags = "--video-out", tmp_path / "a.mp4", "--out", tmp_path / "a.csv"
    assert cli("track", clip, "--box", clips.BOX, *flags)[0] == 2
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 1 + clips.FRAMES
    assert not (tmp_path / "a.mp4").exists()


@pytest.mark.parametrize(
    "flags",
    [
        ("--cover", "blurr"),
        ("--keep", "fase 2"),
        ("--blur-margin", "-1"),
        ("--crop-out", "b.mp4", "--crop-target", "Face1"),
        ("--crop-out", "b.mp4", "--crop-shape", "tall"),
        ("--distance", "face 1"),
        ("--fit", "speed"),
    ],
)
def test_a_misspelt_flag_is_refused_before_the_scan(cli, couple, tmp_path, monkeypatch, flags):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Recorder, "record", lambda *_: pytest.fail("It was scanned"))
    assert cli("faces", couple, "--blur-out", "a.mp4", *flags)[0] == 2
    assert not list(tmp_path.iterdir())


def test_a_face_that_the_scan_did_not_find_leaves_the_scan_saved(cli, couple, tmp_path):
    flags = "--blur-out", tmp_path / "a.mp4", "--keep", "face 3", "--finder", "cascade"
    code, _, err = cli("faces", couple, *flags)
    assert (code, frames_kept(err), (tmp_path / "a.mp4").exists()) == (2, 6, False)
    assert cli("faces", couple, *flags, "--save", tmp_path / "b.swarmtrack")[0] == 2
    flags = "--blur-out", tmp_path / "a.mp4", "--keep", "face 2", "--finder", "cascade"
    assert cli("export", tmp_path / "b.swarmtrack", *flags)[0] == 0
    with open_video(tmp_path / "a.mp4") as video:
        assert len(video) == 6


@pytest.mark.parametrize(("stage", "tracked"), [("search", 0), ("following", 4)])
def test_ctrl_c_keeps_a_scan_so_far_and_it_can_go_on(
    cli, couple, tmp_path, monkeypatch, stage, tracked
):
    owner, name = (Finder, "in_video") if stage == "search" else (Following, "advance")
    method = getattr(owner, name)

    def interrupted(self, frame):
        if frame.index == 4:
            raise KeyboardInterrupt
        return method(self, frame)

    with monkeypatch.context() as patch:
        patch.setattr(owner, name, interrupted)
        code, _, _ = cli("faces", couple, "--out", tmp_path / "a.csv")
    kept = load_project(partial := tmp_path / "a.partial.swarmtrack")
    assert code == 130
    assert set(kept.found_faces.by_frame) >= {0, 1, 2, 3}
    assert len(kept.tracked_frames()) == tracked or not find_model("faces")
    assert cli("faces", partial, "--save", partial)[0] == 0
    assert [each.lifetime for each in load_project(partial).targets] == [(0, 5)] * 2
