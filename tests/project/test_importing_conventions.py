"""How other tools number frames and pixels, and files that skip frames or hold many tracks."""

import tracemalloc
import zipfile

import numpy as np
import pytest

import clips
from projects import made_up, state_of
from tracker import InputError, Status
from tracker.measurement.kinematics import motion
from tracker.measurement.zones import zone_times
from tracker.project import edits
from tracker.project.files.storage import load_project
from tracker.project.history import Change
from tracker.project.importing.tracks import add_tracks, read_tracks


def blank(frames=60):
    project = made_up([...] * frames)
    edits.remove_target(project, 1)
    return project


@pytest.fixture
def read(tmp_path):
    """Imports a text or a file, and returns the last trajectory and the warnings."""

    def read(source, project=None):
        project = project or blank()
        if isinstance(source, str):
            (tmp_path / "tracks").write_text(source)
            source = tmp_path / "tracks"
        found = read_tracks(source, project)
        add_tracks(project, found)
        return project.tracks()[-1].trajectory, found.warnings

    return read


def cvat(meta, frames, track=""):
    boxes = "".join(f'<box frame="{each}" xtl="1" ytl="2" xbr="9" ybr="9"/>' for each in frames)
    return f"<annotations><meta>{meta}</meta><track {track}>{boxes}</track></annotations>"


def task(number, size, subset="train", start=0, step=1, width=640):
    return (
        f"<task><id>{number}</id><size>{size}</size><subset>{subset}</subset>"
        f"<start_frame>{start}</start_frame><stop_frame>{start + step * (size - 1)}</stop_frame>"
        f"<frame_filter>{f'step={step}' * (step > 1)}</frame_filter>"
        f"<original_size><width>{width}</width><height>480</height></original_size></task>"
    )


@pytest.mark.parametrize("kind", ["job", "task"])
@pytest.mark.parametrize(("stop", "last"), [(19, 19), (500, 59), (3, 12)])
def test_the_last_box_stays_until_the_job_ends(read, kind, stop, last):
    trajectory, _ = read(cvat(f"<{kind}><stop_frame>{stop}</stop_frame></{kind}>", [10, 12]))
    assert trajectory.frames.tolist() == list(range(10, last + 1))


@pytest.mark.parametrize(
    ("earlier", "offset"),
    [
        ("", 0),
        (task(1, 20), 20),
        (task(1, 20) + task(2, 10, start=4, step=3), 54),
        (task(1, 20, "test") + task(2, 7), 7),
    ],
)
def test_a_projects_export_counts_on_from_earlier_tasks(read, earlier, offset):
    meta = f"<project><tasks>{earlier}{task(5, 8)}{task(6, 99)}</tasks></project>"
    trajectory, _ = read(cvat(meta, [offset + 2, offset + 4], 'task_id="5"'))
    assert trajectory.frames.tolist() == [2, 3, 4, 5, 6, 7]


def test_the_size_that_counts_is_that_of_the_tracks_own_task(read):
    meta = f"<project><tasks>{task(1, 9)}{task(2, 9, width=800)}</tasks></project>"
    with pytest.raises(InputError, match="800×480"):
        read(cvat(meta, [9], 'task_id="2"'))


@pytest.mark.parametrize("unpacked", [False, True])
@pytest.mark.parametrize(("beside", "x"), [("gt/labels.txt", 10), ("seqinfo.ini", 9)])
def test_cvats_mot_counts_pixels_from_0_and_has_loose_boxes(read, tmp_path, beside, x, unpacked):
    with zipfile.ZipFile(tmp_path / "mot.zip", "w") as archive:
        archive.writestr("gt/gt.txt", "1,1,10,30,20,20,1,1,1.0\n2,-1,50,50,20,20,1,1,1.0\n")
        for name in {beside, "gt/labels.txt"}:
            archive.writestr(name, "face")
        archive.extractall(tmp_path / "mot")
    trajectory, (warning,) = read(tmp_path / ("mot/gt/gt.txt" if unpacked else "mot.zip"))
    assert trajectory.held["box"].tolist() == [[x, x + 20, 20, 20]]
    assert "1 of its boxes no track's id" in warning


