"""Noticing that a small target may have left its box, at next to no cost while it has not.

The status is not enough: a box that is mostly background goes on matching
that background. So the box's content is also compared with what it has lately been.
"""

from collections import deque
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.boxes import Box

_KEPT = 4  # frames
_THUMBNAIL = 10  # samples each way
_MEMORY = 0.2
_CHANGED_ABOVE = 0.5  # the greatest change in the box, over its greatest contrast
_FIRST_PAUSE = 4  # frames after a false alarm; it doubles with each
_LONGEST_PAUSE = 128


class Departure(NamedTuple):
    """The frames since the target was last in its box."""

    box: Box
    pictures: list[Image]  # the first is the one that the box is on


class Lookout:
    """Pictures are reduced, and boxes are in their pixels."""

    def __init__(self, picture: Image, box: Box) -> None:
        self._recent: deque[tuple[Image, Box | None]] = deque([(picture, box)], maxlen=_KEPT)
        self._usual = _thumbnail(picture, box)
        self._pause = _FIRST_PAUSE
        self._paused_for = 0

    def watch(self, picture: Image, sure: Box | None) -> Departure | None:
        """Take in the next frame, with the cues' box if they are sure of it."""
        alarmed = sure is None or (self._has_changed(picture, sure) and not self._paused_for)
        self._paused_for = max(self._paused_for - 1, 0)
        self._recent.append((picture, sure))
        pictures = [each for each, _ in self._recent]
        for age, (_, earlier_box) in enumerate(list(self._recent)[:-1] if alarmed else []):
            if earlier_box:
                return Departure(earlier_box, pictures[age:])
        return None

    def forget(self) -> None:
        """The earlier frames are of another shot."""
        self._recent.clear()

    def false_alarm(self) -> None:
        """Some targets keep changing, and following each alarm up would slow their tracker."""
        self._paused_for = self._pause
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)

    def _has_changed(self, picture: Image, box: Box) -> bool:
        thumbnail = _thumbnail(picture, box)
        change = np.abs(thumbnail - self._usual).max()
        contrast = np.abs(self._usual - self._usual.mean(axis=(0, 1))).max()
        self._usual += _MEMORY * (thumbnail - self._usual)
        return bool(change > _CHANGED_ABOVE * contrast)


def _thumbnail(picture: Image, box: Box) -> Array:
    x, y = box.center
    size = max(2, round(box.width)), max(2, round(box.height))
    patch = cv2.getRectSubPix(picture, size, (x - 0.5, y - 0.5))
    small = cv2.resize(patch, (_THUMBNAIL, _THUMBNAIL), interpolation=cv2.INTER_AREA)
    return small.astype(np.float32)
