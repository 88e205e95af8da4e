"""Histogram intersection in which each colour counts as far as it is the target's, not the scene's."""

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.tracking.robust.pose import CELL, SIDE

_LEVELS, _GREY_LEVELS = 12, 32
_LATTICE = 7  # a box is sampled at this many points each way
_INNER = 0.8  # of the box: its corners are mostly background
f32 = np.float32


class ColourModel:
    def __init__(self, patch: Image, target_cells: Array, colour: bool) -> None:
        self.colour, self._size = colour, target_cells * CELL
        self._histograms = np.zeros((2, _LEVELS**3 if colour else _GREY_LEVELS), f32)
        self.learn(patch, np.zeros(2), 1.0)

    def learn(self, patch: Image, offset: Array, rate: float) -> None:
        """The target is `offset` cells from the patch's centre."""
        seen = _count(
            patch, SIDE / 2 + CELL * offset, self._size, self.colour, self._histograms.shape[1]
        )
        self._histograms += f32(rate) * (seen - self._histograms)
        target, scene = self._histograms
        worth = (target + f32(1e-5)) / (target + scene + f32(3e-5))
        self.table = np.array([target * _LATTICE**2, worth / (worth @ target * _LATTICE**2)])
        """For each bin, the target's samples in it and what each is worth; a full match sums to 1."""

    def match(self, image: Image, boxes: Array) -> Array:
        """(count,) from 0 to 1, for (centre x, centre y, width, height) in the image's pixels."""
        return _intersect(image, boxes, self.table, self.colour)


@kernel
def _bin(image: Image, x: int | np.uint32, y: int | np.uint32, colour: bool) -> int:
    if not colour:
        return image[y, x, 1] * _GREY_LEVELS >> 8
    blue, green = image[y, x, 0] * _LEVELS >> 8, image[y, x, 1] * _LEVELS >> 8
    return (blue * _LEVELS + green) * _LEVELS + (image[y, x, 2] * _LEVELS >> 8)


@kernel
def _count(patch: Image, center: Array, size: Array, colour: bool, bins: int) -> Array:
    """Histograms (2, bins) that sum to 1: of the box's inner part, and of a band around the box."""
    counts, band = np.zeros((2, bins), f32), 0.6 * np.sqrt(size[0] * size[1])
    for y in range(1, len(patch), 2):
        for x in range(1, len(patch), 2):
            across, down = abs(x + 0.5 - center[0]), abs(y + 0.5 - center[1])
            outside = max(across - size[0] / 2, down - size[1] / 2)
            if across < _INNER * size[0] / 2 and down < _INNER * size[1] / 2:
                counts[0, _bin(patch, x, y, colour)] += 1
            elif 1 < outside < band:
                counts[1, _bin(patch, x, y, colour)] += 1
    for histogram in counts:
        histogram /= max(histogram.sum(), f32(1))
    return counts


@kernel
def _intersect(image: Image, boxes: Array, table: Array, colour: bool) -> Array:
    """Σ worth × min(the target's count, the box's), over the bins."""
    scores, unclaimed = np.zeros(len(boxes)), table[0].copy()
    touched = np.empty(_LATTICE**2, np.uint32)
    columns, steps = (
        np.empty(_LATTICE, np.uint32),
        _INNER * ((np.arange(_LATTICE) + 0.5) / _LATTICE - 0.5),
    )
    for box in range(len(boxes)):
        for column in range(_LATTICE):
            columns[column] = min(
                max(boxes[box, 0] + steps[column] * boxes[box, 2], 0), image.shape[1] - 1
            )
        total = f32(0)
        for row in range(_LATTICE):
            y = np.uint32(min(max(boxes[box, 1] + steps[row] * boxes[box, 3], 0), len(image) - 1))
            for column in range(_LATTICE):
                found = touched[row * _LATTICE + column] = np.uint32(
                    _bin(image, columns[column], y, colour)
                )
                claimed = min(unclaimed[found], f32(1))
                unclaimed[found] -= claimed
                total += claimed * table[1, found]
        for found in touched:
            unclaimed[found] = table[0, found]
        scores[box] = total
    return scores
