"""Which thread a tracker runs on, and that its results do not depend on it."""

import itertools
import threading

import numpy as np
import pytest

import clips
from tracker import open_video
from tracker.running import runner
from tracker.running.legs import Leg
from tracker.running.run import follow
from tracker.tracking.boxes import Box
from tracker.tracking.registry import TrackerSpec

FRAMES = 12


@pytest.fixture
def run_at_pace(monkeypatch, tmp_path):
    """Two targets, by a clock on which each update takes that many seconds."""
    path = tmp_path / "clip.mp4"
    clips.encode(path, [clips.scene(frame) for frame in range(FRAMES)])
    advance = runner.Runner.advance

    def run(seconds):
        clocks = threading.local()
        threads = []

        def clock():
            return next(vars(clocks).setdefault("ticks", itertools.count(step=seconds)))

        def watched(self, *arguments):
            threads.append(threading.current_thread())
            return advance(self, *arguments)

        monkeypatch.setattr(runner, "working_seconds", clock)
        monkeypatch.setattr(runner.Runner, "advance", watched)
        starts = Box(*clips.true_box(0)), Box(150, 90, 50, 50)
        spec = TrackerSpec(preset="fast")
        legs = [Leg(number, spec, box, np.arange(FRAMES)) for number, box in enumerate(starts)]
        with open_video(path) as video:
            results = list(follow(video, legs))
        boxes = [outcome.estimate.box for result in results for outcome in result.outcomes]
        return boxes, set(threads)

    return run


def test_quick_trackers_take_turns_and_slow_ones_get_threads_with_the_same_results(run_at_pace):
    quick_boxes, quick_threads = run_at_pace(0.001)
    slow_boxes, slow_threads = run_at_pace(0.05)
    assert quick_threads == {threading.current_thread()}
    assert slow_threads - quick_threads
    assert None not in quick_boxes
    assert slow_boxes == quick_boxes
