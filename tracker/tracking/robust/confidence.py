"""How much a pose looks like the target, relative to how it has looked lately."""

from typing import NamedTuple

from tracker.base.arrays import Array
from tracker.tracking.robust.view import View

_MEMORY = 0.03  # the share of each frame in what is usual
_LEAST_USUAL = 0.25  # or a filter that had slipped onto clutter would grow sure of it


class Verdict(NamedTuple):
    confidence: float  # 0 to 1
    response: float
    colour: float


class Judge:
    def __init__(self, first: View) -> None:
        evidence = first.evidence(first.pose[None])
        # A filter answers more strongly to the frame that it was fitted to than to any other.
        self._response, self._colour = 0.8 * float(evidence.response[0]), float(evidence.inside[0])

    @property
    def usual_response(self) -> float:
        return max(self._response, _LEAST_USUAL)

    def verdict(self, view: View, pose: Array) -> Verdict:
        evidence = view.evidence(pose[None])
        response, colour = float(evidence.response[0]), float(evidence.inside[0])
        # Light changes colours more readily than outlines, so colour alone cannot veto.
        likeness = 0.25 + 0.75 * min(1.0, colour / max(self._colour, 1e-6))
        return Verdict(
            min(1.0, max(0.0, response / self.usual_response * likeness)), response, colour
        )

    def get_used_to(self, verdict: Verdict) -> None:
        self._response += _MEMORY * (verdict.response - self._response)
        self._colour += _MEMORY * (verdict.colour - self._colour)
