"""Which hypothesis went to which detection, and so how probability flows from frame to frame.

The flow is a Markov chain. Its states are "hidden", which is number 0, and the hypotheses: those of
the last frame in its rows, and in its columns the detections and then the hypotheses that got none.
"""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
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
    flow: Array  # (1 + hypotheses, 1 + detections + unseen); each row sums to 1
    explained: Array  # the part of `flow` that is no break, in the path or in the appearance


@dataclass(frozen=True)
class Associator:
    """It serves one target."""

    geometry: Geometry
    motion: Motion

    def __call__(
        self, hidden: Hypothesis, hypotheses: list[Hypothesis], found: Findings, elapsed: float
    ) -> Association:
        detections, usual_response, is_cut = found.detections, found.usual_response, found.is_cut
        places = np.array([each.pose[POSITION] for each in detections]).reshape(-1, 2)
        responses = np.array([max(each.response, 1e-6) for each in detections])
        fits = np.minimum(responses / min(responses.max(initial=1e-6), usual_response), 1)
        looked_for = [found.could_show(each) for each in hypotheses]
        touching = self._touching(hypotheses)

        odds = np.zeros((len(hypotheses), len(detections)))
        unbroken = np.ones((1 + len(hypotheses), len(detections)))
        matches = np.minimum(responses / usual_response / FULL_MATCH, 1)
        for number, each in enumerate(hypotheses):
            if looked_for[number]:
                density = self.motion.density(each.states, elapsed, places, found.shift)
                unseen = _UNSEEN_BEHIND_ANOTHER if touching[number] else _UNSEEN
                odds[number] = _match(each, fits, touching[number]) * density / unseen
                recent = 0.1 if touching[number] else max(each.strength, 0.1)
                unbroken[1 + number] = _unbroken(density, matches / recent)
        went = shares(odds)
        pairs = likeliest_pairs(went, _LEAST_PAIRING)
        without = [number for number in range(len(hypotheses)) if number not in pairs]
        columns = pairs | {number: len(detections) + n for n, number in enumerate(without)}

        by_motion = np.zeros((1 + len(hypotheses), 1 + len(detections) + len(without)))
        seen = slice(1, 1 + len(detections))
        by_motion[1:, seen] = went
        for number, column in columns.items():
            # One that had a reason to go unseen keeps its probability. The others' is hidden.
            if touching[number] or not looked_for[number]:
                by_motion[1 + number, 1 + column] += 1 - went[number].sum()
        by_motion *= _STAYING_OVER_A_CUT if is_cut else 1 - HIDING
        density = self.motion.density(hidden.states, elapsed, places, found.shift)
        unbroken[0] = _unbroken(density, matches)
        on_course = _RETURNING_ON_COURSE * density
        by_motion[0, seen] = np.minimum(on_course, _MOST_RETURNING) / max(1, len(detections) / 3)

        flow = by_motion + _JUMPING
        flow[0, seen] += _RETURNING
        flow[:, 0] = np.maximum(1 - flow[:, 1:].sum(axis=1), _JUMPING)
        sources = {column: number for number, column in pairs.items()}
        explained = np.zeros_like(flow) if is_cut else by_motion
        explained[:, seen] *= unbroken
        return Association(sources, without, looked_for, touching, fits, went, flow, explained)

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


def _match(hypothesis: Hypothesis, fits: Array, is_touching: bool) -> Array:
    """A target in the open should be the best thing in view, and anything else as good as it was."""
    is_likely = hypothesis.probability > _LIKELY_ABOVE
    due = 1.0 if is_likely and not (hypothesis.unseen_for or is_touching) else hypothesis.fit
    shortfalls = np.maximum(due - fits, 0)
    exists = 1.0 if is_likely else max(hypothesis.strength, 0.2) ** 2
    return exists * np.exp(-0.5 * (shortfalls / _FIT_SPREAD) ** 2)


def _unbroken(densities: Array, matches: Array) -> Array:
    """The chance that each step is neither a leap to something else nor a sudden change of look."""
    return densities / (densities + _BREAK_DENSITY) * np.interp(matches, _BREAK_MATCHES, (0, 1))
