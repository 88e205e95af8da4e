"""What the target looks like, and how that is kept up to date."""

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.robust.colour import ColourModel
from tracker.tracking.robust.correlation import CorrelationFilter
from tracker.tracking.robust.features import describe
from tracker.tracking.robust.fourier import WHOLE, centered
from tracker.tracking.robust.pose import CELLS, Geometry
from tracker.tracking.robust.view import View
from tracker.tracking.settings import RobustSettings

_EDGE_CELLS = 6  # over which the patch fades out, since its spectrum wraps around
_FADE = np.sin(np.pi / 2 * np.minimum(1, (CELLS / 2 - np.abs(centered(CELLS))) / _EDGE_CELLS)) ** 2
_WINDOW = np.outer(_FADE, _FADE).astype(np.float32)


class Appearance:
    def __init__(
        self, image: Image, pose: Array, geometry: Geometry, colour: bool, settings: RobustSettings
    ) -> None:
        self.geometry, self._colour, self._settings = geometry, colour, settings
        patch, spectrum = self._cut(image, pose)
        self._filter = CorrelationFilter(spectrum, geometry.cells)
        self._colours = ColourModel(patch, geometry.cells, colour)
        self._lessons = 0

    def look(self, image: Image, pose: Array) -> View:
        patch, spectrum = self._cut(image, pose)
        responses, parts = self._filter.respond(spectrum), self._filter.part_offsets
        axes, cells = self.geometry.axes(pose), self.geometry.cells
        return View(pose, axes, cells, patch, spectrum, responses, parts, self._colours)

    def learn(self, view: View, pose: Array) -> None:
        rate, offset = self._settings.learning_rate, view.offset_of(pose)
        if not rate:
            return
        self._lessons += 1
        # At first every frame weighs about the same; later the older ones fade.
        self._filter.remember(view.spectrum, offset, max(1 / (self._lessons + 2), rate))
        # The rest changes slowly, so it is done on some frames only, at a rate that makes up for it.
        if self._lessons % 2:
            self._colours.learn(view.patch, offset, 4 * rate)
        if self._lessons % 8 == 0:
            self._filter.recall_first(8 * rate * self._settings.anchoring)
        if self._lessons <= 6 or self._lessons % 4 == 0:
            self._filter.fit(2)

    def colour_match(self, image: Image, centers: Array, pose: Array) -> Array:
        """(count,) for boxes of the pose's size anywhere in a frame. It costs far less than `look`."""
        sizes = np.broadcast_to(self.geometry.boxes(pose[None])[:, 2:], centers.shape)
        return self._colours.match(image, np.hstack([centers, sizes]))

    def _cut(self, image: Image, pose: Array) -> tuple[Image, Array]:
        patch = self.geometry.patch(image, pose)
        return patch, WHOLE.forward(describe(patch, self._colour) * _WINDOW)
