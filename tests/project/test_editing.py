import numpy as np
import pytest

import clips
from projects import made_up
from tracker import Estimate, InputError, Status, open_video
from tracker.project import edits
from tracker.project.planning import first_gap, plan_again, plan_all
from tracker.project.project import Project
from tracker.project.reviewing import next_doubtful
from tracker.project.running import failures_in, run_legs
from tracker.project.trajectory import Details, row_of
from tracker.tracking.boxes import Box, iou
from tracker.tracking.opencv import CamShiftTracker


class Bench:
    def __init__(self, clip, *keyframes, **setup):
        self.video = open_video(clip)
        self.project = Project.of(self.video)
        self.project.setup = self.project.setup.changed(**setup)
        edits.add_target(self.project)
        for frame in keyframes:
            edits.set_keyframe(self.project, 1, frame, Box(*clips.true_box(frame)))

    def run(self, legs=None):
        results = list(run_legs(self.video, self.project, legs or plan_all(self.project)))
        self.failures = [failure for result in results for failure in failures_in(result)]
        return self.project.trajectories[1, "pf-de"]


@pytest.mark.parametrize(
    ("keyframes", "setup", "frames"),
    [
        ([10], {}, range(10, 40)),
        ([10], {"direction": "backwards"}, range(11)),
        ([10], {"direction": "both"}, range(40)),
        ([0], {"direction": "both"}, range(40)),
        ([39], {}, [39]),
        ([10], {"direction": "both", "step": 2, "range": (3, 21)}, range(4, 21, 2)),
        ([5, 20], {"direction": "both"}, range(40)),
    ],
)
def test_directions_ranges_and_steps(clip, keyframes, setup, frames):
    trajectory = Bench(clip, *keyframes, **setup).run()
    assert trajectory.frames.tolist() == list(frames)
    assert np.flatnonzero(trajectory.has_status(Status.MANUAL)).tolist() == keyframes
    assert min(iou(trajectory.boxes[frame], clips.true_box(frame)) for frame in frames) > 0.6


def test_tracking_again_changes_only_up_to_the_keyframes_on_each_side(clip):
    bench = Bench(clip, 0, 6, 30, preset="fast")
    before = bench.run().boxes.copy()
    edits.set_keyframe(bench.project, 1, 15, Box(150, 100, 30, 30))
    after = bench.run(plan_again(bench.project, 1, 17)).boxes
    assert np.flatnonzero((before != after).any(axis=1)).tolist() == list(range(7, 30))


def test_a_coarser_step_leaves_no_stale_frames_between(clip):
    bench = Bench(clip, 0)
    bench.run()
    bench.project.setup = bench.project.setup.changed(step=3)
    assert bench.run().frames.tolist() == list(range(0, 40, 3))


def test_marks_survive_tracking(clip):
    bench = Bench(clip, 0)
    bench.run()
    edits.mark(bench.project, 1, 10, 11, "absent")
    edits.mark(bench.project, 1, 20, 24, "interpolated")
    trajectory = bench.run()
    assert np.flatnonzero(trajectory.has_status(Status.LOST)).tolist() == [10, 11]
    straight = np.linspace(trajectory.boxes[19], trajectory.boxes[25], 7)
    np.testing.assert_allclose(trajectory.boxes[19:26], straight, atol=1e-3)


def test_one_tracker_failing_leaves_the_others_running(clip, monkeypatch):
    monkeypatch.setattr(CamShiftTracker, "_follow", lambda self, image: 1 / 0)
    bench = Bench(clip, 0, trackers=("camshift", "pf-de"))
    assert bench.run().has_status(Status.TRACKED)[1:].all()
    assert bench.project.trajectories[1, "camshift"].has_status(Status.LOST)[1:].all()
    assert len(bench.failures) == 1
    assert "camshift stopped at frame 1" in bench.failures[0]


def test_interpolation_follows_the_timestamps():
    boxes = [(0, 0, 10, 10), None, ..., (100, 0, 20, 10)]
    project = made_up(boxes, times=np.array([0, 0.1, 0.7, 1.0]))
    edits.mark(project, 1, 1, 2, "interpolated")
    assert project.tracks()[0].trajectory.boxes[1:3].tolist() == [[10, 0, 11, 10], [70, 0, 17, 10]]


def test_interpolating_between_keyframes_alone():
    project = made_up([...] * 5)
    edits.remove_results(project)
    edits.set_keyframe(project, 1, 0, Box(0, 0, 10, 10))
    with pytest.raises(InputError, match="each side"):
        edits.mark(project, 1, 0, 4, "interpolated")
    edits.set_keyframe(project, 1, 4, Box(40, 0, 10, 10))
    edits.mark(project, 1, 0, 4, "interpolated")
    assert project.tracks()[0].trajectory.boxes[:, 0].tolist() == [0, 10, 20, 30, 40]


def test_a_box_ends_an_absence():
    project = made_up([(0, 0, 9, 9)] * 8)
    edits.mark(project, 1, 2, 6, "absent")
    edits.set_keyframe(project, 1, 4, Box(5, 5, 9, 9))
    assert [(each.first, each.last) for each in project.targets[0].stretches] == [(2, 3)]
    assert project.tracks()[0].trajectory.frames.tolist() == [0, 1, 2, 3, 4, 7]


def test_doubtful_frames_are_found_stretch_by_stretch():
    box = (0, 0, 9, 9)
    project = made_up([box, None, None, box, None, box, None])
    edits.mark(project, 1, 4, 4, "absent")
    assert [next_doubtful(project, 1, frame) for frame in (0, 1, 6)] == [1, 6, None]


@pytest.mark.parametrize(
    ("tracked", "setup", "gap"),
    [
        ("..###..", {}, (5, 6)),
        ("..#####", {}, None),
        ("..#####", {"direction": "both"}, (0, 1)),
        ("###....", {"direction": "backwards"}, None),
        ("..###..", {"range": (2, 4)}, None),
        ("..#..#.", {"step": 3}, None),
        ("..#..#.", {"step": 2}, (3, 4)),
    ],
)
def test_the_first_frames_that_are_still_to_track(tracked, setup, gap):
    project = made_up([(9, 9, 9, 9) if mark == "#" else ... for mark in tracked])
    project.setup = project.setup.changed(**setup)
    edits.set_keyframe(project, 1, 2, Box(9, 9, 9, 9))
    assert first_gap(project, 1) == gap


@pytest.mark.parametrize("name", ["", "  ", "a\nb", "ball", "x" * 300])
def test_bad_names(name):
    with pytest.raises(InputError):
        edits.add_target(made_up([...]), name)


def test_only_the_latest_particles_are_kept():
    details, estimate = (
        Details(20_000),
        Estimate(None, 0, Status.LOST, np.zeros((100, 4)), np.ones(100)),
    )
    for frame in range(50):
        details.put(frame, row_of(estimate), estimate)
    assert [frame for frame in range(50) if details.get(frame, row_of(estimate))] == [47, 48, 49]
    assert details.get(49, row_of(Estimate(None, 0.5, Status.LOST))) is None
