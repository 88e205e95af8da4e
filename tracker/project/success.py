"""OTB's success plot, and the errors behind it. They know no "lost": the last box stands."""

from typing import NamedTuple, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.boxes import center_error, iou

OVERLAPS = np.linspace(0, 1, 21)


class Errors(NamedTuple):
    """How far each frame's box is from the true one: (frames,), NaN where there is no true one."""

    overlap: Array  # IoU
    distance_px: Array  # between the centres; also NaN until the tracker has given a box

    @classmethod
    def of(cls, boxes: Array, truth: Array) -> Self:
        """Both are (frames, 4) in the order tracked, with NaN for a lost or an absent target."""
        given = ~np.isnan(boxes).any(axis=1)
        held = boxes[np.maximum.accumulate(np.where(given, np.arange(len(boxes)), 0))]
        visible = ~np.isnan(truth).any(axis=1)
        overlap = np.where(visible, np.nan_to_num(iou(held, truth)), np.nan)
        return cls(overlap, center_error(held, truth))

    @property
    def visible(self) -> Array:
        """A mask of the frames that have a true box."""
        return ~np.isnan(self.overlap)

    @property
    def success(self) -> Array:
        """For each of OVERLAPS, the share of visible frames with a greater IoU."""
        return (self.overlap[self.visible, None] > OVERLAPS).mean(axis=0)

    @property
    def auc(self) -> float:
        """The area under `success`."""
        return float(self.success.mean())
