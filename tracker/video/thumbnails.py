"""Small pictures of frames' detail, and how well two of them can be laid over each other."""

from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.base.lazy import lazy

COLUMNS, ROWS = 64, 48  # of a thumbnail's cells
_SAMPLES = 4  # each way in a cell: so few that a large frame costs little more than a small one
_NOISE = 1.5  # grey levels
_REACH = 3  # cells each way, of a cell's surround
f32 = np.float32
_SURROUND = np.full(2 * _REACH + 1, 1 / (2 * _REACH + 1), f32)
_SMOOTHING = np.pad(cv2.getGaussianKernel(3, 0.7).ravel(), _REACH - 1).astype(f32)


class Alignment(NamedTuple):
    """The best way to lay one thumbnail over another."""

    likeness: float  # their correlation there, from about 0.2 by chance to 1
    shift: tuple[float, float]  # (x, y), in shares of the frame's width and height
    rival: float  # the likeness at the next best peak, which is high if the picture repeats


def sampled(image: Image) -> Image:
    """A copy of some of a BGR frame's rows, which is far quicker to take than single pixels."""
    return image.take(_places(len(image), _SAMPLES * ROWS), axis=0)


class Thumbnail:
    """A frame's detail at one contrast throughout, so that light and palette count for little."""

    def __init__(self, samples: Image, stride: int = 2) -> None:
        """`samples` are from `sampled`. A cell is the mean of two by two, a `stride` apart."""
        self._samples = samples
        columns = _places(samples.shape[1], _SAMPLES * COLUMNS // stride)
        self.grey = _cells(samples.reshape(len(samples), -1), columns, stride)
        self._detail, length = _detail(self.grey, *_within_bars(self.grey))
        self.richness = length / self.grey.size**0.5  # from 0 if plain, to about 1

    def finer(self) -> "Thumbnail":
        """With cells of half the size, which tell one line of text from another."""
        return Thumbnail(self._samples, stride=1)

    def changed_share(self, before: "Thumbnail") -> float:
        """The share of the cells that changed by more than grain does, apart from the light."""
        return _changed_share(self.grey, before.grey)

    def likeness(self, before: "Thumbnail") -> float:
        """The correlation of the two as they lie."""
        return float(np.vdot(self._detail, before._detail))

    def best_likeness(self, before: "Thumbnail") -> float:
        """That of `aligned_with`, for less."""
        return float(self._likenesses(before).max())

    def aligned_with(self, before: "Thumbnail", must_move: bool = False) -> Alignment:
        """The best of all shifts of up to a third of the frame, which costs several thumbnails."""
        rows, columns = self.grey.shape
        reach_x, reach_y = columns // 3, rows // 3
        scores = self._likenesses(before)
        is_peak = scores == cv2.dilate(scores, np.ones((3, 3), np.uint8))
        is_peak[reach_y, reach_x] &= not must_move
        _, best, _, (column, row) = cv2.minMaxLoc(scores, is_peak.view(np.uint8))
        x = _summit(scores[row], column) - reach_x
        y = _summit(scores[:, column], row) - reach_y
        peaks = scores[is_peak]
        return Alignment(best, (x / columns, y / rows), float(peaks[peaks < best].max(initial=0)))

    def _likenesses(self, before: "Thumbnail") -> Array:
        """At each shift, with none in the middle."""
        product = cv2.mulSpectrums(self._spectrum, before._spectrum, 0, conjB=True)
        sums = cv2.idft(product, flags=cv2.DFT_REAL_OUTPUT | cv2.DFT_SCALE)
        places, gains = _shifts(self.grey.shape, sums.shape)
        return sums.take(places) * gains

    @lazy
    def _spectrum(self) -> Array:
        """With room beside the detail, so that no shift wraps around."""
        rows, columns = self.grey.shape
        padded = cv2.copyMakeBorder(
            self._detail, 0, rows // 3, 0, columns // 2, cv2.BORDER_CONSTANT
        )
        return cv2.dft(padded, nonzeroRows=rows)


@cache
def _shifts(cells: tuple[int, int], padded: tuple[int, int]) -> tuple[Array, Array]:
    """Each shift's place in a circular correlation, and its gain.

    That is by the overlap's root, so that a chance match is as high at one shift as at another.
    """
    rows, columns = cells
    down, across = (np.arange(-(side // 3), side // 3 + 1) for side in cells)
    overlaps = np.outer(1 - np.abs(down) / rows, 1 - np.abs(across) / columns)
    return np.add.outer(down % padded[0] * padded[1], across % padded[1]), overlaps**-0.5


@cache
def _places(pixels: int, count: int) -> Array:
    return (np.arange(count) * pixels // count).astype(np.uint32)


@kernel
def _cells(lines: Array, columns: Array, stride: int) -> Image:
    """From (rows, 3 × width), at those columns. The grey levels are OpenCV's."""
    grey = np.empty((len(lines) // (2 * stride), len(columns) // 2), np.uint8)
    for row in range(len(grey)):
        for column in range(grey.shape[1]):
            total = 2
            for y in range(2 * row, 2 * row + 2):
                for x in range(2 * column, 2 * column + 2):
                    line, at = np.uint64(y * stride), np.uint32(3) * columns[np.uint64(x)]
                    blue, green = lines[line, at], lines[line, at + np.uint32(1)]
                    red = lines[line, at + np.uint32(2)]
                    total += (3735 * blue + 19235 * green + 9798 * red + 2**14) >> 15
            grey[row, column] = total >> 2
    return grey


def _within_bars(grey: Image) -> tuple[int, int, int, int]:
    """(left, top, width, height). Black bars are left out: their edges are alike in every shot."""
    _, lit = cv2.threshold(grey, cv2.minMaxLoc(grey)[0] + _NOISE, 1, cv2.THRESH_BINARY)
    left, top, width, height = cv2.boundingRect(lit)
    # The outermost cells may be partly bar.
    return left + 1, top + 1, max(width - 2, 0), max(height - 2, 0)


@kernel
def _detail(grey: Image, left: int, top: int, width: int, height: int) -> tuple[Array, float]:
    """Each cell less its surround, over the usual size of that difference there; and the length.

    It is zero outside that box, and is scaled to a length of 1 if it had more.
    """
    detail = np.zeros(grey.shape, f32)
    if width == 0 or height == 0:
        return detail, 0.0
    levels = np.empty((height, width), f32)
    for row in range(height):
        line = grey[top + row, left:]
        for column in range(width):
            levels[row, column] = line[column]
    differences, sizes = _blurred(levels, _SMOOTHING), _blurred(levels, _SURROUND)
    for row in range(height):
        for column in range(width):
            differences[row, column] -= sizes[row, column]
            sizes[row, column] = abs(differences[row, column])
    usual, power = _blurred(sizes, _SURROUND), f32(0)
    for row in range(height):
        for column in range(width):
            differences[row, column] /= usual[row, column] + f32(_NOISE)
            power += differences[row, column] ** 2
    gain = f32(1 / max(np.sqrt(power), 1))
    for row in range(height):
        out = detail[top + row, left:]
        for column in range(width):
            out[column] = gain * differences[row, column]
    return detail, np.sqrt(power)


@kernel
def _blurred(levels: Array, weights: Array) -> Array:
    """By the same 2 × _REACH + 1 weights each way. OpenCV takes longer to set out than to blur."""
    height, width = levels.shape
    blurred = np.empty((height, width), f32)
    line = np.empty(width + 2 * _REACH, f32)
    rows = np.empty(2 * _REACH + 1, np.uint32)
    for row in range(height):
        for tap in range(2 * _REACH + 1):
            rows[tap] = _mirrored(row + tap - _REACH, height)
        a, b, c, d, e, f, g = rows
        for column in range(width):
            line[_REACH + column] = (
                weights[0] * (levels[a, column] + levels[g, column])
                + weights[1] * (levels[b, column] + levels[f, column])
                + weights[2] * (levels[c, column] + levels[e, column])
                + weights[3] * levels[d, column]
            )
        for tap in range(_REACH):
            line[tap] = line[_REACH + _mirrored(tap - _REACH, width)]
            line[_REACH + width + tap] = line[_REACH + _mirrored(width + tap, width)]
        for column in range(width):
            total = f32(0)
            for tap in range(2 * _REACH + 1):
                total += weights[tap] * line[column + tap]
            blurred[row, column] = total
    return blurred


@kernel
def _mirrored(index: int, count: int) -> int:
    """Beyond the ends, what lies as far within them."""
    while count > 1 and not 0 <= index < count:
        index = -index if index < 0 else 2 * (count - 1) - index
    return index if count > 1 else 0


@kernel
def _changed_share(after: Image, before: Image) -> float:
    """Changes are summed over three cells each way, and counted, which also gives their median."""
    rows, columns = after.shape
    most = 9 * 255
    counts = np.zeros(2 * most + 1, np.int32)
    line = np.empty(columns + 2, np.int32)
    for row in range(rows):
        line[:] = 0
        for near in range(row - 1, row + 2):
            new, old = after[_mirrored(near, rows)], before[_mirrored(near, rows)]
            for column in range(columns):
                line[column + 1] += np.int32(new[column]) - np.int32(old[column])
        line[0], line[-1] = line[2], line[-3]
        for column in range(columns):
            counts[most + line[column] + line[column + 1] + line[column + 2]] += 1
    median = reached = 0
    while reached + counts[median] <= after.size // 2:
        reached += counts[median]
        median += 1
    reach, same = int(9 * 2 * _NOISE), 0
    for total in range(max(median - reach, 0), min(median + reach + 1, len(counts))):
        same += counts[total]
    return 1 - same / after.size


def _summit(scores: Array, best: int) -> float:
    """The top of the parabola through the best score and its neighbours."""
    if not 0 < best < len(scores) - 1:
        return best
    before, top, after = scores[best - 1 : best + 2].tolist()
    bend = 2 * top - before - after
    return best + (after - before) / (2 * bend) if bend > 0 else best
