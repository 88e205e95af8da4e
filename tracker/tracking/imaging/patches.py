"""Cutting a square patch out of a frame, at a cost that does not depend on the frame's size."""

import math

import cv2
import numpy as np

from tracker.base.arrays import Array, Image

_ALIASES_ABOVE = 4  # of the frame's pixels in each of the patch's
_MOST_PADDED_REACH = 300  # pixels; copying more would cost more than it saves


def cut_patch(image: Image, axes: Array, center: Array, side: int) -> Image:
    """(side, side, 3) about `center`. The columns of `axes` are one pixel across and one down."""
    (a, b), (c, d) = axes.tolist()
    if abs(a * d - b * c) <= _ALIASES_ABOVE:
        return _sample(image, axes, center, side, cv2.INTER_LINEAR)
    # The mean of four samples a pixel keeps aliasing down, and interpolates too.
    return halved(_sample(image, axes / 2, center, 2 * side, cv2.INTER_NEAREST))


def halved(image: Image) -> Image:
    """The mean of each 2 × 2 block, for which OpenCV has a far quicker path than for larger ones."""
    rows, columns = (side // 2 for side in image.shape[:2])
    whole = image[: 2 * rows, : 2 * columns]
    return cv2.resize(whole, (columns, rows), interpolation=cv2.INTER_AREA)


def _sample(image: Image, axes: Array, center: Array, side: int, interpolation: int) -> Image:
    (a, b), (c, d) = axes.tolist()
    x, y = center.tolist()
    half = (side - 1) / 2
    if interpolation == cv2.INTER_LINEAR:
        reach = math.ceil(max(abs(a) + abs(b), abs(c) + abs(d)) * half) + 2
        image, x, y = _padded(image, x, y, reach)
    # OpenCV puts whole coordinates at pixel centres; ours are at pixel corners.
    matrix = np.array([[a, b, x - 0.5 - (a + b) * half], [c, d, y - 0.5 - (c + d) * half]])
    flags = interpolation | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, matrix, (side, side), flags=flags, borderMode=cv2.BORDER_REPLICATE)


def _padded(image: Image, x: float, y: float, reach: int) -> tuple[Image, float, float]:
    """An image that holds everything within `reach` of the point, and the point's place in it.

    OpenCV interpolates beyond an image's edge at a third of its usual speed.
    """
    height, width = image.shape[:2]
    left, top = int(x) - reach, int(y) - reach
    right, bottom = int(x) + reach, int(y) + reach
    beyond = [max(0, each) for each in (-top, bottom - height, -left, right - width)]
    if not any(beyond) or max(beyond) > reach or reach > _MOST_PADDED_REACH:
        return image, x, y
    inside = image[max(top, 0) : bottom, max(left, 0) : right]
    return cv2.copyMakeBorder(inside, *beyond, cv2.BORDER_REPLICATE), x - left, y - top
