import numpy as np
import pytest

import projects
from tracker.base.errors import InputError
from tracker.project import edits
from tracker.project.swapping import swap_targets
from tracker.tracking.boxes import Box

UPPER = [(10 * frame, 20, 30, 30) for frame in range(10)]
LOWER = [(10 * frame, 200, 30, 30) for frame in range(10)]


@pytest.fixture
def mixed_up():
    project = projects.made_up(UPPER[:5] + LOWER[5:], "upper")
    projects.add_track(project, "lower", LOWER[:5] + UPPER[5:])
    return project


def test_a_swap_gives_each_its_own_path_and_invents_no_keyframe(mixed_up):
    swap_targets(mixed_up, 1, 2, 5)
    assert np.array_equal(mixed_up.trajectories[1, "pf-de"].boxes, UPPER)
    assert np.array_equal(mixed_up.trajectories[2, "pf-de"].boxes, LOWER)
    assert [target.keyframes for target in mixed_up.targets] == [{}, {}]
    assert {track.trajectory.at(5).status for track in mixed_up.tracks()} == {"tracked"}


def test_swapping_twice_changes_nothing(mixed_up):
    edits.set_keyframe(mixed_up, 1, 7, Box(*LOWER[7]))
    before = projects.state_of(mixed_up)
    swap_targets(mixed_up, 1, 2, 5)
    swap_targets(mixed_up, 2, 1, 5)
    assert projects.state_of(mixed_up) == before


def test_later_keyframes_and_marks_go_with_the_path(mixed_up):
    edits.set_keyframe(mixed_up, 1, 2, Box(*UPPER[2]))
    edits.set_keyframe(mixed_up, 1, 9, Box(*LOWER[9]))
    edits.mark(mixed_up, 2, 4, 6, "absent")
    swap_targets(mixed_up, 1, 2, 5)
    upper, lower = mixed_up.targets
    assert upper.keyframes == {2: UPPER[2]}
    assert lower.keyframes == {9: LOWER[9]}
    assert [(each.first, each.last) for each in upper.stretches] == [(5, 6)]
    assert [(each.first, each.last) for each in lower.stretches] == [(4, 4)]


def test_a_target_that_was_never_tracked_takes_over_the_rest():
    project = projects.made_up(UPPER)
    swap_targets(project, 1, edits.add_target(project), 6)
    assert project.trajectories[1, "pf-de"].frames.tolist() == [0, 1, 2, 3, 4, 5]
    assert np.array_equal(project.trajectories[2, "pf-de"].boxes[6:], UPPER[6:])


@pytest.mark.parametrize("arguments", [(1, 1, 0), (1, 2, 10), (1, 2, 3)])
def test_a_swap_that_means_nothing_is_refused_and_changes_nothing(arguments):
    project = projects.made_up(UPPER[:3] + [None] * 7)
    edits.add_target(project)
    before = projects.state_of(project)
    with pytest.raises(InputError):
        swap_targets(project, *arguments)
    assert projects.state_of(project) == before
