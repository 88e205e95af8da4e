"""A soft mask in a window, which optical flow can carry from one frame to another."""

from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.lazy import lazy
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline
from tracker.tracking.segmenting.window import picture_of

_SIDE = 224  # samples across the window
_SURE_LOGIT = 6.0
_LEAST_PIECE = 0.05  # of the largest one's area; a smaller one is a speck
_COLUMNS, _ROWS = np.meshgrid(*[np.arange(_SIDE, dtype=np.float32)] * 2)


@dataclass(frozen=True, eq=False)
class Silhouette:
    """What one frame shows in a window, and where in that the target is."""

    window: Box
    grey: Image  # (_SIDE, _SIDE)
    logits: Array  # likewise; above 0 in the target
    frame_size: tuple[int, int]

    @classmethod
    def of(cls, logits: Array, window: Box, image: Image) -> Self:
        """From logits of any size."""
        logits = cv2.resize(logits, (_SIDE, _SIDE), interpolation=cv2.INTER_CUBIC)
        grey = cv2.cvtColor(picture_of(window, image, _SIDE), cv2.COLOR_BGR2GRAY)
        return cls(window, grey, logits.clip(-_SURE_LOGIT, _SURE_LOGIT), image.shape[1::-1])

    @lazy
    def outline(self) -> Outline | None:
        """None if it is empty."""
        fine = cv2.resize(self.logits, None, fx=2, fy=2, interpolation=cv2.INTER_LINEAR)
        return Outline.traced(without_specks(fine > 0), self.window, self.frame_size)

    @lazy
    def box(self) -> Box | None:
        return self.outline.box if self.outline else None

    def with_logits(self, logits: Array) -> "Silhouette":
        return replace(self, logits=logits)

    def carried_to(self, other: "Silhouette") -> Array:
        """These logits, moved to where each pixel is in the other's frame and window."""
        flow = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_FAST)
        flow.setFinestScale(1)
        right, down = cv2.split(flow.calc(other.grey, self.grey, None))
        places = _COLUMNS + right, _ROWS + down
        return cv2.remap(self.logits, *places, cv2.INTER_LINEAR, borderValue=-_SURE_LOGIT)

    def overlap(self, logits: Array) -> float:
        """The IoU with another mask in this window."""
        own, other = self.logits > 0, logits > 0
        return int((own & other).sum()) / max(int((own | other).sum()), 1)


def blank(window: Box, image: Image) -> Silhouette:
    return Silhouette.of(np.full((1, 1), -_SURE_LOGIT, np.float32), window, image)


def without_specks(mask: Array) -> Array:
    if not mask.any():
        return mask
    _, pieces, figures, _ = cv2.connectedComponentsWithStats(mask.view(np.uint8))
    areas = figures[1:, cv2.CC_STAT_AREA]
    is_kept = areas >= _LEAST_PIECE * areas.max()
    return mask if is_kept.all() else np.append(False, is_kept)[pieces]


def box_of(logits: Array, window: Box) -> Box | None:
    """Roughly, and far more quickly than from an outline."""
    x, y, width, height = cv2.boundingRect(without_specks(logits > 0).view(np.uint8))
    across, down = np.divide(window.size, len(logits)).tolist()
    return (
        Box(window.x + x * across, window.y + y * down, width * across, height * down)
        if width
        else None
    )
