"""Letting the targets of one run know of each other.

A run is one tracker, with one seed and one set of settings. Each has a crowd of its own, so runs
that share a pass over the video cannot change each other's results.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from tracker.running.legs import Leg
from tracker.running.runner import Runner
from tracker.running.sure_boxes import SureBoxes
from tracker.tracking.boxes import SAME_ABOVE, Box, iou
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.interface import Neighbour
from tracker.video.source import Frame


class Crowd:
    """The legs of one run. A target that has no leg under way stands by, where it was."""

    def __init__(self) -> None:
        self._boxes: dict[int, SureBoxes] = {}
        self._on_one_thing: set[frozenset[int]] = set()  # pairs of targets

    def expect(self, legs: Sequence[Leg]) -> None:
        """Make room for their targets' boxes, in place of any that those had."""
        ends: dict[int, list[int]] = defaultdict(list)
        for leg in legs:
            self._boxes.update(leg.bystanders)
            ends[leg.target] += leg.frames[[0, -1]].tolist()
        for target, frames in ends.items():
            self._boxes[target] = SureBoxes.across(min(frames), max(frames))

    def forget(self, leg: Leg) -> None:
        """Its target no longer stands in any other's way."""
        del self._boxes[leg.target]

    def note(self, leg: Leg, frame: int, estimate: Estimate) -> None:
        """Take in a result, or a revision of one."""
        sure = estimate.status in (Status.TRACKED, Status.MANUAL)
        self._boxes[leg.target].put(frame, estimate.box if sure and estimate.box else np.nan)

    def admit(self, leg: Leg) -> None:
        """Before a leg's first frame. A box that the user drew on another target's is meant to be."""
        if isinstance(leg.start, Box):
            frame = leg.frames[0]
            for target, boxes in self._boxes.items():
                box = boxes.at(frame)
                if target != leg.target and box and _same_thing(leg.start, box):
                    self._on_one_thing.add(frozenset((leg.target, target)))
            self.note(leg, frame, Estimate.drawn(leg.start))

    def neighbours(
        self, runners: Sequence[Runner], frame: Frame
    ) -> dict[Runner, dict[int, Neighbour]]:
        """For each of the run's runners that are due on this frame, before any of them has seen it."""
        if len(self._boxes) < 2:
            return {runner: {} for runner in runners}
        moving = next((each for each in runners if each.previous is not None), None)
        known = {
            target: neighbour
            for target, boxes in self._boxes.items()
            if moving and (neighbour := _bystander(boxes, moving, frame))
        }
        for runner in runners:
            if runner.previous is not None:
                known.pop(runner.leg.target, None)
                if neighbour := runner.as_neighbour():
                    known[runner.leg.target] = neighbour
        return {
            runner: {key: each for key, each in known.items() if self._heeds(runner.leg, key)}
            for runner in runners
        }

    def _heeds(self, leg: Leg, target: int) -> bool:
        return target != leg.target and frozenset((leg.target, target)) not in self._on_one_thing


def _bystander(boxes: SureBoxes, runner: Runner, frame: Frame) -> Neighbour | None:
    """A target that already has its box on this frame, and so a course that leads there."""
    assert runner.previous is not None
    if not (box := boxes.at(frame.index)):
        return None
    before = boxes.at(runner.previous) or box
    velocity = np.subtract(box.center, before.center) / runner.elapsed_s(frame)
    return Neighbour(before, velocity, 1.0, 1.0)


def crowds_of(legs: Sequence[Leg]) -> dict[str, Crowd]:
    """By the key of each run's tracker."""
    runs = defaultdict(list)
    for leg in legs:
        runs[leg.spec.key].append(leg)
    crowds = {key: Crowd() for key in runs}
    for key, crowd in crowds.items():
        crowd.expect(runs[key])
    return crowds


def _same_thing(drawn: Box, other: Box) -> bool:
    return bool(iou(np.array(drawn), np.array(other)) > SAME_ABOVE)
