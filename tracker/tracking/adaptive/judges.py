"""Turning the cues' evidence at a pose into a verdict."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from tracker.base.arrays import Array
from tracker.tracking.adaptive.look import Look
from tracker.tracking.cues.interface import Evidence

_MEMORY = 0.03  # the share of each frame in what is usual
_FIRST_RESPONSE = 0.8  # a filter answers more strongly to the frame that it was fitted to
_LEAST_LIKENESS = 0.3
# confidence = 1 / (1 + exp(steepness × (even − likeness)))
_EVEN_LIKENESS = 0.42
_STEEPNESS = 10.3
_EVEN_CONTINUITY = 0.465
_ODDS_STEEPNESS = 3.0
_EVEN_RECOGNITION = 9.3  # the sum of the cues' shares at even odds


class Verdict(NamedTuple):
    """Both figures run from 0 to 1."""

    confidence: float  # that this is the target; it is reported, and sets the status
    continuity: float  # how well it matches the recent frames; it decides learning and loss
    evidence: Evidence


class Judge(ABC):
    """It keeps a running mean of the evidence on the frames that were learnt from."""

    least_response: float
    """The usual response is never taken as lower, or clutter would come to seem a full match."""
    settles_quickly: bool
    """Whether the first frames all weigh the same, which is safe only if something else verifies."""

    def __init__(self, first: Evidence) -> None:
        self._lessons = 0
        self._usual = Evidence(
            _FIRST_RESPONSE * first.response, first.colour, _FIRST_RESPONSE * first.likeness
        )

    @property
    def usual_response(self) -> float:
        return max(self._usual.response, self.least_response)

    @abstractmethod
    def verdict(self, evidence: Evidence) -> Verdict: ...

    @abstractmethod
    def recognition(self, look: Look, pose: Array) -> float:
        """The log odds that what a search has found at the pose is the target."""

    def get_used_to(self, evidence: Evidence) -> None:
        self._lessons += 1
        share = max(_MEMORY, 1 / (self._lessons + 1)) if self.settles_quickly else _MEMORY
        pairs = zip(self._usual, evidence, strict=True)
        self._usual = Evidence(*(usual + share * (seen - usual) for usual, seen in pairs))


class RelativeJudge(Judge):
    """For cues that all keep learning: the confidence is no more than the continuity."""

    least_response = 0.13
    settles_quickly = False

    def verdict(self, evidence: Evidence) -> Verdict:
        # Light changes colours more readily than edges, so colour alone cannot veto.
        colour = 0.35 + 0.65 * _share(evidence.colour, self._usual.colour)
        continuity = _share(evidence.response * colour, self.usual_response)
        return Verdict(continuity, continuity, evidence)

    def recognition(self, look: Look, pose: Array) -> float:
        continuity = self.verdict(look.evidence(pose)).continuity
        return _ODDS_STEEPNESS * (log_odds(continuity) - log_odds(_EVEN_CONTINUITY))


class VerifyingJudge(Judge):
    """The confidence comes from the likeness to what the user boxed, which clutter cannot earn."""

    least_response = 0.6
    settles_quickly = True

    def verdict(self, evidence: Evidence) -> Verdict:
        likeness = _share(evidence.likeness, max(self._usual.likeness, _LEAST_LIKENESS))
        continuity = _share(evidence.response, self.usual_response) * likeness
        confidence = 1 / (1 + math.exp(_STEEPNESS * (_EVEN_LIKENESS - evidence.likeness)))
        return Verdict(confidence, continuity, evidence)

    def recognition(self, look: Look, pose: Array) -> float:
        shares = (reading.recognition(pose) for reading in look.readings.values())
        return sum(shares) - _EVEN_RECOGNITION


def log_odds(probability: float) -> float:
    """Kept finite at 0 and 1."""
    probability = min(max(probability, 0.01), 0.99)
    return math.log(probability / (1 - probability))


def _share(value: float, usual: float) -> float:
    return min(1.0, max(0.0, value / max(usual, 1e-6)))
