"""Letting the targets of one run know of each other.

A run is one tracker, with one seed and one set of settings. Each has a crowd of its own, so runs
that share a pass over the video cannot change each other's results.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from tracker.running.legs import Leg
from tracker.running.runner import Runner, contained
from tracker.running.sure_boxes import SureBoxes
from tracker.tracking.boxes import Box, iou
from tracker.tracking.claims import SAME_ABOVE, Claim, settle
from tracker.tracking.estimate import Estimate, Status
from tracker.video.source import Frame


class Crowd:
    """The legs of one run. A target that has no leg under way stands by, where it was."""

    def __init__(self) -> None:
        self._boxes: dict[int, SureBoxes] = {}
        self._ignored: dict[Leg, set[int]] = {}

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
        del self._boxes[leg.target], self._ignored[leg]

    def note(self, leg: Leg, frame: int, estimate: Estimate) -> None:
        """Take in a result, or a revision of one."""
        sure = estimate.status in (Status.TRACKED, Status.MANUAL)
        self._boxes[leg.target].put(frame, estimate.box if sure and estimate.box else np.nan)

    def admit(self, leg: Leg) -> None:
        """Before a leg's first frame. A box that the user drew on another target's is meant to be."""
        self._ignored[leg] = set()
        if isinstance(leg.start, Box):
            frame = leg.frames[0]
            for target, boxes in self._boxes.items():
                box = boxes.at(frame)
                if target != leg.target and box and _same_thing(leg.start, box):
                    self._ignored[leg].add(target)
            self.note(leg, frame, Estimate.drawn(leg.start))

    def settle(self, claims: dict[Runner, Claim], frame: Frame) -> None:
        """Share out what the runners see on this frame among their targets."""
        groups: list[list[Runner]] = []
        for runner in claims:
            group = next((each for each in groups if self._heeds(runner.leg, each)), None)
            if group is None:
                groups.append([runner])
            else:
                group.append(runner)
        for group in groups:
            with contained(group, frame):
                bystanders = self._bystanders([each.leg for each in group], frame.index)
                settle([*(claims[each] for each in group), *bystanders])

    def _bystanders(self, legs: list[Leg], frame: int) -> list[Claim]:
        """The claims of the other targets, to the boxes that they already have."""
        left_out = {leg.target for leg in legs}.union(*(self._ignored[leg] for leg in legs))
        boxes = (each.at(frame) for target, each in self._boxes.items() if target not in left_out)
        return [Claim.sure_of(box) for box in boxes if box]

    def _heeds(self, leg: Leg, runners: list[Runner]) -> bool:
        return not any(
            other.target in self._ignored[leg] or leg.target in self._ignored[other]
            for other in (runner.leg for runner in runners)
        )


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
