"""The patch's Fourier transform, evaluated at any grid of points by two small matrix products.

At this size that beats an FFT, the more so for a filter that covers only part of the patch.
The highest frequencies are left out, since a response as smooth as the label has next to none.
A spectrum is (channels, 2, frequencies): real and imaginary parts apart, so that loops vectorise.
"""

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.imaging.pose import CELLS

_HIGHEST = 15  # cycles across the patch
ACROSS = np.arange(_HIGHEST + 1) / CELLS  # cycles a cell; the other half follows by symmetry
DOWN = np.arange(-_HIGHEST, _HIGHEST + 1) / CELLS
FREQUENCIES = len(DOWN) * len(ACROSS)


def centered(count: int, spacing: float = 1.0) -> Array:
    return (np.arange(count) - (count - 1) / 2) * spacing


class Transform:
    """Between spectra and values at the points (xs, ys), in cells from the patch's centre."""

    def __init__(self, xs: Array, ys: Array, window: Array | float = 1.0) -> None:
        """On their way forward, values are weighted by `window` along each axis."""
        weights = np.reshape(window, (-1, 1))
        # Each number of the first product is a (real, imaginary) pair, side by side.
        angles = -2 * np.pi * np.outer(xs, ACROSS)
        across = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        self._across = (weights * across.reshape(len(xs), -1)).astype(np.float32)
        angles = -2 * np.pi * np.outer(DOWN, ys)
        cos, sin = np.cos(angles), np.sin(angles)
        real = np.stack([cos, -sin], axis=2)
        imaginary = np.stack([sin, cos], axis=2)
        down = np.vstack([real, imaginary])
        self._down = (weights * down).reshape(len(down), -1).astype(np.float32)
        # Every frequency across but 0 stands for its mirror image too.
        counted = np.where(ACROSS == 0, 1, 2) / CELLS**2
        self._back_across = (across * counted).reshape(len(xs), -1).T.astype(np.float32, order="C")
        self._back_down = down.reshape(len(down), -1).T.astype(np.float32, order="C")

    def forward(self, values: Array) -> Array:
        """Spectra, from values (channels, ys, xs)."""
        channels, _, columns = values.shape
        halfway = values.reshape(-1, columns) @ self._across
        spectra = self._down @ halfway.reshape(channels, -1, len(ACROSS))
        return spectra.reshape(channels, 2, FREQUENCIES)

    def backward(self, spectra: Array) -> Array:
        """Values (channels, ys, xs), from spectra."""
        channels = len(spectra)
        halfway = self._back_down @ spectra.reshape(channels, -1, len(ACROSS))
        values = halfway.reshape(-1, 2 * len(ACROSS)) @ self._back_across
        return values.reshape(channels, -1, values.shape[-1])
