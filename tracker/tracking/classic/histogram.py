"""Histogram intersection for many boxes of one size, on an integral histogram."""

import math

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.tracking.boxes import is_grey

MAX_SAMPLES = 64 * 64  # in a box; a larger target is read at every second pixel, or third, ...
_TABLE_REACH = 0.75  # box sizes, each way, that a particle may stray and still be in the table


class HistogramScorer:
    """Σ min(h_target, h_box) / Σ h_target. Pixels outside the frame match nothing."""

    def __init__(self, template: Image, levels: int, grey: bool | None = None) -> None:
        height, width = template.shape[:2]
        self.stride = math.ceil(math.sqrt(width * height / MAX_SAMPLES))
        sampled = template[:: self.stride, :: self.stride]
        self._size = np.array(sampled.shape[1::-1])

        # A pixel's bin is the sum of one entry for each of its channels.
        values = np.arange(256)
        if is_grey(template) if grey is None else grey:
            # Grey fills only k of the k³ colour bins, so spend them all on intensity.
            self._codes = np.outer([0, 1, 0], values * min(levels**3, 64) // 256)
        else:
            level = np.minimum(values * levels // 255, levels - 1)
            self._codes = np.outer([1, levels, levels**2], level)
        bins = sum(self._codes[channel, sampled[..., channel]] for channel in range(3))
        counts = np.bincount(np.ravel(bins), minlength=levels**3)

        # Only the target's own bins can intersect: all others share one last slot.
        used = np.flatnonzero(counts)
        self._slots = np.full(len(counts), len(used))
        self._slots[used] = np.arange(len(used))
        self._target = np.zeros(16 * (len(used) // 16 + 1), np.uint16)  # whole SIMD registers
        self._target[: len(used)] = counts[used]
        self._margin = np.ceil(_TABLE_REACH * self._size).astype(np.intp)
        columns, rows = self._size + 2 * self._margin
        self._table = np.zeros((rows + 1, (columns + 1) * len(self._target)), np.uint16)

    def look_at(self, image: Image, near: Array) -> None:
        """Tabulate a frame around the corner `near` (x, y). Boxes elsewhere are counted."""
        self._image = image
        self._origin = np.rint(near / self.stride).astype(np.intp) - self._margin
        _tabulate(self._pixels(), self._origin, len(self._target), self._table)

    def scores(self, corners: Array) -> Array:
        """(boxes,) from 0 to 1, for top-left corners (boxes, 2) in pixels."""
        cells = np.rint(corners / self.stride).astype(np.intp)
        return _intersect(
            self._pixels(), self._origin, self._table, cells, self._size, self._target
        )

    def _pixels(self) -> tuple[Image, int, Array, Array]:
        return self._image, self.stride, self._codes, self._slots


@kernel
def _tabulate(pixels: tuple, origin: Array, lanes: int, table: Array) -> None:
    """table[y, x × lanes + slot] counts the samples above and to the left, modulo 2¹⁶."""
    image, stride, codes, slots = pixels
    running, line = np.empty(lanes, np.uint16), np.empty(table.shape[1] - lanes, np.uint16)
    for row in range(table.shape[0] - 1):
        y = (origin[1] + row) * stride
        running[:] = 0
        for column in range(len(line) // lanes):
            x = (origin[0] + column) * stride
            if 0 <= y < image.shape[0] and 0 <= x < image.shape[1]:
                code = (
                    codes[0, image[y, x, 0]] + codes[1, image[y, x, 1]] + codes[2, image[y, x, 2]]
                )
                running[slots[code]] += 1
            start = np.uint64(column * lanes)  # unsigned, so that the copy is vectorised
            for slot in range(lanes):
                line[start + np.uint64(slot)] = running[slot]
        above, here = table[row, lanes:], table[row + 1, lanes:]
        for entry in range(len(line)):
            here[entry] = above[entry] + line[entry]


@kernel
def _intersect(
    pixels: tuple, origin: Array, table: Array, cells: Array, size: Array, target: Array
) -> Array:
    image, stride, codes, slots = pixels
    lanes, total = len(target), target.sum()
    scores, counts = np.empty(len(cells)), np.empty(lanes, np.uint16)
    for box in range(len(cells)):
        column, row = cells[box, 0], cells[box, 1]
        left, top = (column - origin[0]) * lanes, row - origin[1]
        right, bottom = left + size[0] * lanes, top + size[1]
        if left >= 0 and top >= 0 and right < table.shape[1] and bottom < table.shape[0]:
            for slot in range(lanes):
                inside = table[bottom, right + slot] + table[top, left + slot]
                counts[slot] = inside - table[top, right + slot] - table[bottom, left + slot]
        else:
            counts[:] = 0
            for y in range(max(row, 0) * stride, min((row + size[1]) * stride, len(image)), stride):
                line = image[y]
                end = min((column + size[0]) * stride, len(line))
                for x in range(max(column, 0) * stride, end, stride):
                    code = codes[0, line[x, 0]] + codes[1, line[x, 1]] + codes[2, line[x, 2]]
                    counts[slots[code]] += 1
        shared = 0
        for slot in range(lanes):
            shared += min(counts[slot], target[slot])
        scores[box] = shared / total
    return scores
