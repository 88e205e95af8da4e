"""The patch's Fourier transform, evaluated at any grid of points by two small matrix products.

At this size that beats an FFT, the more so for a filter that covers only part of the patch.
The highest frequencies are left out, since a response as smooth as the label has next to none.
A spectrum is (channels, 2, frequencies): real and imaginary parts apart, so that loops vectorise.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array

_HIGHEST = 0.375  # cycles a cell


class Frequencies(NamedTuple):
    """Those that are kept, in cycles a cell."""

    across: Array  # from 0 up; the other half follows by symmetry
    down: Array


def frequencies_of(period: int) -> Frequencies:
    """For a patch that is `period` cells across."""
    cycles = int(_HIGHEST * period)
    return Frequencies(np.arange(cycles + 1) / period, np.arange(-cycles, cycles + 1) / period)


def centered(count: int, spacing: float = 1.0) -> Array:
    return (np.arange(count) - (count - 1) / 2) * spacing


class Transform:
    """Between spectra and values at the points (xs, ys), in cells from the patch's centre."""

    def __init__(self, xs: Array, ys: Array, period: int) -> None:
        """The patch is `period` cells across. Where there are no points, it is taken to be zero."""
        frequencies = frequencies_of(period)
        self._columns = len(frequencies.across)
        # Each number of the first product is a (real, imaginary) pair, side by side.
        angles = -2 * np.pi * np.outer(xs, frequencies.across)
        across = np.stack([np.cos(angles), np.sin(angles)], axis=1)
        self._across = across.reshape(len(xs), -1).astype(np.float32)
        angles = -2 * np.pi * np.outer(frequencies.down, ys)
        cos, sin = np.cos(angles), np.sin(angles)
        real = np.stack([cos, -sin], axis=2)
        imaginary = np.stack([sin, cos], axis=2)
        self._down = np.vstack([real, imaginary]).reshape(-1, 2 * len(ys)).astype(np.float32)
        # Every frequency across but 0 stands for its mirror image too.
        counted = np.where(frequencies.across == 0, 1, 2) / period**2
        self._back_across = (across * counted).reshape(len(xs), -1).T.astype(np.float32, order="C")
        self._back_down = self._down.T.copy()

    def forward(self, values: Array) -> Array:
        """Spectra, from values (channels, ys, xs)."""
        channels, _, columns = values.shape
        halfway = values.reshape(-1, columns) @ self._across
        spectra = self._down @ halfway.reshape(channels, -1, self._columns)
        return spectra.reshape(channels, 2, -1)

    def backward(self, spectra: Array) -> Array:
        """Values (channels, ys, xs), from spectra."""
        channels = len(spectra)
        halfway = self._back_down @ spectra.reshape(channels, -1, self._columns)
        values = halfway.reshape(-1, 2 * self._columns) @ self._back_across
        return values.reshape(channels, -1, values.shape[-1])


@cache
def grid_transform(side: int, period: int, spacing: float = 1.0) -> Transform:
    """For side × side points about the patch's centre, which are `spacing` cells apart."""
    places = centered(side, spacing)
    return Transform(places, places, period)
