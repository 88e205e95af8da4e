"""Noticing a cut: a frame that has little to do with the one before."""

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel

_CELLS_ACROSS = 12
_CELLS_DOWN = 8
_CELL = 3  # samples each way
_LEVELS = 8  # in each channel of a palette
# A swinging camera changes the layout but keeps the colours, and a change of light does the reverse.
_UNRELATED_BELOW = 0.3  # the correlation of two layouts
_RELATED_ABOVE = 0.7  # between the two, the colours decide
_SAME_COLOURS_ABOVE = 0.7  # the intersection of two palettes
_FLAT = 4.0  # levels of contrast, below which a picture is too plain to judge


class Impression:
    """A frame's layout of light and dark, and its colours, from a few hundred of its pixels."""

    def __init__(self, image: Image) -> None:
        size = _CELL * _CELLS_ACROSS, _CELL * _CELLS_DOWN
        self._samples = cv2.resize(image, size, interpolation=cv2.INTER_NEAREST)

    def has_colours_of(self, other: "Impression") -> bool:
        shared = np.minimum(self._palette(), other._palette())
        return bool(shared.sum() > _SAME_COLOURS_ABOVE)

    def is_cut_from(self, before: "Impression") -> bool:
        correlation = _correlation(self._samples, before._samples)
        if correlation > _RELATED_ABOVE:
            return False
        return correlation < _UNRELATED_BELOW or not self.has_colours_of(before)

    def _palette(self) -> Array:
        """The share of the samples in each bin of colour."""
        counts = cv2.calcHist([self._samples], [0, 1, 2], None, [_LEVELS] * 3, [0, 256] * 3)
        return counts / counts.sum()


class CutWatch:
    """It remembers an impression of the last frame."""

    def __init__(self, image: Image) -> None:
        self._latest = Impression(image)

    def is_cut(self, image: Image) -> bool:
        """Given each frame in turn."""
        before = self._latest
        self._latest = Impression(image)
        return self._latest.is_cut_from(before)


@kernel
def _correlation(first_samples: Image, second_samples: Image) -> float:
    first = _layout(first_samples)
    second = _layout(second_samples)
    plain = _FLAT**2 * first.size
    spread = np.sqrt(((first * first).sum() + plain) * ((second * second).sum() + plain))
    return ((first * second).sum() + plain) / spread


@kernel
def _layout(samples: Image) -> Array:
    """The brightness of each cell, less their mean."""
    cells = np.zeros((_CELLS_DOWN, _CELLS_ACROSS))
    for row in range(samples.shape[0]):
        for column in range(samples.shape[1]):
            blue, green, red = samples[row, column]
            cells[row // _CELL, column // _CELL] += 0.11 * blue + 0.59 * green + 0.3 * red
    return (cells - cells.mean()) / _CELL**2
