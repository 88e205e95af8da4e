"""Which hypothesis went to which detection, and so how probability flows from frame to frame.

The flow is a Markov chain. Its states are "hidden", which is number 0, and the hypotheses: those of
the last frame in its rows, and in its columns the detections and then the hypotheses that got none.
"""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.tracking.imaging.pose import POSITION, Geometry
from tracker.tracking.matching import likeliest_pairs, shares
from tracker.tracking.mixture.findings import Findings
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.motion import Motion

HIDING = 0.02  # the chance on each frame that the target goes out of view
TOUCHING_WITHIN = 0.9  # target sizes
FULL_MATCH = 0.8  # of the usual response
_STAYING_OVER_A_CUT = 0.1
_JUMPING = 1e-4  # from anything to anything else
# A hidden target shows up at a detection by these chances: anywhere, and for each unit of density.
_RETURNING = 0.01
_RETURNING_ON_COURSE = 0.1
_MOST_RETURNING = 0.3
# Going unseen is as likely as a step of these densities, for each square target size.
_UNSEEN = 0.01
_UNSEEN_BEHIND_ANOTHER = 0.5
_FIT_SPREAD = 0.13  # σ of the shortfall of a detection's fit
_BREAK_DENSITY = 0.01  # a step of this density is as likely as not to be a break
_BREAK_MATCHES = (0.4, 0.7)  # between these shares of its recent match, a break becomes unlikely
_LEAST_PAIRING = 0.15
_LIKELY_ABOVE = 0.3


@dataclass(frozen=True)
class Association:
    """One frame's. A number is a place among the last frame's hypotheses, or the detections."""

    sources: dict[int, int]  # by detection, the hypothesis whose particles it takes over
    unseen: list[int]  # the other hypotheses
    looked_for: list[bool]  # for each hypothesis
    touching: list[bool]  # likewise: whether it is solid, and in the place of another that is
    fits: Array  # (detections,): each one's response, over the best or the usual one
    went: Array  # (hypotheses, detections): the probability of each pairing
    densities: Array  # (1 + hypotheses, detections): of each step, with hidden first
    flow: Array  # (1 + hypotheses, 1 + detections + unseen); each row sums to 1
    explained: Array  # the part of `flow` that is no break, in the path or in the appearance

    def alibis(self, hidden: Hypothesis, hypotheses: list[Hypothesis]) -> Array:
        """(hypotheses, detections): what each would hand on.

        One that was not seen may be mistaken for the target, if that was heading there too.
        """
        alibis = np.empty_like(self.went)
        rival = hidden.probability * self.densities[0] + 1e-9
        for number, each in enumerate(hypotheses):
            own = self.densities[1 + number]
            alibis[number] = each.alibi * (1 if each.sighting else own / (own + rival))
        return alibis


