"""Small pictures of frames' detail, and how well two of them can be laid over each other."""

from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image

_SAMPLES = 256, 192  # so few that a large frame costs little more than a small one
_NOISE = 1.5  # grey levels
_SURROUND = 7, 7  # cells
_SMOOTHING = 0.7  # cells


class Alignment(NamedTuple):
    """The best way to lay one thumbnail over another."""

    likeness: float  # their correlation there, from about 0.2 by chance to 1
    shift: tuple[float, float]  # (x, y), in shares of the frame's width and height
    rival: float  # the likeness at the next best peak, which is high if the picture repeats


def sampled(image: Image) -> Image:
    """The grey levels at a grid of a BGR frame's pixels, the same for every shape of frame."""
    samples = cv2.resize(image, _SAMPLES, interpolation=cv2.INTER_NEAREST)
    return cv2.cvtColor(samples, cv2.COLOR_BGR2GRAY)


class Thumbnail:
    """A frame's detail at one contrast throughout, so that light and palette count for little."""

    def __init__(self, samples: Image, stride: int = 2) -> None:
        """`samples` are from `sampled`. A cell is the mean of two by two, a `stride` apart."""
        self._samples = samples
        taken = samples[::stride, ::stride]
        self.grey = cv2.resize(taken, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        self._detail = np.zeros(self.grey.shape, np.float32)
        inside = _within_bars(self.grey)
        if self.grey[inside].size:
            self._detail[inside] = _detail(self.grey[inside])
        length = cv2.norm(self._detail)
        self.richness = length / self.grey.size**0.5  # from 0 if plain, to about 1
        self._detail /= max(length, 1)

    def finer(self) -> "Thumbnail":
        """With cells of half the size, which tell one line of text from another."""
        return Thumbnail(self._samples, stride=1)

    def changed_share(self, before: "Thumbnail") -> float:
        """The share of the cells that changed by more than grain does, apart from the light."""
        change = cv2.blur(self.grey.astype(np.float32) - before.grey, (3, 3)).ravel()
        median = np.partition(change, len(change) // 2)[len(change) // 2]  # np.median is far slower
        return np.count_nonzero(np.abs(change - median) > 2 * _NOISE) / len(change)

    def likeness(self, before: "Thumbnail") -> float:
        """The correlation of the two as they lie."""
        return float(np.vdot(self._detail, before._detail))

    def aligned_with(self, before: "Thumbnail", must_move: bool = False) -> Alignment:
        """The best of all shifts of up to a third of the frame, which costs several thumbnails."""
        rows, columns = self.grey.shape
        reach_x, reach_y = columns // 3, rows // 3
        overlaps = np.outer(
            1 - np.abs(np.arange(-reach_y, reach_y + 1)) / rows,
            1 - np.abs(np.arange(-reach_x, reach_x + 1)) / columns,
        )
        margins = reach_y, reach_y, reach_x, reach_x
        padded = cv2.copyMakeBorder(self._detail, *margins, cv2.BORDER_CONSTANT)
        # By the overlap's root, so that a chance match is as high at one shift as at another.
        scores = cv2.matchTemplate(padded, before._detail, cv2.TM_CCORR) / np.sqrt(overlaps)
        is_peak = scores == cv2.dilate(scores, np.ones((3, 3), np.uint8))
        is_peak[reach_y, reach_x] &= not must_move
        _, best, _, (column, row) = cv2.minMaxLoc(scores, is_peak.view(np.uint8))
        x = _summit(scores[row], column) - reach_x
        y = _summit(scores[:, column], row) - reach_y
        peaks = scores[is_peak]
        return Alignment(best, (x / columns, y / rows), float(peaks[peaks < best].max(initial=0)))


def _within_bars(grey: Image) -> tuple[slice, slice]:
    """Black bars are left out, since their edges are alike in every shot."""
    _, lit = cv2.threshold(grey, cv2.minMaxLoc(grey)[0] + _NOISE, 1, cv2.THRESH_BINARY)
    left, top, width, height = cv2.boundingRect(lit)
    # The outermost cells may be partly bar.
    return slice(top + 1, top + max(height - 1, 0)), slice(left + 1, left + max(width - 1, 0))


def _detail(grey: Image) -> Array:
    """Each cell less its surround, over the usual size of that difference there."""
    levels = grey.astype(np.float32)
    detail = cv2.GaussianBlur(levels, (3, 3), _SMOOTHING) - cv2.blur(levels, _SURROUND)
    return detail / (cv2.blur(np.abs(detail), _SURROUND) + _NOISE)


def _summit(scores: Array, best: int) -> float:
    """The top of the parabola through the best score and its neighbours."""
    if not 0 < best < len(scores) - 1:
        return best
    before, top, after = scores[best - 1 : best + 2].tolist()
    bend = 2 * top - before - after
    return best + (after - before) / (2 * bend) if bend > 0 else best