@pytest.mark.parametrize("mark", ",;\t")
@pytest.mark.parametrize("column", range(10))
@pytest.mark.parametrize("line", [1, 2])
def test_an_empty_cell_is_blamed_on_its_own_line(read, line, column, mark):
    cells = [f"{frame},1,5,5,9,9,0.9,-1,-1,-1".split(",") for frame in (1, 2, 3)]
    cells[line - 1][column] = ""
    with pytest.raises(InputError, match=f"Line {line} "):
        read("\n".join(map(mark.join, cells)))


def test_an_empty_column_does_not_shift_the_others(read):
    with pytest.raises(InputError, match=r"Line 1 .* empty cell"):
        read("1,1,5,,9,9,0.9,-1,-1,-1\n2,1,5,,9,9,0.9,-1,-1,-1\n")


def mot(frames):
    return "".join(f"{frame + 1},1,{2 * frame + 1},1,9,9,0.9,-1,-1,-1\n" for frame in frames)


def test_our_own_export_of_a_step_measures_as_the_run_did(cli, clip, tmp_path):
    zone = "--zone", "all=0,0,999,999"
    flags = "--box", clips.BOX, "--tracker", "camshift", "--step", 5, "--format", "mot"
    cli("track", clip, *flags, *zone, "--out", tmp_path / "a.txt", "--save", tmp_path / "run")
    _, _, error = cli("import", clip, tmp_path / "a.txt", *zone, "--save", tmp_path / "read")
    assert "frame step is now 5" in error
    run, again = load_project(tmp_path / "run"), load_project(tmp_path / "read")
    (before,), (after,) = zone_times(run), zone_times(again)
    assert (len(after.visits), after.seconds) == (1, before.seconds)
    speeds = [motion(each, each.tracks()[0].trajectory).velocity for each in (run, again)]
    assert np.isfinite(speeds[1][::5]).all()
    np.testing.assert_allclose(*speeds, atol=0.01)


@pytest.mark.parametrize(
    ("frames", "step", "lost"),
    [
        ([0, 5, 10, 12, 17, 32, 37], 5, [22, 27]),
        ([0, 1, 2, 4, 5, 7], 1, [3, 6]),
        ([0, 3], 1, [1, 2]),
    ],
)
def test_only_a_regular_gap_is_a_step(read, frames, step, lost):
    project = blank()
    before = project.copy()
    trajectory, _ = read(mot(frames), project)
    assert project.setup.step == step
    assert np.flatnonzero(trajectory.has_status(Status.LOST)).tolist() == lost
    Change.between(before, project).undo.apply(project)
    assert state_of(project) == state_of(before)


def test_a_project_with_results_keeps_its_step_and_gets_the_frames_between(read):
    project = made_up([(0, 0, 9, 9)] * 40)
    trajectory, (warning,) = read(mot([0, 5, 10, 15, 30, 35]), project)
    assert (project.setup.step, "interpolated" in warning) == (1, True)
    assert trajectory.boxes[:16, 0].tolist() == list(range(0, 32, 2))
    assert np.flatnonzero(trajectory.has_status(Status.LOST)).tolist() == list(range(20, 30))
    assert trajectory.frames.tolist() == list(range(36))


def test_memory_grows_with_the_boxes_and_not_with_the_video(read):
    project = blank()
    project.times_s = np.arange(100_000) / 25
    text = "".join(f"{300 * n + age},{n},5,5,9,9\n" for n in range(300) for age in (1, 2))
    tracemalloc.start()
    read(text, project)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(project.targets) == 300
    assert peak < 5e6  # one row for every frame would be more, for a single track
