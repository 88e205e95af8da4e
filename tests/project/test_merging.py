"""Merging targets, and splitting one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from projects import add_track, made_up, overwrite, state_of
from tracker import InputError, Status
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project
from tracker.project.history import Change
from tracker.project.merging import appearances, merge_targets, rest_of_appearance, split_off
from tracker.project.parts import Gauge
from tracker.tracking.boxes import Box


def at(x):
    return Box(x, 100, 20, 20)


def lefts(project, target_id):
    return np.nan_to_num(project.main_track(target_id).trajectory.boxes[:, 0], nan=0).tolist()


def two_shots():
    project = made_up([at(10)] * 2 + [...] * 4, "singer")
    add_track(project, "again", [...] * 4 + [at(50)] * 2)
    for target_id, first, left in (1, 0, 10), (2, 4, 50):
        edits.change_target(project, target_id, lifetime=(first, first + 1))
        edits.set_keyframe(project, target_id, first, at(left))
    return project


def test_a_merged_target_has_both_appearances_and_is_absent_between():
    project = two_shots()
    edits.change_target(project, 2, kept=True)
    before = project.copy()
    merge_targets(project, [1, 2])
    (target,) = project.targets
    assert (target.name, target.kept, list(target.keyframes)) == ("singer", True, [0, 4])
    assert lefts(project, 1) == [10, 10, 0, 0, 50, 50]
    assert appearances(project, 1) == [(0, 1), (4, 5)]
    Change.between(before, project).undo.apply(project)
    assert state_of(project) == state_of(before)


def test_a_wrong_merge_is_split_again_and_the_stranger_is_not_kept():
    project = two_shots()
    edits.change_target(project, 1, kept=True)
    merge_targets(project, [1, 2])
    new = project.target(split_off(project, 1, appearances(project, 1)[1]))
    assert (new.name, new.kept, list(new.keyframes)) == ("target 1", False, [4])
    assert (lefts(project, 1), lefts(project, new.id)) == ([10, 10] + [0] * 4, [0] * 4 + [50, 50])
    assert not project.main_track(1).trajectory.held["unmended"].any()
    with pytest.raises(InputError, match="only once"):
        split_off(project, 1, appearances(project, 1)[0])


@pytest.mark.parametrize("keyframe", [0, 5])
def test_a_target_is_split_at_a_frame_and_each_part_can_be_tracked_again(keyframe):
    project = made_up([at(10)] * 3 + [at(12)] * 3, "face 1")
    add_track(project, "face 7", [at(300)] * 6)
    edits.change_target(project, 1, kept=True, label="face")
    edits.set_keyframe(project, 1, keyframe, at(12 if keyframe else 10))
    assert rest_of_appearance(project, 1, 0) is None
    new = project.target(split_off(project, 1, rest_of_appearance(project, 1, 3)))
    assert (new.name, new.kept, project.target(1).kept) == ("face 8", False, True)
    assert lefts(project, 1) + lefts(project, new.id) == [10] * 3 + [0] * 6 + [12] * 3
    assert max(project.target(1).keyframes) < 3 <= min(new.keyframes)


def test_the_surer_box_wins_and_a_distance_follows_its_target():
    project = made_up([at(10), at(10), None])
    add_track(project, "same", [at(12)] * 3)
    add_track(project, "post", [at(300)] * 3)
    overwrite(project.trajectories[1, "pf-de"], [1], status=Status.UNCERTAIN)
    project.gauges = Gauge(targets=(2, 3)), Gauge(targets=(1, 2))
    merge_targets(project, [1, 2])
    assert (lefts(project, 1), project.gauges) == ([10, 12, 12], (Gauge(targets=(1, 3)),))


def test_two_that_are_seen_apart_or_locked_are_refused_with_nothing_changed():
    project = made_up([at(10)] * 3)
    add_track(project, "other", [at(300)] * 3)
    add_track(project, "locked", [at(10)] * 3)
    edits.change_target(project, 3, locked=True)
    before = state_of(project)
    for other, words in (2, "different places on frame 0"), (3, "is locked"):
        with pytest.raises(InputError, match=words):
            merge_targets(project, [1, other])
    assert state_of(project) == before


tracks = st.lists(st.sampled_from([None, ..., at(10), at(14)]), min_size=8, max_size=8)
spans = st.lists(st.integers(0, 7), min_size=2, max_size=2).map(sorted)


@given(st.lists(st.tuples(tracks, spans), min_size=2, max_size=3))
def test_a_merge_loses_no_box_and_can_be_saved(tmp_path_factory, parts):
    project = made_up([...] * 8)
    for number, (boxes, absence) in enumerate(parts):
        add_track(project, f"part {number}", boxes)
        edits.mark(project, number + 2, *absence, "absent")
    ids = [each.id for each in project.targets[1:]]
    boxed = np.any([lefts(project, each) for each in ids], axis=0)
    merge_targets(project, ids)
    save_project(project, path := tmp_path_factory.mktemp("merged") / "a.swarmtrack")
    assert np.array_equal(np.greater(lefts(load_project(path), 2), 0), boxed)
