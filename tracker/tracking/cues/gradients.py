"""The gradient cue: a correlation filter on the directions of edges, with brightness and chroma.

It places a rigid target to a fraction of a pixel, and tells small changes of size and angle.
"""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.cues.interface import Cue, FirstSight, Reading, Scorer
from tracker.tracking.imaging.orientations import describe
from tracker.tracking.imaging.pose import CELLS
from tracker.tracking.imaging.view import MAP_SIDE, MAP_STEP, View
from tracker.tracking.learning.correlation import CorrelationFilter
from tracker.tracking.learning.fourier import Transform, centered
from tracker.tracking.learning.parts import PartMaps, quarter_offsets
from tracker.tracking.settings import AdaptiveSettings

_EDGE_CELLS = 6  # over which the patch fades out, since its spectrum wraps around
_FADE = np.sin(np.pi / 2 * np.minimum(1, (CELLS / 2 - np.abs(centered(CELLS))) / _EDGE_CELLS)) ** 2
_PATCH = Transform(centered(CELLS), centered(CELLS), _FADE)
_MAP = Transform(centered(MAP_SIDE, MAP_STEP), centered(MAP_SIDE, MAP_STEP))
_MAP_CENTER = np.full(2, (MAP_SIDE - 1) / 2)
# The filter changes slowly, so after its first lessons it is fitted on some frames only.
_FIRST_LESSONS = 6
_LEARN_EVERY = 2
_FIT_EVERY = 6
_RECALL_EVERY = 8


@dataclass(frozen=True)
class GradientReading(Reading):
    """The filter's response over one view."""

    view: View
    spectrum: Array
    quarters: PartMaps
    first: Array  # the filter as it was on the first frame

    def scores(self, poses: Array) -> Array:
        return self.quarters.responses(poses)

    def scorer(self, near: Array) -> Scorer:
        return self.quarters.weighted(1.0)

    def measure(self, pose: Array) -> dict[str, float]:
        offset = self.view.offset_of(pose)
        first = CorrelationFilter.response_of(self.first, self.spectrum, offset).item()
        now = self.scores(pose[None]).item()
        return {"gradients": now, "first_gradients": first}

    def response_map(self) -> Array:
        return self.quarters.maps.sum(axis=0)


class GradientCue(Cue):
    """Fitted to every frame so far, with older ones fading and the first one recalled."""

    def __init__(self, first: FirstSight, settings: AdaptiveSettings) -> None:
        self._settings = settings
        self._in_colour = first.in_colour
        target_cells = first.view.geometry.cells
        self._filter = CorrelationFilter(self._spectrum(first.view), target_cells)
        self._first = self._filter.copy()[None]
        self._offsets = quarter_offsets(target_cells) / MAP_STEP
        self._lessons = 0

    def read(self, view: View) -> GradientReading:
        spectrum = self._spectrum(view)
        maps = _MAP.backward(self._settings.gradient_weight * self._filter.respond(spectrum))
        to_samples = view.to_cells / MAP_STEP
        quarters = PartMaps(maps, view.pose, _MAP_CENTER, to_samples, self._offsets)
        return GradientReading(view, spectrum, quarters, self._first)

    def learn(self, reading: GradientReading, pose: Array) -> None:
        rate = self._settings.learning_rate
        self._lessons += 1
        if self._lessons > _FIRST_LESSONS and self._lessons % _LEARN_EVERY:
            return
        # At first every frame weighs about the same; later the older ones fade.
        frames = 1 if self._lessons <= _FIRST_LESSONS else _LEARN_EVERY
        share = frames * max(1 / (self._lessons + 2), rate)
        self._filter.remember(reading.spectrum, reading.view.offset_of(pose), share)
        if self._lessons % _RECALL_EVERY == 0:
            self._filter.recall_first(_RECALL_EVERY * rate * self._settings.anchoring)
        if self._lessons <= _FIRST_LESSONS or self._lessons % _FIT_EVERY == 0:
            self._filter.fit(2)

    def _spectrum(self, view: View) -> Array:
        return _PATCH.forward(describe(view.patch, self._in_colour))
