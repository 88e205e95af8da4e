"""Every result knows what made it, and says so when that is no longer what is asked for."""

import csv
import io
import json
from contextlib import closing

import numpy as np
import pytest

import clips
import runs
from projects import state_of
from tracker.formats.tables import write_csv, write_json
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.planning import plan_again, plan_all
from tracker.project.recorder import Recorder
from tracker.project.reviewed import Reviewed
from tracker.project.running import run_legs
from tracker.project.staleness import Staleness
from tracker.project.swapping import swap_targets
from tracker.redaction.gaps import uncovered
from tracker.rendering.scene import sightings
from tracker.running.run import follow
from tracker.tracking.boxes import Box

IMAGES = [clips.scene(frame) for frame in range(20)]
ELSEWHERE = Box(150, 100, 30, 30)


def tracked(*targets, **setup):
    targets = targets or [clips.true_box(0)]
    project = runs.boxed(IMAGES, *targets, preset="classic", trackers=("pf",), **setup)
    runs.run(IMAGES, project)
    return project


def run_and_stop(project, frames):
    with closing(run_legs(runs.Pictures(IMAGES), project, plan_all(project))) as results:
        for _ in range(frames):
            next(results)


def stale_frames(project):
    track = project.tracks()[0]
    return track.trajectory.frames[Staleness(project).mask(track)].tolist()


def exported(write, project):
    text = io.StringIO()
    write(project, text)
    return text.getvalue()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"seed": 1}, "seed = 0, not 1"),
        ({"settings": {"particles": 5}}, "particles = 52, not 5"),
        ({"preset": "fast"}, "preset = classic, not fast"),
        ({"step": 3}, "step = 1, not 3"),
    ],
)
def test_a_changed_setting_outdates_the_results_until_it_is_changed_back(change, reason):
    project = tracked(settings={"particles": 52})
    setup = project.setup
    project.setup = setup.changed(**change)
    assert Staleness(project).notes() == [
        f"PF is out of date on target 1, frames 1 to 19: it was tracked with {reason}."
    ]
    assert "out of date" in sightings(project, 5)[0].label
    project.setup = setup
    assert Staleness(project).notes() == []
    assert "out of date" not in sightings(project, 5)[0].label


def test_a_change_that_does_not_reach_a_tracker_outdates_nothing():
    project = tracked()
    values = {"trackers": ("pf", "pf-de"), "settings": {"mutation": 0.7}, "direction": "both"}
    project.setup = project.setup.changed(**values, range=(2, 9))
    assert stale_frames(project) == []


def test_a_stopped_run_leaves_each_row_with_its_own_settings(tmp_path):
    project = tracked(settings={"particles": 52})
    project.setup = project.setup.changed(settings={"particles": 5})
    run_and_stop(project, 8)
    save_project(project, tmp_path / "a.swarmtrack")
    project = load_project(tmp_path / "a.swarmtrack")

    (track,) = project.tracks()
    rows = track.trajectory.held
    counts = [project.origins[place].settings["particles"] for place in rows["origin"]]
    assert counts == [5] * 8 + [52] * 12
    assert (rows["ess"] <= counts).all()
    assert Staleness(project).marked("PF", track) == "PF (partly out of date)"
    table = csv.DictReader(exported(write_csv, project).splitlines())
    assert [row["out_of_date"] for row in table] == [""] * 8 + ["settings"] * 12
    assert "frames 8 to 19" in json.loads(exported(write_json, project))["out_of_date"][0]


def test_a_wider_step_leaves_none_of_the_earlier_rows():
    project = tracked()
    project.setup = project.setup.changed(step=7)
    (trajectory,) = runs.run(IMAGES, project)
    assert trajectory.frames.tolist() == [0, 7, 14]


