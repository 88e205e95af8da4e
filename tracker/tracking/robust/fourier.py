"""The patch's Fourier transform, evaluated at any grid of points by two small matrix products.

At this size that beats an FFT, the more so for a filter that covers only part of the patch.
A spectrum is (channels, 2, frequencies): real and imaginary parts apart, so that loops vectorise.
"""

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.robust.pose import CELLS

ACROSS = np.fft.rfftfreq(CELLS)  # cycles a cell; the other half follows by symmetry
DOWN = np.fft.fftfreq(CELLS)
FREQUENCIES = len(DOWN) * len(ACROSS)


def centered(count: int, spacing: float = 1.0) -> Array:
    return (np.arange(count) - (count - 1) / 2) * spacing


class Transform:
    """Between spectra and values at the points (xs, ys), in cells from the patch's centre."""

    def __init__(self, xs: Array, ys: Array) -> None:
        angles = -2 * np.pi * np.outer(xs, ACROSS)
        self._across = np.array([np.cos(angles), np.sin(angles)], np.float32)
        angles = -2 * np.pi * np.outer(DOWN, ys)
        cos, sin = np.cos(angles), np.sin(angles)
        self._down = np.block([[cos, -sin], [sin, cos]]).astype(np.float32)
        counted = np.where((ACROSS == 0) | (ACROSS == 0.5), 1, 2) / CELLS**2
        self._back_across = np.ascontiguousarray(
            (self._across * counted).swapaxes(1, 2), np.float32
        )
        self._back_down = self._down.T.copy()

    def forward(self, values: Array) -> Array:
        halfway = (values[:, None] @ self._across).reshape(len(values), -1, len(ACROSS))
        return (self._down @ halfway).reshape(len(values), 2, FREQUENCIES)

    def backward(self, spectra: Array) -> Array:
        halfway = self._back_down @ spectra.reshape(len(spectra), -1, len(ACROSS))
        parts = halfway.reshape(len(spectra), 2, -1, len(ACROSS)) @ self._back_across
        return parts[:, 0] + parts[:, 1]


WHOLE = Transform(centered(CELLS), centered(CELLS))
