"""The segment cue: how well a box frames the segmenter's mask of the target.

Its response is a bump at the mask, so the mask also offers a detection where there is none.
The bump's top is flat: it says which thing is the target, and leaves the other cues' peak in place.
"""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.boxes import Box, iou
from tracker.tracking.cues.interface import Cue, FirstSight, Reading
from tracker.tracking.estimate import Estimate
from tracker.tracking.imaging.pose import POSITION, TARGET_CELLS
from tracker.tracking.imaging.view import MAP_SIDE, MAP_STEP, View, Views
from tracker.tracking.learning.fourier import centered
from tracker.tracking.segmenting.outliner import Outliner
from tracker.tracking.settings import PreciseSettings

_BUMP_HEIGHT = 0.6
_BUMP_RADIUS = 0.35 * TARGET_CELLS
_MAP_CELLS = centered(MAP_SIDE, MAP_STEP)
_QUALITY_POWER = 2
_TRUST_POWER = 3  # even a slight pull on the particles' shape adds up over the frames


@dataclass(frozen=True)
class SegmentReading(Reading):
    """The box that the user would draw around the mask, if there is a mask in the view's frame."""

    view: View
    box: Box | None
    quality: float
    weight: float

    def scores(self, poses: Array) -> Array:
        return self.weight * self._overlaps(poses)

    def measure(self, pose: Array) -> dict[str, float]:
        return {"segment": _BUMP_HEIGHT * self.quality * self._overlaps(pose[None]).item()}

    def response_map(self) -> Array | None:
        if self.box is None:
            return None
        offset = self.view.to_cells @ (self.box.center - self.view.pose[POSITION])
        across, down = np.exp(-(((_MAP_CELLS - offset[:, None]) / _BUMP_RADIUS) ** 4))
        return np.outer(_BUMP_HEIGHT * self.quality * down, across).astype(np.float32)

    def _overlaps(self, poses: Array) -> Array:
        if self.box is None:
            return np.zeros(len(poses))
        return iou(self.view.geometry.boxes(poses), np.array(self.box))


class SegmentCue(Cue):
    """It counts as far as the outliner trusts its silhouette."""

    def __init__(self, first: FirstSight, settings: PreciseSettings) -> None:
        self._geometry = first.view.geometry
        self._image = first.view.image
        self._outliner = Outliner(self._image, self._geometry.box(first.view.pose), first.mask)
        self._weight = settings.segment_weight

    def prepare(self, views: Views, pose: Array | None, is_cut: bool) -> Array | None:
        self._image = views.image
        self._outliner.advance(views, None if pose is None else self._geometry.box(pose), is_cut)
        box = self._outliner.box
        return self._geometry.pose_of(box) if box else None

    def read(self, view: View) -> SegmentReading:
        box = self._outliner.box if view.image is self._image else None
        quality = self._outliner.quality**_QUALITY_POWER
        weight = self._weight * self._outliner.trust**_TRUST_POWER
        return SegmentReading(view, box, quality, weight)

    def learn(self, reading: SegmentReading, pose: Array) -> None:
        """The segmenter's memory is kept in `review`, which knows what was reported."""

    def review(self, estimate: Estimate) -> Estimate:
        return self._outliner.outlined(estimate)
