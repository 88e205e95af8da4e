"""A target's outline: polygons that tell the same as a mask, in a small part of its room."""

from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.boxes import Box

_TOLERANCE = 0.6  # of a traced mask's pixels


@dataclass(frozen=True, eq=False)
class Outline:
    """Closed rings (points, 2) of (x, y) in the frame's pixels. A hole's runs the other way round."""

    rings: tuple[Array, ...]
    frame_size: tuple[int, int]  # (width, height)

    @classmethod
    def traced(cls, mask: Array, region: Box, frame_size: tuple[int, int]) -> Self | None:
        """Of a boolean picture of that region of the frame. None if it is empty."""
        import cv2  # here, so that reading a project stays quick

        # OpenCV joins pixels' centres. Those of a mask one pixel larger are this one's corners.
        padded = np.pad(mask, 1).view(np.uint8)
        corners = cv2.dilate(padded, np.ones((2, 2), np.uint8), anchor=(1, 1))
        contours, _ = cv2.findContours(corners, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
        simple = (cv2.approxPolyDP(each, _TOLERANCE, closed=True)[:, 0] for each in contours)
        pixel = np.divide(region.size, mask.shape[::-1])
        rings = tuple((each - 1) * pixel + region[:2] for each in simple if len(each) > 2)
        return cls(rings, frame_size) if rings else None

    @property
    def box(self) -> Box:
        points = np.vstack(self.rings)
        return Box(*points.min(axis=0).tolist(), *np.ptp(points, axis=0).tolist())

    def carried(self, old: Box, new: Box) -> "Outline":
        """Moved and stretched as the one box must be to become the other."""
        stretch = np.divide(new.size, old.size)
        rings = tuple((ring - old[:2]) * stretch + new[:2] for ring in self.rings)
        return Outline(rings, self.frame_size)

    def polygons(self) -> list[Array]:
        """One (points, 2) for each piece, within the frame, with its holes joined to its rim."""
        import cv2

        rings = [ring.astype(np.float32) for ring in self.rings]
        areas = np.array([cv2.contourArea(ring, oriented=True) for ring in rings])
        areas *= np.sign(max(areas, key=abs))
        rims = [place for place in areas.argsort() if areas[place] > 0]

        def points_within(hole: int, rim: int) -> int:
            return sum(cv2.pointPolygonTest(rings[rim], p, False) > 0 for p in rings[hole].tolist())

        pieces = {rim: self.rings[rim] for rim in sorted(rims)}
        for hole in np.flatnonzero(areas < 0).tolist():
            # A tie goes to the smallest rim: that of an island within another piece's hole.
            rim = max(rims, key=partial(points_within, hole))
            pieces[rim] = joined(pieces[rim], self.rings[hole])
        return [piece.clip(0, self.frame_size) for piece in pieces.values()]

    def mask(self) -> Array:
        """(height, width): the pixels whose centres have an odd number of sides to their left."""
        width, height = self.frame_size
        starts = np.vstack(self.rings)
        ends = np.vstack([np.roll(ring, -1, axis=0) for ring in self.rings])
        first, stop = np.sort(_next_pixel(np.array([starts[:, 1], ends[:, 1]]), height), axis=0)
        mask = np.zeros((height, width), bool)
        counts = stop - first
        if not counts.any():
            return mask
        sides = np.repeat(np.arange(len(starts)), counts)
        rows = np.arange(len(sides)) - (counts.cumsum() - stop)[sides]
        (x, y), (right, down) = starts[sides].T, (ends - starts)[sides].T
        columns = _next_pixel(x + right * (rows + 0.5 - y) / down, width)
        top, left = rows.min(), columns.min()
        crossings = np.zeros((rows.max() + 1 - top, columns.max() + 1 - left), bool)
        np.logical_xor.at(crossings, (rows - top, columns - left), True)
        inside = np.logical_xor.accumulate(crossings[:, :-1], axis=1)
        mask[top : top + len(inside), left : columns.max()] = inside
        return mask


def joined(ring: Array, other: Array) -> Array:
    """One ring that fills as the two do: it crosses to the other where that is nearest, and back."""
    distances = np.linalg.norm(ring[:, None] - other, axis=2)
    here, there = np.unravel_index(distances.argmin(), distances.shape)
    return np.vstack([ring[: here + 1], other[there:], other[: there + 1], ring[here:]])


def _next_pixel(places: Array, count: int) -> Array:
    """The first of `count` pixels whose centre is at or past each place; `count` if none is."""
    return np.clip(np.ceil(places - 0.5), 0, count).astype(np.intp)
