"""Wherever one tracker fails, the others' results are those that they give alone."""

import numpy as np
import pytest

import clips
import runs
from tracker import InputError, Status
from tracker.project.planning import plan_all
from tracker.project.running import failures_in, run_legs
from tracker.running.hindsight import reviser
from tracker.tracking import warmup
from tracker.tracking.adaptive.search import Redetector
from tracker.tracking.adaptive.tracker import AdaptiveTracker
from tracker.tracking.opencv import CamShiftTracker

SCENE = clips.backdrop(width=320, height=200)
HERE, THERE = (40, 40, 36, 44), (230, 120, 36, 44)
RETURNING = [clips.paste(SCENE, HERE)] * 3 + [SCENE] * 6 + [clips.paste(SCENE, THERE)] * 16
PAIR = [clips.paste(clips.paste(SCENE, HERE), THERE, seed=2)] * 6


def fail(*_):
    raise ZeroDivisionError("broken")


def failures_of(images, project):
    results = run_legs(runs.Pictures(images), project, plan_all(project))
    return [failure for result in results for failure in failures_in(result)]


@pytest.mark.parametrize(
    ("owner", "step", "images", "targets"),
    [
        (Redetector, "find", RETURNING, [HERE]),
        (AdaptiveTracker, "as_neighbour", PAIR, [HERE, THERE]),
    ],
)
def test_a_failure_in_or_beside_the_update_ends_one_tracker(
    monkeypatch, owner, step, images, targets
):
    alone = runs.track(images, *targets, trackers=("camshift",))
    monkeypatch.setattr(owner, step, fail)
    project = runs.boxed(images, *targets, trackers=("pf-de", "camshift"), preset="fast")
    failures = failures_of(images, project)
    assert len(failures) == len(targets)
    assert all(each.startswith("pf-de stopped at frame") and "broken" in each for each in failures)
    for target, expected in enumerate(alone, 1):
        assert project.trajectories[target, "pf-de"].has_status(Status.LOST)[-1]
        boxes = project.trajectories[target, "camshift"].boxes
        np.testing.assert_array_equal(boxes, expected.boxes)


def test_passes_that_cannot_be_joined_do_not_end_the_run(monkeypatch):
    monkeypatch.setattr(reviser, "join", fail)
    project = runs.boxed(PAIR, {0: HERE, 3: HERE}, trackers=("camshift",))
    assert len(failures_of(PAIR, project)) == 1
    assert project.trajectories[1, "camshift"].has_status(Status.TRACKED)[4:].all()


def test_a_first_target_that_cannot_start_leaves_a_later_one_its_run(monkeypatch):
    start = CamShiftTracker._start
    monkeypatch.setattr(
        CamShiftTracker,
        "_start",
        lambda self, image, box: fail() if box == HERE else start(self, image, box),
    )
    setup = {"trackers": ("camshift",), "direction": "backwards"}
    project = runs.boxed(PAIR, {5: HERE}, {2: THERE}, **setup)
    assert len(failures_of(PAIR, project)) == 1
    assert not np.isnan(project.trajectories[2, "camshift"].boxes[:3]).any()

    setup["direction"] = "both"
    project = runs.boxed(PAIR, {0: HERE}, {5: THERE}, **setup)
    legs = [leg for leg in plan_all(project) if leg.backwards == (leg.target == 2)]
    assert len(list(run_legs(runs.Pictures(PAIR), project, legs))) == 12
    with pytest.raises(InputError, match="broken"):
        failures_of(PAIR, runs.boxed(PAIR, {2: HERE}, **setup))


def test_warming_up_goes_on_past_a_broken_tracker(monkeypatch):
    tried = []
    monkeypatch.setattr(warmup, "create_tracker", lambda *choice: fail(tried.append(choice)))
    warmup.compile_kernels()
    presets = "robust", "fast", "classic"
    assert tried == [(name, preset) for preset in presets for name in warmup.CHAPTER_TRACKERS]
