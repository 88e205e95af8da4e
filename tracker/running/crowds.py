"""Letting the targets that one tracker follows know of each other."""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from tracker.running.legs import Leg
from tracker.running.runner import Runner, contained
from tracker.running.scheduling import for_each_runner
from tracker.running.sure_boxes import SureBoxes
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.identity.claims import Claim, Sight, settle
from tracker.tracking.identity.places import SAME_WITHIN, Place
from tracker.video.source import Frame

_BYSTANDER_SPREAD = 0.1  # target sizes


class Crowds:
    """The legs of a run, by tracker. A target that has no leg under way stands by, where it was."""

    def __init__(self, legs: Sequence[Leg]) -> None:
        self._boxes: dict[str, dict[int, SureBoxes]] = {}
        ends: dict[tuple[str, int], list[int]] = defaultdict(list)
        for leg in legs:
            self._boxes.setdefault(leg.spec.name, {}).update(leg.bystanders)
            ends[leg.spec.name, leg.target] += leg.frames[[0, -1]].tolist()
        for (name, target), frames in ends.items():
            self._boxes[name][target] = SureBoxes.across(min(frames), max(frames))
        self._ignored: dict[Leg, set[int]] = {}

    def note(self, leg: Leg, frame: int, estimate: Estimate) -> None:
        """Take in a result, or a revision of one."""
        sure = estimate.status in (Status.TRACKED, Status.MANUAL)
        self._boxes[leg.spec.name][leg.target].put(
            frame, estimate.box if sure and estimate.box else np.nan
        )

    def admit(self, leg: Leg) -> None:
        """Before a leg's first frame. A box that the user drew on another target's is meant to be."""
        self._ignored[leg] = set()
        if isinstance(leg.start, Box):
            frame = leg.frames[0]
            for target, boxes in self._boxes[leg.spec.name].items():
                box = boxes.at(frame)
                if target != leg.target and box and _same_thing(Place.of(leg.start), Place.of(box)):
                    self._ignored[leg].add(target)
            self.note(leg, frame, Estimate.drawn(leg.start))

    def settle(self, runners: list[Runner], frame: Frame, pool: Executor) -> None:
        """Share out what the runners see on their next frame, if they have anyone to share with."""
        together = [each for each in runners if len(self._boxes[each.leg.spec.name]) > 1]
        claims = for_each_runner(lambda runner: runner.claims(frame), together, pool)
        groups: list[dict[Leg, list[Claim]]] = []
        for runner, own in zip(together, claims, strict=True):
            group = next((each for each in groups if self._belongs(runner.leg, list(each))), None)
            if group is None:
                groups.append({runner.leg: own})
            else:
                group[runner.leg] = own
        for group in groups:
            if own_claims := [claim for own in group.values() for claim in own]:
                with contained((each for each in together if each.leg in group), frame):
                    settle(own_claims + self.bystanders(list(group), frame.index))

    def bystanders(self, legs: list[Leg], frame: int) -> list[Claim]:
        """The claims of the tracker's other targets, to the boxes that they already have."""
        left_out = {leg.target for leg in legs}.union(*(self._ignored[leg] for leg in legs))
        claims = []
        for target, boxes in self._boxes[legs[0].spec.name].items():
            if target not in left_out and (box := boxes.at(frame)):
                center, size = Place.of(box)
                spread = _BYSTANDER_SPREAD * size.extent
                claims.append(Claim(center, spread, size, [Sight(center, 1.0)]))
        return claims

    def _belongs(self, leg: Leg, group: list[Leg]) -> bool:
        ignores = any(other.target in self._ignored[leg] for other in group)
        ignored = any(leg.target in self._ignored[other] for other in group)
        return leg.spec.name == group[0].spec.name and not (ignores or ignored)


def _same_thing(drawn: Place, other: Place) -> bool:
    return drawn.distance_to(other.position) < SAME_WITHIN and drawn.size.is_similar_to(other.size)
