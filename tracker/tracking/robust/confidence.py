"""How much a pose looks like the target, relative to how it has looked lately."""

from typing import NamedTuple

from tracker.base.arrays import Array
from tracker.tracking.robust.view import View
from tracker.tracking.settings import RobustSettings

_PATIENCE = 4  # frames
_MEMORY = 0.03  # the share of each frame in what is usual
_LEAST_USUAL = 0.13  # or a filter that had slipped onto clutter would grow sure of it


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
        likeness = 0.35 + 0.65 * min(1.0, colour / max(self._colour, 1e-6))
        return Verdict(
            min(1.0, max(0.0, response / self.usual_response * likeness)), response, colour
        )

    def get_used_to(self, verdict: Verdict) -> None:
        self._response += _MEMORY * (verdict.response - self._response)
        self._colour += _MEMORY * (verdict.colour - self._colour)


class Presence:
    """Whether the target is lost. A few weak frames are not yet a loss, and a loss is slow to lift."""

    def __init__(self, settings: RobustSettings) -> None:
        self._settings = settings
        self._doubtful_for = self._weak_for = self._lost_for = 0
        self._recent = 0.5  # the confidence of the last few frames on which it was there

    @property
    def lost(self) -> bool:
        return self._lost_for > 0

    @property
    def worth_searching(self) -> bool:
        return self.lost or self._doubtful_for >= _PATIENCE

    def record(self, confidence: float) -> None:
        """The confidence near the target's last place, on a new frame."""
        settings = self._settings
        # A changing target fades gradually; a sudden fall means that it is hidden or gone.
        fallen = settings.sudden_fall * self._recent
        # The longer it has been gone, the less its last place counts in a match's favour.
        needed = max(settings.lost_below, fallen) * (1 + 0.5 * min(1.0, self._lost_for / 8))
        weak = confidence < needed
        self._weak_for = self._weak_for + 1 if weak else 0
        self._doubtful_for = self._doubtful_for + 1 if confidence < settings.uncertain_below else 0
        gone = weak and (self.lost or confidence < fallen or self._weak_for > _PATIENCE)
        self._lost_for = self._lost_for + 1 if gone else 0
        if not gone:
            self._recent += 0.5 * (confidence - self._recent)
