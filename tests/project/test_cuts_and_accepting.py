"""What a cut stops, and what accepting a stretch does."""

import csv

import numpy as np
import pytest

import clips
import runs
from projects import made_up, overwrite, state_of
from tracker import InputError, Status
from tracker.measurement.kinematics import motion
from tracker.project import edits
from tracker.project.comparing import expected_seconds, set_trackers
from tracker.project.cuts import toggle_cut
from tracker.project.files.storage import load_project, save_project
from tracker.project.reviewing import accept, find_at, next_doubtful
from tracker.project.skipped import filled_boxes
from tracker.project.staleness import Staleness
from tracker.redaction.gaps import uncovered
from tracker.rendering.scene import sightings
from tracker.tracking.boxes import Box

HERE, THERE = (30, 50, 36, 44), (170, 60, 36, 44)
TWO_SHOTS = [clips.paste(clips.backdrop(0), HERE)] * 8 + [clips.paste(clips.backdrop(5), THERE)] * 8


def at(x):
    return Box(x, 100, 20, 20)


def trajectory_of(project):
    return project.main_track(1).trajectory


def test_interpolation_stands_still_up_to_a_cut_and_moves_again_when_that_is_removed():
    project = made_up([at(100), *[...] * 4, at(600)])
    edits.mark(project, 1, 1, 4, "interpolated")
    toggle_cut(project, 3)
    assert trajectory_of(project).boxes[:, 0].tolist() == [100] * 3 + [600] * 3
    toggle_cut(project, 2)
    assert trajectory_of(project).at(2).box is None  # that shot has nothing to go by
    toggle_cut(project, 2)
    toggle_cut(project, 3)
    assert trajectory_of(project).boxes[:, 0].tolist() == [100, 200, 300, 400, 500, 600]
    with pytest.raises(InputError, match="first frame of the new shot"):
        toggle_cut(project, 0)


def test_no_speed_trail_or_skipped_frame_crosses_a_cut():
    project = made_up([at(100 + frame) for frame in range(9)] + [at(400)] * 9)
    project.found_cuts = (9,)
    speeds = motion(project, trajectory_of(project)).velocity[:, 0]
    assert speeds == pytest.approx([10] * 9 + [0] * 9, abs=1e-6)
    assert np.vstack(sightings(project, 12)[0].trail)[:, 0].tolist() == [410] * 4
    project = made_up([at(100), ..., ..., ..., at(500)])
    project.setup, project.found_cuts = project.setup.changed(step=4), (2,)
    assert filled_boxes(project, trajectory_of(project))[:, 0].tolist() == [100] * 2 + [500] * 3


@pytest.mark.parametrize("flags", [[], ["--step", "3"], ["--backwards"]])
def test_any_run_finds_the_cut_and_the_project_keeps_it(tmp_path, cli, flags):
    video, saved = clips.encode(tmp_path / "a.mp4", TWO_SHOTS), tmp_path / "a.swarmtrack"
    assert (
        cli("track", video, "--box", clips.BOX, "--tracker", "camshift", "--save", saved, *flags)[0]
        == 0
    )
    assert load_project(saved).cuts == [8]


def test_the_tracker_is_told_of_a_cut_that_the_user_adds():
    images = [clips.scene(0)] * 6
    project = runs.boxed(images, clips.true_box(0), preset="fast")
    before = runs.run(images, project)[0].held["confidence"]
    toggle_cut(project, 3)
    after = runs.run(images, project)[0].held["confidence"]
    assert (after[:3] == before[:3]).all()
    assert after[3] < before[3]


def doubted():
    project = made_up([at(100 + frame) for frame in range(12)])
    edits.set_keyframe(project, 1, 0, at(100), outdates=False)
    overwrite(trajectory_of(project), [3, 4, 8], status=Status.UNCERTAIN)
    return project


def test_a_find_is_the_doubt_on_show_or_after_a_cut_all_that_was_followed():
    project = doubted()
    assert [find_at(project, 1, frame) for frame in (2, 4, 8, 10)] == [None, (3, 4), (8, 8), None]
    toggle_cut(project, 7)
    assert [find_at(project, 1, frame) for frame in (2, 4, 10)] == [None, (3, 4), (7, 11)]


def test_an_accepted_stretch_stops_being_doubtful_everywhere(tmp_path, cli):
    project = doubted()
    edits.mark(project, 1, 5, 5, "absent")
    accept(project, 1, 2, 6)
    assert next_doubtful(project, 1, 0) == 8
    assert [gap.span for gap in uncovered(project)] == [(8, 8)]
    save_project(project, tmp_path / "a.swarmtrack")
    assert state_of(load_project(tmp_path / "a.swarmtrack")) == state_of(project)
    cli("export", tmp_path / "a.swarmtrack", "--out", tmp_path / "a.csv")
    rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert [row["status"] for row in rows][2:7] == [*["manual"] * 3, "lost", "manual"]
    edits.unmark(project, 1, 0, 4)
    assert (next_doubtful(project, 1, 0), trajectory_of(project).at(3).box) == (2, at(103))


def test_no_run_setting_or_change_of_tracker_touches_accepted_boxes():
    images = [clips.scene(frame) for frame in range(8)]
    project = runs.boxed(images, clips.true_box(0), preset="classic")
    accepted = runs.run(images, project)[0].boxes[2:5]
    accept(project, 1, 2, 4)
    project.setup = project.setup.changed(seed=5)
    assert Staleness(project).mask(project.main_track(1)).tolist() == [0, 1, 0, 0, 0, 1, 1, 1]
    set_trackers(project, ["camshift", "pf"])
    assert [each.boxes[2:5].tolist() for each in runs.run(images, project)] == [
        accepted.tolist()
    ] * 2


def test_an_absent_target_is_not_labelled_lost():
    project = made_up([None, None])
    edits.mark(project, 1, 1, 1, "absent")
    assert [[each.label for each in sightings(project, n)] for n in (0, 1)] == [
        ["PF + DE (lost)"],
        [],
    ]


def test_a_target_that_lives_for_one_shot_is_expected_to_take_only_that_long():
    project = made_up([HERE] * 20)
    edits.set_keyframe(project, 1, 6, Box(*HERE))
    whole = expected_seconds(project)
    edits.change_target(project, 1, lifetime=(5, 9))
    assert expected_seconds(project) == pytest.approx(whole / 4)