@dataclass(frozen=True)
class Associator:
    """It serves one target."""

    geometry: Geometry
    motion: Motion

    def __call__(
        self, hidden: Hypothesis, hypotheses: list[Hypothesis], found: Findings, elapsed: float
    ) -> Association:
        places = np.array([each.pose[POSITION] for each in found.detections]).reshape(-1, 2)
        responses = [max(each.response, 1e-6) for each in found.detections]
        fits = np.minimum(
            np.array(responses) / min(max(responses, default=1), found.usual_response), 1
        )
        matches = np.minimum(np.array(responses) / (FULL_MATCH * found.usual_response), 1)
        looked_for = [found.could_show(each) for each in hypotheses]
        touching = self._touching(hypotheses)

        densities = np.full((1 + len(hypotheses), len(places)), 1.0)  # no break, if not looked for
        densities[0] = self.motion.density(hidden.states, elapsed, places, found.shift)
        odds = np.zeros((len(hypotheses), len(places)))
        recent = np.array([1.0, *[0.1] * len(hypotheses)])  # the match that each is used to
        for number, each in enumerate(hypotheses):
            if looked_for[number]:
                density = self.motion.density(each.states, elapsed, places, found.shift)
                densities[1 + number] = density
                odds[number] = _pairing_odds(density, fits, *_expectations(each, touching[number]))
                if not touching[number]:
                    recent[1 + number] = max(each.strength, 0.1)
        went = shares(odds)
        pairs = likeliest_pairs(went, _LEAST_PAIRING)
        without = [number for number in range(len(hypotheses)) if number not in pairs]

        # One that had a reason to go unseen keeps its probability. The others' is hidden.
        keeps = np.zeros(len(hypotheses), np.intp)
        columns = pairs | {number: len(places) + n for n, number in enumerate(without)}
        for number, column in columns.items():
            keeps[number] = 1 + column if touching[number] or not looked_for[number] else 0
        flow, explained = _flow(went, keeps, len(without), densities, matches, recent, found.is_cut)
        if found.flying:  # what the cues have lost is as likely to have flown as to have hidden
            flow[1:, 0] /= 2
            flow[1:, 1 + columns[hypotheses.index(found.flying)]] += flow[1:, 0]
        sources = {column: number for number, column in pairs.items()}
        return Association(
            sources, without, looked_for, touching, fits, went, densities, flow, explained
        )

    def _touching(self, hypotheses: list[Hypothesis]) -> list[bool]:
        solid = [each for each in hypotheses if each.is_solid]
        distance = self.geometry.distance
        return [
            each.is_solid
            and any(
                distance(each.pose, other.pose) < TOUCHING_WITHIN
                for other in solid
                if other is not each
            )
            for each in hypotheses
        ]


def _expectations(hypothesis: Hypothesis, is_touching: bool) -> tuple[float, float]:
    """The fit that its detection should have, and its odds of being seen for each unit of density.

    A target in the open should be the best thing in view, and anything else as good as it was.
    """
    is_likely = hypothesis.probability > _LIKELY_ABOVE
    due = 1.0 if is_likely and not (hypothesis.unseen_for or is_touching) else hypothesis.fit
    exists = 1.0 if is_likely else max(hypothesis.strength, 0.2) ** 2
    return due, exists / (_UNSEEN_BEHIND_ANOTHER if is_touching else _UNSEEN)


@kernel
def _pairing_odds(densities: Array, fits: Array, due: float, odds_of_seen: float) -> Array:
    odds = np.empty(len(fits))
    for column in range(len(fits)):
        shortfall = max(due - fits[column], 0) / _FIT_SPREAD
        odds[column] = odds_of_seen * densities[column] * np.exp(-0.5 * shortfall**2)
    return odds


@kernel
def _flow(
    went: Array,
    keeps: Array,
    unseen: int,
    densities: Array,
    matches: Array,
    recent: Array,
    is_cut: bool,
) -> tuple[Array, Array]:
    """`Association.flow` and `explained`. `keeps` has the column for each one's going unseen."""
    rows, seen = densities.shape
    flow = np.zeros((rows, 1 + seen + unseen))
    explained = np.zeros((rows, 1 + seen + unseen))
    staying = _STAYING_OVER_A_CUT if is_cut else 1 - HIDING
    for row in range(rows):
        by_motion = explained[row]
        for column in range(seen):
            if row == 0:
                on_course = min(_RETURNING_ON_COURSE * densities[0, column], _MOST_RETURNING)
                by_motion[1 + column] = on_course / max(1, seen / 3)
                flow[0, 1 + column] = _RETURNING
            else:
                by_motion[1 + column] = staying * went[row - 1, column]
        if row and keeps[row - 1]:
            by_motion[keeps[row - 1]] += staying * (1 - went[row - 1].sum())
        for column in range(1, len(by_motion)):
            flow[row, column] += by_motion[column] + _JUMPING
            if is_cut:
                by_motion[column] = 0
            elif column <= seen:
                by_motion[column] *= _unbroken(
                    densities[row, column - 1], matches[column - 1] / recent[row]
                )
        flow[row, 0] = max(1 - flow[row].sum(), _JUMPING)
    return flow, explained


@kernel
def _unbroken(density: float, match: float) -> float:
    """The chance that a step is neither a leap to something else nor a sudden change of look."""
    low, high = _BREAK_MATCHES
    return density / (density + _BREAK_DENSITY) * min(max((match - low) / (high - low), 0), 1)