def test_a_correction_outdates_its_two_sides_and_the_blur_lists_them_until_they_are_mended():
    project = tracked({frame: clips.true_box(frame) for frame in (0, 5, 16)})
    edits.set_keyframe(project, 1, 10, Box(*clips.true_box(10)))
    assert stale_frames(project) == [6, 7, 8, 9, 11, 12, 13, 14, 15]
    listed = {frame for gap in uncovered(project) for frame in range(*np.add(gap.span, (0, 1)))}
    assert listed >= set(stale_frames(project))
    runs.run(IMAGES, project, plan_again(project, 1, 10))
    assert stale_frames(project) == []
    assert not [gap for gap in uncovered(project) if "correction" in gap.reason]


def test_a_correction_is_mended_only_once_it_is_tracked_from_both_sides():
    project = tracked()
    edits.set_keyframe(project, 1, 10, ELSEWHERE)
    run_and_stop(project, 12)  # forwards to it, and two frames of the way back
    assert stale_frames(project)[:9] == list(range(1, 10))


def test_adopting_the_tracked_box_corrects_nothing():
    project = tracked()
    edits.set_keyframe(project, 1, 10, project.trajectories[1, "pf"].at(10).box)
    assert stale_frames(project) == []


@pytest.mark.parametrize(("direction", "gone"), [("forwards", 0), ("backwards", 19)])
def test_the_results_of_a_deleted_keyframe_are_tracked_from_the_next(direction, gone):
    project = tracked({frame: clips.true_box(frame) for frame in (gone, 10)}, direction=direction)
    edits.remove_keyframe(project, 1, gone)
    assert len(stale_frames(project)) >= 8
    runs.run(IMAGES, project)
    assert stale_frames(project) == []


def run_sparing_the_reviewed(project):
    legs = plan_all(project)
    reviewed = Reviewed(project, legs)
    recorder = Recorder(project, legs, reviewed)
    for result in follow(runs.Pictures(IMAGES), legs):
        recorder.record(result)
    recorder.finish(project)
    return reviewed


def test_tracking_again_holds_back_what_would_undo_a_swap():
    project = tracked(clips.true_box(0), ELSEWHERE)
    unswapped = [track.trajectory.boxes for track in project.tracks()]
    assert run_sparing_the_reviewed(project).conflicts(project) == []
    swap_targets(project, 1, 2, 12)
    swapped = state_of(project)

    reviewed = run_sparing_the_reviewed(project)
    assert state_of(project) == swapped
    assert str(reviewed.conflicts(project)[0]) == "target 1, PF: frames 12 to 19"
    reviewed.replace(project)
    np.testing.assert_array_equal([each.trajectory.boxes for each in project.tracks()], unswapped)


def test_what_the_user_outdated_is_replaced_but_not_what_a_new_default_did():
    project = tracked()
    (origin,) = project.origins
    project.origins[0] = origin.changed(settings=origin.settings | {"particles": 7})
    earlier = state_of(project)
    run_sparing_the_reviewed(project)
    assert stale_frames(project) and state_of(project) == earlier

    project.setup = project.setup.changed(seed=1)
    assert run_sparing_the_reviewed(project).conflicts(project) == []
    assert stale_frames(project) == []


def test_every_output_of_a_stale_project_says_so(tmp_path, cli, clip):
    saved = tmp_path / "a.swarmtrack"
    targets = ["--box", clips.BOX, "--box", "150,100,30,30", "--distance", "1,2"]
    flags = ["--preset", "classic", "--range", "0,11", "--zone", "0,0,99,99", "--save", saved]
    assert "out of date" not in cli("track", clip, *targets, *flags)[2]
    project = load_project(saved)
    project.setup = project.setup.changed(seed=4)
    save_project(project, saved)

    names = {
        "--report": "a.html",
        "--plots": "a.svg",
        "--path-plot": "b.svg",
        "--heat-map": "c.svg",
    }
    names |= {"--fits-out": "a.csv", "--series-out": "b.csv", "--zones-out": "c.csv"}
    outputs = [each for flag, name in names.items() for each in (flag, tmp_path / name)]
    _, _, warnings = cli("export", saved, "--fit", "position_x:line", *outputs)
    assert "out of date on 2 targets" in warnings
    for name in names.values():
        text = (tmp_path / name).read_text("utf-8")
        assert "out of date" in text or ",yes" in text, name
