"""Putting covers on a picture. Each is opaque all over its shape, and fades out beyond that."""

from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.redaction.covers import Covers
from tracker.redaction.target_covers import Cover
from tracker.tracking.boxes import Box, iou
from tracker.video.source import Frame

STYLES = ("blur", "mosaic", "solid")  # the default first

_CELLS = 4  # along each side of a box with its margins
_SOFTNESS = 0.15  # the width of the edge, as a share of the box's shorter side
_OUTLINE_MARGIN = 0.5  # of a box's margin, since an outline is far closer to its target
_STEPS_AN_EDGE = 4  # the opacity is worked out on a grid no finer than this needs
_KEPT_SHARE = 0.8  # of a kept box's sides, so that its oval takes in little beyond the box


class _Opacity(NamedTuple):
    """A cover's, over the part of the frame that it touches."""

    area: tuple[slice, slice]  # rows and columns
    values: Array  # from 0 to 1


class Painter(NamedTuple):
    """A project's covers, in one of STYLES."""

    covers: Covers
    style: str

    def covered(self, frame: Frame) -> Image:
        """Its picture, which is painted in place."""
        image = frame.image
        covers, kept = self.covers.on(frame.index)
        shrunk = (Box.around(Box(*box).center, _KEPT_SHARE * box[2:]) for box in kept)
        openings = [_opacity_of(Cover(np.array([box]), 0), _size_of(image)) for box in shrunk]
        bare = [(each, image[each.area].copy()) for each in openings if each and covers]
        for cover in covers:
            self._paint(image, cover)
        for opening, pixels in bare:
            _blend(image, opening, pixels)
            rows, columns = opening.area
            opened = np.array([columns.start, rows.start, *_size_of(pixels)])
            for cover in covers:
                if cover.own is not None and iou(cover.own, opened) > 0:
                    self._paint(image, Cover(cover.own[None], 0), cell=cover.size / _CELLS)
        return image

    def _paint(self, image: Image, cover: Cover, cell: Array | None = None) -> None:
        if opacity := _opacity_of(cover, _size_of(image)):
            cell = cover.size / _CELLS if cell is None else cell
            _blend(image, opacity, _fill(image[opacity.area], cell, self.style))


def covered_share(box: Box, covers: Iterable[Cover], frame_size: tuple[int, int]) -> float:
    """Of the box's pixels that are in the frame: the share under an opaque part of some cover."""
    hidden = np.zeros(frame_size[::-1], bool)
    for cover in covers:
        if opacity := _opacity_of(cover, frame_size):
            hidden[opacity.area] |= opacity.values > 0.999
    x, y, width, height = box.within(*frame_size).rounded()
    pixels = hidden[y : y + height, x : x + width]
    return float(pixels.mean()) if pixels.size else 1.0


def _size_of(image: Image) -> tuple[int, int]:
    return image.shape[1], image.shape[0]


def _blend(image: Image, opacity: _Opacity, pixels: Image) -> None:
    area, values = opacity
    image[area] = cv2.blendLinear(pixels, image[area], values, 1 - values)


def _opacity_of(cover: Cover, frame_size: tuple[int, int]) -> _Opacity | None:
    """None if it is outside the frame."""
    shorter_side = float(cover.boxes[:, 2:].min())
    softness = max(_SOFTNESS * shorter_side, 1.0)
    step = max(int(softness / _STEPS_AN_EDGE), 1)  # pixels
    margin = _OUTLINE_MARGIN * cover.margin * shorter_side if cover.outline else 0.0
    margin += step  # for the rounding of the shapes
    rings = cover.outline.rings if cover.outline else ()
    shapes = [cv2.convexHull(cover.ovals().astype(np.float32))[:, 0], *rings]
    points = np.vstack(shapes)
    left, top = np.floor(points.min(axis=0) - margin - softness).clip(0, frame_size).astype(int)
    right, bottom = np.ceil(points.max(axis=0) + margin + softness).clip(0, frame_size).astype(int)
    if right == left or bottom == top:
        return None
    outside = np.ones((-((top - bottom) // step), -((left - right) // step)), np.uint8)
    for shape in shapes:  # one at a time, so that an outline's holes are covered too
        cv2.fillPoly(outside, [np.floor((shape - (left, top)) / step).astype(np.int32)], 0)
    distances = cv2.distanceTransform(outside, cv2.DIST_L2, cv2.DIST_MASK_5)
    values = np.clip(1 + margin / softness - distances * (step / softness), 0, 1)
    values = cv2.resize(values, None, fx=step, fy=step)[: bottom - top, : right - left]
    return _Opacity(np.s_[top:bottom, left:right], values)


def _fill(area: Image, cell: Array, style: str) -> Image:
    """Only the mean colours of a few cells are kept. Unlike a Gaussian blur, that cannot be undone."""
    if style == "solid":
        return np.zeros_like(area)
    size = _size_of(area)
    counts = np.maximum(size // np.maximum(cell, 1), 1).astype(int).tolist()
    means = cv2.resize(area, counts, interpolation=cv2.INTER_AREA)
    smoothness = cv2.INTER_CUBIC if style == "blur" else cv2.INTER_NEAREST
    return cv2.resize(means, size, interpolation=smoothness)
