"""Sharing out the things seen in a frame, so that no two targets have the same one.

Each target, and each look-alike that one remembers, claims the places where it may be. The cheapest
assignment wins, by the Hungarian method. A sight costs −log p(place | course) − k log(fit). Going
without costs little for a target that is expected behind another, and much for one in the open.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.identity.places import SAME_WITHIN, TOUCHING_WITHIN, Size

_FIT_WEIGHT = 4.0  # k
_LEAST_BEST_FIT = 0.6
_CLOSE_FIT = 0.72
_BEHIND_COST = 2.5
_MISSING_COST = 10.0
_LOOK_ALIKE_MISSING_COST = 5.0
_LOOK_ALIKE_HANDICAP = 1.0  # a target has the benefit of the doubt
_DRAWN_BONUS = 5.0
_CLEAR_MARGIN = 1.5  # over the best assignment that gives a target's sight to another
_VAGUE_ABOVE = 0.3  # σ, in target sizes
_IMPOSSIBLE = 1e6


class Sight(NamedTuple):
    """A place that looks like the target."""

    position: Array  # (x, y)
    fit: float  # up to 1, for as good a match as usual


@dataclass(eq=False)
class Claim:
    """One thing's case on one frame, in pixels. `settle` fills in the fields after `just_drawn`."""

    expected: Array  # (x, y)
    spread: float  # σ of that
    size: Size
    sights: list[Sight]
    is_target: bool = True  # or else a look-alike that the user has not boxed
    is_lost: bool = False
    has_strayed: bool = False  # from the course that it had before it was last hidden
    just_drawn: bool = False
    granted: Sight | None = None
    is_contested: bool = False  # whether its sight could about as well be another's
    is_mixed_up: bool = False  # whether it could about as well be somewhere else
    others: list["Claim"] = field(default_factory=list)  # those of a size to be taken for it

    @property
    def position(self) -> Array:
        return self.granted.position if self.granted else self.expected

    def distance_to(self, position: Array) -> float:
        """From its position, in its own sizes."""
        return self.size.measure(self.position, position)


def settle(claims: Sequence[Claim]) -> None:
    """Grant each claim at most one of its sights, and each thing to at most one claim."""
    for claim in claims:
        claim.others = [
            other for other in claims if other is not claim and claim.size.is_similar_to(other.size)
        ]
    if not any(claim.others for claim in claims):
        for claim in claims:
            claim.granted = _best_alone(claim)
        return

    things = _things(claims)
    costs = np.full((len(claims), len(things) + len(claims)), _IMPOSSIBLE)
    for row, claim in enumerate(claims):
        costs[row, len(things) + row] = _missing_cost(claim)
        for column, sights in enumerate(things):
            if claim in sights and not _is_awaited_by_another(claim, sights[claim]):
                costs[row, column] = _cost(claim, sights[claim])
    columns, total = _cheapest(costs)
    for row, (claim, column) in enumerate(zip(claims, columns, strict=True)):
        if column >= len(things):
            continue
        claim.granted = things[column][claim]
        if claim.is_target and len(things[column]) > 1:
            denied = costs.copy()
            denied[row, column] = _IMPOSSIBLE
            other_columns, other_total = _cheapest(denied)
            claim.is_contested = column in other_columns and other_total < total + _CLEAR_MARGIN
            claim.is_mixed_up = claim.is_contested and other_columns[row] < len(things)
    for claim in claims:
        # One that comes out from behind another with no course to go by might be that other.
        if (
            claim.granted
            and claim.spread > _VAGUE_ABOVE * claim.size.extent
            and not claim.just_drawn
        ):
            for other in claim.others:
                if other.granted and claim.distance_to(other.position) < TOUCHING_WITHIN:
                    claim.is_mixed_up = other.is_mixed_up = True


def _best_alone(claim: Claim) -> Sight | None:
    """With no one to contest them, the course only decides between sights of nearly the same fit."""
    close = [each for each in claim.sights if each.fit >= _CLOSE_FIT * claim.sights[0].fit]
    if len(close) < 2:
        return next(iter(claim.sights), None)
    return min(close, key=lambda sight: _cost(claim, sight))


def _things(claims: Sequence[Claim]) -> list[dict[Claim, Sight]]:
    """The sights, grouped by the thing that they are of."""
    things: list[dict[Claim, Sight]] = []
    for claim in claims:
        for sight in claim.sights:
            distances = [_distance(claim, sight, thing) for thing in things]
            if distances and min(distances) < SAME_WITHIN:
                things[int(np.argmin(distances))][claim] = sight
            else:
                things.append({claim: sight})
    return things


def _distance(claim: Claim, sight: Sight, thing: dict[Claim, Sight]) -> float:
    """In the claim's sizes, to the nearest sight of the thing that could be of the same."""
    if claim in thing:
        return math.inf
    alike = (seen for other, seen in thing.items() if other in claim.others)
    distances = (claim.size.measure(sight.position, seen.position) for seen in alike)
    return min(distances, default=math.inf)


def _cost(claim: Claim, sight: Sight) -> float:
    """The density is Student's t with four degrees of freedom, over an area of one size squared."""
    squared = (math.dist(sight.position, claim.expected) / claim.spread) ** 2
    cost = math.log(2 * math.pi * (claim.spread / claim.size.extent) ** 2) + 3 * math.log1p(
        squared / 4
    )
    # In a throng every fit is poor, so each is taken beside the best.
    best_fit = max(claim.sights[0].fit, _LEAST_BEST_FIT)
    cost -= _FIT_WEIGHT * math.log(min(max(sight.fit / best_fit, 1e-3), 1))
    if not claim.is_target:
        cost += _LOOK_ALIKE_HANDICAP
    return cost - _DRAWN_BONUS if claim.just_drawn else cost


def _is_awaited_by_another(claim: Claim, sight: Sight) -> bool:
    """Two targets may hide in one place. What comes out is not for the one that sees it first."""
    if not claim.is_lost:
        return False
    for other in claim.others:
        due = (
            other.spread < other.size.extent and other.distance_to(sight.position) < TOUCHING_WITHIN
        )
        nearer = other.distance_to(sight.position) < claim.distance_to(sight.position) / 2
        if other.is_lost and due and nearer:
            return True
    return False


def _missing_cost(claim: Claim) -> float:
    distances = (claim.size.measure(claim.expected, other.expected) for other in claim.others)
    if any(distance < TOUCHING_WITHIN for distance in distances):
        return _BEHIND_COST
    return _MISSING_COST if claim.is_target else _LOOK_ALIKE_MISSING_COST


def _cheapest(costs: Array) -> tuple[list[int], float]:
    """Each row's column, and the total."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    rows, columns = linear_sum_assignment(costs)
    return columns.tolist(), float(costs[rows, columns].sum())
