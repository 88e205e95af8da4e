"""Noticing that a small target may have left its box, at next to no cost while it has not.

The status is not enough: a box that is mostly background goes on matching
that background. So the box's content is also compared with what it has lately been.
"""

import math
from collections import deque
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.boxes import Box
from tracker.tracking.flight.parameters import FlightParameters

_KEPT = 4  # frames
_THUMBNAIL = 10  # samples each way
_MEMORY = 0.2
_CHANGED_ABOVE = 0.5  # the greatest change in the box, over its greatest contrast


class Departure(NamedTuple):
    """The frames since the target was last in its box."""

    box: Box
    pictures: list[Image]  # the first is the one that the box is on


class Lookout:
    """Pictures are reduced, and boxes are in their pixels."""

    def __init__(self, picture: Image, box: Box, parameters: FlightParameters) -> None:
        self._parameters = parameters
        self._recent: deque[tuple[Image, Box | None]] = deque([(picture, box)], maxlen=_KEPT)
        self._usual = _thumbnail(picture, box)
        self._slow_way = np.zeros(2)  # how far the cues have followed it at a slow pace, in sizes
        self._pause_s = parameters.first_pause_s
        self._paused_for_s = 0.0

    @property
    def slowness(self) -> float:
        """From 0 to 1: how well the cues have shown that they follow it, and not its background."""
        return min(math.hypot(*self._slow_way), 1.0)

    def watch(self, picture: Image, held: Box | None, elapsed_s: float) -> Departure | None:
        """Take in the next frame, with the cues' box if they hold the target."""
        is_paused = self._paused_for_s > 0
        is_alarmed = held is None and not (is_paused and self.slowness == 1)
        if held and self.slowness < 1:
            self._measure_pace(held)
            is_alarmed = self._has_changed(picture, held) and not is_paused
        self._paused_for_s -= elapsed_s
        self._recent.append((picture, held))
        if is_alarmed:
            pictures, boxes = zip(*self._recent, strict=True)
            for age, box in enumerate(boxes[:-1]):
                if box:
                    return Departure(box, list(pictures[age:]))
        return None

    def forget(self) -> None:
        """The earlier frames are of another shot."""
        self._recent.clear()

    def false_alarm(self) -> None:
        """Some targets keep changing, and following each alarm up would slow their tracker."""
        self._paused_for_s = self._pause_s
        self._pause_s = min(2 * self._pause_s, self._parameters.longest_pause_s)

    def _measure_pace(self, box: Box) -> None:
        if self._recent and (last := self._recent[-1][1]):
            step = np.subtract(box.center, last.center) / math.sqrt(box.width * box.height)
            if math.hypot(*step) < self._parameters.slow_below:
                self._slow_way += step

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
