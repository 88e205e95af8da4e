"""Boxes: `x, y, width, height` in pixels from 0, and the checks on what a tracker is given."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError

SAME_ABOVE = 0.4  # the IoU of two boxes around one object
MIN_SIDE = 4


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    @classmethod
    def around(cls, center: Iterable[float], size: Iterable[float]) -> "Box":
        (x, y), (width, height) = map(float, center), map(float, size)
        return cls(x - width / 2, y - height / 2, width, height)

    @property
    def center(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    @property
    def size(self) -> tuple[float, float]:
        return self.width, self.height

    def within(self, width: float, height: float) -> "Box":
        """The part inside a frame; its sides are zero or less if there is none."""
        left, top = max(self.x, 0.0), max(self.y, 0.0)
        right, bottom = min(self.x + self.width, width), min(self.y + self.height, height)
        return Box(left, top, right - left, bottom - top)

    def corners(self) -> Array:
        """(4, 2), clockwise from the top left."""
        return np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * self.size + (self.x, self.y)

    def rounded(self) -> tuple[int, int, int, int]:
        return round(self.x), round(self.y), round(self.width), round(self.height)


def checked_box(values: Iterable[float], width: int, height: int) -> Box:
    """A box that can be tracked on a frame of this size."""
    try:
        box = Box(*map(float, values))
    except (TypeError, ValueError):
        raise InputError("A box is four numbers, X,Y,WIDTH,HEIGHT, such as 120,80,64,78.") from None
    name = "The box " + ",".join(f"{value:g}" for value in box)
    if not all(map(math.isfinite, box)):
        raise InputError(f"{name} is not four finite numbers; give X,Y,WIDTH,HEIGHT in pixels.")
    if min(box.size) < MIN_SIDE:
        raise InputError(f"{name} is too small; make each side at least {MIN_SIDE} pixels.")
    if min(box.within(width, height).size) < MIN_SIDE:
        raise InputError(f"{name} is outside the {width}×{height} frame; move it inside.")
    if box.width > 2 * width or box.height > 2 * height:
        raise InputError(f"{name} is far larger than the {width}×{height} frame; shrink it.")
    return box


def checked_image(image: Image) -> Image:
    """The image as contiguous BGR."""
    usable = isinstance(image, np.ndarray) and image.dtype == np.uint8 and image.size > 0
    if not usable or image.ndim < 2 or image.shape[2:] not in ((), (1,), (3,)):
        raise InputError("An image must be a uint8 array: (height, width, 3) BGR, or grey.")
    if image.shape[2:] != (3,):
        import cv2  # here, so that importing `Box` stays quick

        return cv2.cvtColor(image, cv2.COLOR_GRAY2BGR)
    return np.ascontiguousarray(image)


def is_grey(image: Image) -> bool:
    """Whether a BGR image has no colour beyond what compression leaves."""
    stride = max(1, min(image.shape[:2]) // 128)
    return bool(np.ptp(image[::stride, ::stride], axis=2).max() <= 8)


def centers(boxes: Array) -> Array:
    """(..., 2) for boxes (..., 4)."""
    return boxes[..., :2] + boxes[..., 2:] / 2


def iou(first: Array, second: Array) -> Array:
    """Intersection over union of boxes (..., 4); NaN where either is NaN."""
    low = np.maximum(first[..., :2], second[..., :2])
    high = np.minimum(first[..., :2] + first[..., 2:], second[..., :2] + second[..., 2:])
    shared = np.maximum(high - low, 0).prod(axis=-1)
    union = first[..., 2:].prod(axis=-1) + second[..., 2:].prod(axis=-1) - shared
    return np.minimum(shared / np.maximum(union, 1e-12), 1.0)


def center_error(first: Array, second: Array) -> Array:
    """The distance in pixels between the centres of boxes (..., 4)."""
    return np.linalg.norm(centers(first) - centers(second), axis=-1)
