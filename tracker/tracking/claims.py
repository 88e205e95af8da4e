"""Targets that share a frame never share an object."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.boxes import Box, iou

SAME_ABOVE = 0.4  # the IoU of two boxes around one object
_SURE_ODDS = 1e4


class Neighbour(NamedTuple):
    """Another target, as its own tracker has it."""

    states: Array  # (particles, 8)
    size: float  # in pixels, at a log scale of 0


@dataclass(eq=False)
class Claim:
    """One target's case on one frame. `settle` fills in the fields after `particles`."""

    boxes: Array  # (count, 4): of its hypotheses; NaN for one that was not seen
    odds: Array  # (count,): that it is each of them, over none
    touching: Array  # (count,): whether each is known to overlap another object
    particles: Sequence[Neighbour] = ()  # of each, and last of its being hidden
    vacant: Array | float = 1.0  # (count,): the factor by which the others lower each one's odds
    taken: Array | float = 0.0  # (count,): the probability that each is another target
    neighbours: list[Neighbour] = field(default_factory=list)

    @classmethod
    def sure_of(cls, box: Box) -> Self:
        return cls(np.array([box]), np.array([_SURE_ODDS]), np.zeros(1, bool))

    @property
    def probabilities(self) -> Array:
        odds = self.odds * self.vacant
        return odds / (1 + odds.sum())


def settle(claims: Sequence[Claim]) -> None:
    """Tell each claim how far the others stand in its way, and where they are heading."""
    counts = [len(claim.odds) for claim in claims]
    if len(claims) < 2 or not sum(counts):
        return
    from tracker.tracking.matching import vacancies  # here, since it loads Numba

    boxes = np.vstack([claim.boxes for claim in claims])
    owners = np.repeat(np.arange(len(claims)), counts)
    is_same = (iou(boxes[:, None], boxes) > SAME_ABOVE) & (owners[:, None] != owners)
    touching = np.concatenate([claim.touching for claim in claims])
    is_same &= ~(touching[:, None] & touching)
    objects = (is_same | np.eye(len(boxes), dtype=bool)).argmax(axis=1)  # the first box of each
    odds = np.zeros((len(claims), len(boxes)))
    np.add.at(odds, (owners, objects), np.concatenate([claim.odds for claim in claims]))
    vacant = vacancies(odds)
    held = odds * vacant / (1 + (odds * vacant).sum(axis=1, keepdims=True))
    taken = np.minimum(held.sum(axis=0) - held, 1)
    for owner, claim in enumerate(claims):
        claim.vacant = vacant[owner, objects[owners == owner]]
        claim.taken = taken[owner, objects[owners == owner]]
    for claim in claims:
        probabilities = [*claim.probabilities, 1 - claim.probabilities.sum()]
        for particles, probability in zip(claim.particles, probabilities, strict=False):
            for other in claims if probability > 0.5 else []:
                if other is not claim:
                    other.neighbours.append(particles)
