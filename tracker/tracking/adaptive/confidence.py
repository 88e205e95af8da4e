"""The one fitted model: the probability that a box is on the target.

    confidence = 1 / (1 + exp(−Σ weight × feature))

The features are what the cues measure now, their recent means, and what has lately broken the track.
scripts/fit_confidence.py fits the weights.
"""

import json
import math
from functools import cache
from pathlib import Path

from tracker.tracking.adaptive.association import Association
from tracker.tracking.adaptive.parameters import Parameters

WEIGHTS = Path(__file__).with_name("confidence.json")
_MEASURES = (
    *("response_share", "first_network", "first_gradients", "network", "gradients"),
    *("colour_share", "outline"),
)
_ANCHORS = (
    "first_network",
    "first_gradients",
    "outline",
    "colour_share",
)  # they learn little or never


class Confidence:
    """It remembers how the target has matched, and whether it was followed without a break."""

    def __init__(self, preset: str, parameters: Parameters) -> None:
        self.value = 1.0
        self.when_seen = 1.0  # the value of the last frame on which the target was
        self.features: dict[str, float] = {}  # behind the latest value; none if it was not seen
        self.is_new_shot = False  # until the target has been surely seen in it
        self._weights = _weights_of(preset)
        self._parameters = parameters
        self._means: dict[str, float] = {}
        self._bests: dict[str, float] = {}  # of the anchors' means
        self._lows = {"share": 1.0, "kept": 1.0}
        # Each of these is 1 when it happens, and fades from there.
        self._events = dict.fromkeys(("novelty", "mingling", "parting"), 0.0)

    @property
    def novelty(self) -> float:
        """1 on a find, and fading from there."""
        return self._events["novelty"]

    @property
    def is_find(self) -> bool:
        """Whether it has yet to prove itself."""
        return self.is_new_shot or self.novelty > 0.5

    @property
    def has_just_mingled(self) -> bool:
        p = self._parameters
        return self._events["mingling"] > math.exp(-p.break_after_s / p.novelty_s)

    def note_cut(self) -> None:
        self.is_new_shot = True

    def note_break(self) -> None:
        """What is seen next came by no known course."""
        self._events["novelty"] = 1.0
        self._start_afresh()

    def note_miss(self) -> None:
        self.value, self.features = 0.0, {}

    def take(self, value: float) -> None:
        """From the flight, which has its own."""
        self.value = self.when_seen = value
        self.features = {}
        self._start_afresh()

    def settle(self) -> None:
        self.is_new_shot = False

    def weigh(self, measures: dict[str, float], association: Association, elapsed_s: float) -> None:
        matching = self._matching(measures, elapsed_s)
        self.features = matching | self._doubts(association, elapsed_s)
        score = sum(
            weight * math.prod(map(self.features.__getitem__, names))
            for names, weight in self._weights
        )
        self.value = self.when_seen = 0.5 + 0.5 * math.tanh(score / 2)

    def _start_afresh(self) -> None:
        self._means, self._lows = {}, dict.fromkeys(self._lows, 1.0)

    def _matching(self, measures: dict[str, float], elapsed_s: float) -> dict[str, float]:
        """The features that speak for the box. "kept" is how much of their best the anchors keep."""
        p = self._parameters
        now = {name: max(measures[name], 0.0) for name in _MEASURES if name in measures}
        gain = 1 - math.exp(-elapsed_s / p.recent_s)
        means = {name: x + gain * (now[name] - x) for name, x in (self._means or now).items()}
        fading = math.exp(-elapsed_s / p.lasting_s)
        self._means = means
        self._bests = {
            name: max(fading * self._bests.get(name, 0.0), means[name], p.least_best)
            for name in _ANCHORS
            if name in means
        }
        kept = math.prod(means[name] / x for name, x in self._bests.items())
        latest = {"share": now["response_share"], "kept": kept ** (2 / len(self._bests))}
        recovery = elapsed_s / p.lasting_s
        self._lows = {name: min(x + recovery, latest[name]) for name, x in self._lows.items()}
        lows = {f"lowest {name}": x for name, x in self._lows.items()}
        return {"one": 1.0} | latest | lows | {f"mean {name}": x for name, x in means.items()}

    def _doubts(self, association: Association, elapsed_s: float) -> dict[str, float]:
        """The features that speak against it."""
        happened = {
            "mingling": float(association.is_merged),
            "parting": association.parting * (1 - self._lows["share"]),
        }
        fading = math.exp(-elapsed_s / self._parameters.novelty_s)
        for name, earlier in self._events.items():
            self._events[name] = max(fading * earlier, happened.get(name, 0.0))
        return self._events | {"new shot": float(self.is_new_shot)}


@cache
def _weights_of(preset: str) -> list[tuple[list[str], float]]:
    """A row of the file is a feature, or a product such as "a * b"."""
    rows = json.loads(WEIGHTS.read_text("utf-8"))[preset]
    return [(name.split(" * "), weight) for name, weight in rows.items()]
