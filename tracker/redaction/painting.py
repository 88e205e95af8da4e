"""Putting a cover on a picture. It is opaque all over its shape, and fades out beyond that."""

from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.redaction.covers import Cover, Covers
from tracker.tracking.boxes import Box
from tracker.video.source import Frame

STYLES = ("blur", "mosaic", "solid")  # the default first

_CELLS = 4  # along each side of a box with its margins
_SOFTNESS = 0.15  # the width of the edge, as a share of the box's shorter side
_OUTLINE_MARGIN = 0.5  # of a box's margin, since an outline is far closer to its target


class _Opacity(NamedTuple):
    """A cover's, over the part of the frame that it touches."""

    area: tuple[slice, slice]  # rows and columns
    values: Array  # from 0 to 1


class Painter(NamedTuple):
    """A project's covers, in one of STYLES."""

    covers: Covers
    style: str

    def covered(self, frame: Frame) -> Image:
        """A copy of its picture."""
        image = frame.image.copy()
        for cover in self.covers.on(frame.index):
            if opacity := _opacity_of(cover, image.shape[1::-1]):
                area, values = opacity
                fill = _fill(image[area], cover.size / _CELLS, self.style)
                image[area] = cv2.blendLinear(fill, image[area], values, 1 - values)
        return image


def covered_share(box: Box, covers: Iterable[Cover], frame_size: tuple[int, int]) -> float:
    """Of the box's pixels that are in the frame: the share under an opaque part of some cover."""
    hidden = np.zeros(frame_size[::-1], bool)
    for cover in covers:
        if opacity := _opacity_of(cover, frame_size):
            hidden[opacity.area] |= opacity.values == 1
    x, y, width, height = box.within(*frame_size).rounded()
    pixels = hidden[y : y + height, x : x + width]
    return float(pixels.mean()) if pixels.size else 1.0


def _opacity_of(cover: Cover, frame_size: tuple[int, int]) -> _Opacity | None:
    """None if it is outside the frame."""
    shorter_side = cover.boxes[:, 2:].min()
    softness = max(_SOFTNESS * shorter_side, 1.0)
    margin = _OUTLINE_MARGIN * cover.margin * shorter_side if cover.outline else 0.0
    margin += 1  # for the rounding of the shapes
    rings = cover.outline.rings if cover.outline else ()
    shapes = [cv2.convexHull(cover.ovals().astype(np.float32))[:, 0], *rings]
    points = np.vstack(shapes)
    left, top = np.floor(points.min(axis=0) - margin - softness).clip(0, frame_size).astype(int)
    right, bottom = np.ceil(points.max(axis=0) + margin + softness).clip(0, frame_size).astype(int)
    if right == left or bottom == top:
        return None
    outside = np.ones((bottom - top, right - left), np.uint8)
    for shape in shapes:  # one at a time, so that an outline's holes are covered too
        cv2.fillPoly(outside, [np.floor(shape - (left, top)).astype(np.int32)], 0)
    distances = cv2.distanceTransform(outside, cv2.DIST_L2, cv2.DIST_MASK_5)
    values = np.clip(1 - (distances.astype(float) - margin) / softness, 0, 1).astype(np.float32)
    return _Opacity(np.s_[top:bottom, left:right], values)


def _fill(area: Image, cell: Array, style: str) -> Image:
    """Only the mean colours of a few cells are kept. Unlike a Gaussian blur, that cannot be undone."""
    if style == "solid":
        return np.zeros_like(area)
    size = area.shape[1::-1]
    counts = np.maximum(size // np.maximum(cell, 1), 1).astype(int).tolist()
    means = cv2.resize(area, counts, interpolation=cv2.INTER_AREA)
    smoothness = cv2.INTER_CUBIC if style == "blur" else cv2.INTER_NEAREST
    return cv2.resize(means, size, interpolation=smoothness)
