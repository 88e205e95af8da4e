"""Finding dissolves: frames that mix two pictures which have nothing in common.

In a dissolve from a to b, frame k of n is (1 − w) a + w b, with w = k / n. Its coarse detail shows
that directly. Its fine detail moves too much for that, but the energy of that detail still dips, to
(1 − w)² E(a) + w² E(b), however the two shots move.
"""

from typing import NamedTuple, Self

import cv2
import numpy as np

from tracker.base.arrays import Array, Image

_LENGTHS = np.unique(np.round(4 * 1.15 ** np.arange(24)).astype(int))  # frames, up to 100
_FINE, _COARSE = (0.8, 3.0), (2.0, 12.0)  # cells: each band lies between two blurs
_GRAIN = 0.5  # the energy of a cell's noise
_ENERGY_WEIGHT = 2
_LIKENESS_WEIGHT = 2  # of the two ends' correlation, since a slow drift is also a straight blend
_MOST_MISFIT = 0.74  # lower misses dissolves of quick motion; higher takes some pans for one

HISTORY = int(_LENGTHS[-1]) + 1


class Bands(NamedTuple):
    """A thumbnail's detail at two scales. Both are linear in its grey levels."""

    fine: Array
    coarse: Array
    energy: float  # of `fine`

    @classmethod
    def of(cls, grey: Image) -> Self:
        levels = grey.astype(np.float32)
        fine = _band(levels, *_FINE)[1::2, 1::2].ravel()
        halved = cv2.resize(levels, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        coarse = _band(halved, *np.divide(_COARSE, 2)).ravel()
        return cls(fine, coarse, float(fine @ fine) + _GRAIN * len(fine))


def _band(levels: Array, finest: float, coarsest: float) -> Array:
    return cv2.GaussianBlur(levels, (0, 0), finest) - cv2.GaussianBlur(levels, (0, 0), coarsest)


def dissolve_length(recent: tuple[Bands, ...]) -> tuple[int, float]:
    """How many frames ago a dissolve began that has reached the last of these, or 0; its misfit."""
    last = recent[-1]
    energies = np.array([each.energy for each in recent])
    best, least_misfit = 0, _MOST_MISFIT
    for length in _LENGTHS[len(recent) > _LENGTHS].tolist():
        first = recent[-1 - length]
        shared = float(first.fine @ last.fine)
        misfit = _LIKENESS_WEIGHT * max(shared, 0) / (first.energy * last.energy) ** 0.5
        if misfit >= least_misfit:
            continue
        w = np.arange(1, length) / length
        expected = (1 - w) ** 2 * first.energy + w**2 * last.energy + 2 * w * (1 - w) * shared
        errors = np.log(energies[-length:-1] / expected)
        misfit += _ENERGY_WEIGHT * (errors @ errors / len(w)) ** 0.5
        if misfit < least_misfit:
            change = last.coarse - first.coarse
            between = np.array([each.coarse for each in recent[-length:-1]])
            residuals = between - first.coarse - np.outer(w, change)
            misfit += (np.vdot(residuals, residuals) / len(w) / (change @ change + 1e-6)) ** 0.5
        if misfit < least_misfit:
            best, least_misfit = length, misfit
    return best, least_misfit
