"""Finding dissolves: frames that mix two pictures which have nothing in common.

In a dissolve from a to b, frame k of n is (1 − w) a + w b, with w = k / n. Its coarse detail shows
that directly. Its fine detail moves too much for that, but the energy of that detail still dips, to
(1 − w)² E(a) + w² E(b), however the two shots move.
"""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.video.thumbnails import COLUMNS, ROWS

_LENGTHS = np.unique(np.round(4 * 1.15 ** np.arange(24)).astype(int))  # frames, up to 100
_FINE, _COARSE = (0.8, 3.0), (2.0, 12.0)  # cells: each band lies between two blurs
_GRAIN = 0.5  # the energy of a cell's noise
_ENERGY_WEIGHT = 2
_LIKENESS_WEIGHT = 2  # of the two ends' correlation, since a slow drift is also a straight blend
_MOST_MISFIT = 0.74  # lower misses dissolves of quick motion; higher takes some pans for one

HISTORY = int(_LENGTHS[-1]) + 1
f32 = np.float32


def _blurred_and_halved(count: int) -> Array:
    """(2 bands, 2 blurs, count / 2, count): what the blurs do along one side, as matrices."""

    def blur(side: int, sigma: float) -> Array:
        return cv2.GaussianBlur(np.eye(side), (1, 0), 0, sigmaY=sigma)

    halving = np.eye(count // 2).repeat(2, axis=1) / 2
    fine = [blur(count, sigma)[1::2] for sigma in _FINE]
    coarse = [blur(count // 2, sigma / 2) @ halving for sigma in _COARSE]
    return np.array([fine, coarse], f32)


# Both bands are linear in the grey levels: _DOWN @ levels @ _ACROSS, with the blurs side by side.
_ACROSS = _blurred_and_halved(COLUMNS).reshape(2, COLUMNS, COLUMNS).swapaxes(1, 2).copy()
_SIGNS = np.array([1, -1], f32)
_DOWN = (_blurred_and_halved(ROWS).transpose(0, 2, 3, 1) * _SIGNS).reshape(2, ROWS // 2, -1)
_CELLS = ROWS * COLUMNS // 4


@dataclass
class _Store:
    bands: Array  # (room, 2, cells): the fine and the coarse detail of each frame
    energies: Array  # (room,), of the fine detail
    used: int = 0


class Recent(NamedTuple):
    """The detail of the latest frames. It never changes, so detectors may share it."""

    store: _Store = _Store(np.zeros((0, 2, _CELLS), f32), np.zeros(0))
    start: int = 0
    stop: int = 0

    def followed_by(self, grey: Image) -> "Recent":
        """With one more thumbnail. Frames are copied only if the place after them is not free."""
        store, start, stop = self.store, max(self.start, self.stop + 1 - HISTORY), self.stop
        if stop < store.used or stop == len(store.bands):
            count = stop - start
            room = 2 * count + 8
            store = _Store(np.zeros((room, 2, _CELLS), f32), np.zeros(room))
            store.bands[:count] = self.store.bands[start:stop]
            store.energies[:count] = self.store.energies[start:stop]
            start, stop = 0, count
        halfway = (grey.astype(f32) @ _ACROSS).reshape(2, 2 * ROWS, -1)
        bands = store.bands[stop] = (_DOWN @ halfway).reshape(2, _CELLS)
        store.energies[stop] = float(bands[0] @ bands[0]) + _GRAIN * _CELLS
        store.used = stop + 1
        return Recent(store, start, stop + 1)

    def dissolve_length(self) -> tuple[int, float]:
        """How many frames ago a dissolve began that has reached the last, or 0; and its misfit."""
        store, start, stop = self
        return _best_fit(store.bands[start:stop], store.energies[start:stop])


@kernel
def _best_fit(bands: Array, energies: Array) -> tuple[int, float]:
    last = len(bands) - 1
    best, least_misfit = 0, _MOST_MISFIT
    for length in _LENGTHS:
        first = last - length
        if first < 0:
            break
        shared = f32(0)
        for cell in range(_CELLS):
            shared += bands[first, 0, cell] * bands[last, 0, cell]
        misfit = (
            _LIKENESS_WEIGHT * max(float(shared), 0.0) / np.sqrt(energies[first] * energies[last])
        )
        allowed = (length - 1) * (max(least_misfit - misfit, 0.0) / _ENERGY_WEIGHT) ** 2
        errors = 0.0
        for step in range(1, length):
            w = step / length
            ends = (1 - w) ** 2 * energies[first] + w**2 * energies[last]
            errors += np.log(energies[first + step] / (ends + 2 * w * (1 - w) * shared)) ** 2
            if errors > allowed:
                break
        misfit += _ENERGY_WEIGHT * np.sqrt(errors / (length - 1))
        if errors < allowed:
            misfit += _unblended(bands, first, last)
            if misfit < least_misfit:
                best, least_misfit = length, misfit
    return best, least_misfit


@kernel
def _unblended(bands: Array, first: int, last: int) -> float:
    """How far the coarse detail between two frames is from their blend, over their difference."""
    before, after = bands[first, 1], bands[last, 1]
    change, residuals = f32(0), f32(0)
    for cell in range(_CELLS):
        change += (after[cell] - before[cell]) ** 2
    for frame in range(first + 1, last):
        between, w = bands[frame, 1], f32((frame - first) / (last - first))
        for cell in range(_CELLS):
            residuals += (between[cell] - before[cell] - w * (after[cell] - before[cell])) ** 2
    return np.sqrt(residuals / (last - first - 1) / (change + 1e-6))
