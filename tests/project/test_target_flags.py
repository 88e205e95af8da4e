"""Hiding, locking and labelling targets, and choosing among trackers."""

from xml.etree import ElementTree

import pytest

from projects import add_track, made_up, overwrite, state_of
from tracker import InputError
from tracker.formats.formats import export_trajectories
from tracker.measurement import edits as measuring
from tracker.project import edits
from tracker.project.history import Change, disturbs_tracking
from tracker.project.planning import plan_again, plan_all
from tracker.project.swapping import swap_targets
from tracker.rendering.scene import sightings
from tracker.tracking.boxes import Box

BOX = Box(10, 20, 30, 40)


def two_people():
    """Each is followed by two trackers, and `pf` is 100 px to the right of `pf-de`."""
    project = made_up([BOX] * 3, "Ann")
    add_track(project, "Bo", [BOX] * 3)
    project.setup = project.setup.changed(trackers=("pf-de", "pf"))
    for target in project.targets:
        edits.set_keyframe(project, target.id, 0, BOX)
        shifted = project.trajectories[target.id, "pf-de"].copy()
        overwrite(shifted, [1, 2], box=BOX._replace(x=BOX.x + 100))
        project.trajectories[target.id, "pf"] = shifted
    return project


@pytest.mark.parametrize(
    "edit",
    [
        lambda p: edits.change_target(p, 1, hidden=True, label="person"),
        lambda p: edits.choose_tracker(p, "pf"),
        lambda p: measuring.set_plane(p, [(0, 90), (90, 90), (70, 10), (20, 10)], 2, 1),
        lambda p: measuring.calibrate(p, time_zero=2),
        lambda p: measuring.add_zone(p, [(0, 0), (9, 9)]),
        lambda p: measuring.add_gauge(p, 1, 2),
    ],
)
def test_an_edit_is_undone_and_redone_and_lets_a_run_go_on(edit):
    project = two_people()
    before = project.copy()
    edit(project)
    after = project.copy()
    assert state_of(after) != state_of(before)
    assert not disturbs_tracking(before, after)
    change = Change.between(before, after)
    change.undo.apply(project)
    assert state_of(project) == state_of(before)
    change.redo.apply(project)
    assert state_of(project) == state_of(after)


@pytest.mark.parametrize(
    "edit",
    [
        lambda p: edits.set_keyframe(p, 1, 1, BOX),
        lambda p: edits.remove_keyframe(p, 1, 0),
        lambda p: edits.mark(p, 1, 1, 2, "absent"),
        lambda p: edits.unmark(p, 1, 1, 2),
        lambda p: edits.remove_target(p, 1),
        lambda p: plan_again(p, 1, 1),
        lambda p: swap_targets(p, 1, 2, 1),
        lambda p: swap_targets(p, 2, 1, 1),
    ],
)
def test_a_locked_target_refuses_changes(edit):
    project = two_people()
    edits.change_target(project, 1, locked=True)
    before = state_of(project)
    with pytest.raises(InputError, match="'Ann' is locked"):
        edit(project)
    assert state_of(project) == before


def test_a_locked_target_is_not_tracked_again_and_outlives_its_tracker():
    project = two_people()
    edits.change_target(project, 1, locked=True)
    assert {leg.target for leg in plan_all(project)} == {2}
    edits.remove_results(project, keep=("csrt",))
    assert list(project.trajectories) == [(1, "pf-de")]


def test_a_hidden_target_is_not_drawn():
    project = two_people()
    edits.change_target(project, 1, hidden=True)
    assert {each.track.target.name for each in sightings(project, 1)} == {"Bo"}


def test_removing_a_target_removes_its_distances():
    project = two_people()
    measuring.add_gauge(project, 1, 2)
    edits.remove_target(project, 2)
    assert project.gauges == ()


def cvat_tracks(project, path):
    export_trajectories(project, path)
    root = ElementTree.parse(path).getroot()
    declared = [name.text for name in root.iterfind("meta/task/labels/label/name")]
    return declared, [(track.get("label"), track[1].get("xtl")) for track in root.iter("track")]


def test_cvat_gets_one_copy_of_each_object_once_a_tracker_is_chosen(tmp_path):
    project = two_people()
    declared, _ = cvat_tracks(project, tmp_path / "a.xml")
    assert declared == ["Ann (pf-de)", "Ann (pf)", "Bo (pf-de)", "Bo (pf)"]
    edits.choose_tracker(project, "pf")
    for target in project.targets:
        edits.change_target(project, target.id, label="person")
    assert cvat_tracks(project, tmp_path / "a.xml") == (["person"], [("person", "110.00")] * 2)
    export_trajectories(project, tmp_path / "a.csv")
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 1 + 3 * 4


def test_a_target_that_the_chosen_tracker_never_followed_is_still_exported(tmp_path):
    project = two_people()
    edits.choose_tracker(project, "pf")
    del project.trajectories[2, "pf"]
    _, tracks = cvat_tracks(project, tmp_path / "a.xml")
    assert tracks == [("Ann", "110.00"), ("Bo", "10.00")]
