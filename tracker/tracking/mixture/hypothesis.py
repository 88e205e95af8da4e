"""One thing that might be the target."""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from tracker.base.arrays import Array
from tracker.filtering.loop import Posterior
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import HORIZON
from tracker.tracking.mixture.look import Look
from tracker.tracking.settings import AdaptiveSettings

SURE_ALIBI = 0.99
_ALIBI_MATCHES = (0.65, 0.85)  # between these shares of its response, an alibi becomes sure
_FIND_ABOVE = 0.75  # the chance of being unexplained
_SOLID_ABOVE = 0.33  # strength


class Sighting(NamedTuple):
    """One step of the filter, for one hypothesis."""

    look: Look
    posterior: Posterior
    step: int  # counted over all of the target's hypotheses


class Ancestor(NamedTuple):
    """A hypothesis as it was on one frame."""

    box: Box | None  # None where it was neither seen nor behind another
    descent: float  # the chance that it was the target on the frame before, if it was on this one


@dataclass(eq=False)
class Hypothesis:
    """A cluster of particles, and the probability that what they follow is the target."""

    states: Array  # (particles, 8), equally weighted; see motion.py
    pose: Array  # (5,), their estimate
    probability: float = 0.0
    unexplained: float = 0.0
    """If it is the target, the chance that it came by no known path: by a search, or a cut."""
    alibi: float = 0.0
    """The chance that it has been seen while the target was surely elsewhere."""
    response_before: float = 0.0  # of what was in its place on the reference frame
    response_then: float = 1e-6  # its own, when that was looked for
    questioned: int = 0  # frames on which it has been held to the reference frame
    is_traced_back: bool = False  # whether its velocity has been used for that
    strength: float = 0.0  # a running mean of its match, from 0 to 1, whoever it is
    fit: float = 1.0  # its last response, over the best in view
    features: dict[str, float] = field(default_factory=dict)  # when it was last looked for
    sighting: Sighting | None = None  # on this frame
    unseen_for: int = 0  # frames
    ancestry: deque[Ancestor] = field(default_factory=lambda: deque(maxlen=HORIZON))

    @property
    def is_solid(self) -> bool:
        """Whether it is an object that could hide another, and no passing peak of clutter."""
        return self.strength > _SOLID_ABOVE

    @property
    def is_behind(self) -> bool:
        """Whether it is not seen because another is in its place."""
        return "behind" in self.features

    @property
    def is_flying(self) -> bool:
        """Whether it is fed by moving spots, and not by the cues."""
        return "flight" in self.features

    @property
    def was_there(self) -> float:
        """The chance that it is a find which the reference frame shows apart from the target."""
        low, high = _ALIBI_MATCHES
        match = self.response_before / self.response_then
        is_find = min(self.unexplained / _FIND_ABOVE, 1)
        return SURE_ALIBI * is_find * min(max((match - low) / (high - low), 0), 1)

    @property
    def freedom(self) -> float:
        """The factor that an alibi of either kind leaves of its odds."""
        return (1 - max(self.alibi, self.was_there)) ** 2

    @property
    def continuity(self) -> float:
        """The probability that it is the target, followed without a break."""
        return self.probability * (1 - self.unexplained)

    @property
    def clear_probability(self) -> float:
        """Its continuity, times the chance that it is in full view on this frame."""
        if not self.sighting or self.features["touching"]:
            return 0.0
        return self.continuity * self.features["response_share"]

    def is_guess(self, settings: AdaptiveSettings) -> bool:
        """Whether it is a find that has yet to prove itself, and whose size is only a search's."""
        return self.unexplained > 0.5 and not self.is_sure(settings)

    def is_sure(self, settings: AdaptiveSettings, suspicion: float = 0.0) -> bool:
        """Whether it may be reported as tracked. A find or a suspect must be likelier than a track."""
        extra = max(settings.regain_above - settings.uncertain_below, 0.0)
        doubt = max(self.unexplained, suspicion)
        return self.probability >= settings.uncertain_below + doubt * extra
