"""A least-squares polynomial through a window of samples around each sample, at any spacing."""

from typing import NamedTuple, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import exact_kernel


class Windows(NamedTuple):
    """The samples that each sample's polynomial goes through, and its degree: all (samples,)."""

    first: Array
    last: Array
    degree: Array


class Stretches(NamedTuple):
    """The first and last sample of the stretch that each sample is in: both (samples,)."""

    first: Array
    last: Array

    @classmethod
    def starting_at(cls, starts: Array) -> Self:
        """From a mask (samples,) of the samples that start a stretch."""
        numbers = np.cumsum(starts)
        return cls(
            np.searchsorted(numbers, numbers), np.searchsorted(numbers, numbers, "right") - 1
        )

    def windows(self, reach: int, degree: int) -> Windows:
        """`reach` samples on each side. At the end of a stretch the window slides inwards."""
        width = np.minimum(self.last - self.first, 2 * reach)
        first = np.minimum(np.maximum(np.arange(len(width)) - reach, self.first), self.last - width)
        return Windows(first, first + width, np.minimum(degree, width))


class LocalFits(NamedTuple):
    """Each sample's polynomial, at that sample's time. A derivative beyond its degree is NaN."""

    position: Array  # (samples, 2)
    velocity: Array  # (samples, 2)
    acceleration: Array  # (samples, 2)
    noise_gain: Array  # (samples,): the velocity's variance, for independent errors of variance 1
    squared_error: Array  # (samples,): summed over the window and both axes


def fit_locally(times: Array, points: Array, windows: Windows) -> LocalFits:
    """`times` (samples,) rise within each window. `points` is (samples, 2)."""
    derivatives, noise_gain, squared_error = _fit(
        np.ascontiguousarray(times, float), np.ascontiguousarray(points, float), *windows
    )
    position, velocity, acceleration = derivatives
    return LocalFits(position, velocity, acceleration, noise_gain, squared_error)


@exact_kernel
def _fit(
    times: Array, points: Array, firsts: Array, lasts: Array, degrees: Array
) -> tuple[Array, Array, Array]:
    """By polynomials that are orthogonal over the window's times, so that no system is solved.

    They follow from p₀ = 1 by pₖ₊₁(t) = (t − α) pₖ(t) − β pₖ₋₁(t), with t = 0 at the sample.
    """
    derivatives = np.zeros((3, len(times), 2))
    noise_gain = np.zeros(len(times))
    squared_error = np.zeros(len(times))
    widest = (lasts - firsts).max() + 1
    t = np.empty(widest)
    p = np.empty(widest)
    p_before = np.empty(widest)
    rest_x = np.empty(widest)  # what the polynomials so far leave unexplained
    rest_y = np.empty(widest)
    for sample in range(len(times)):
        first = firsts[sample]
        count = lasts[sample] - first + 1
        for n in range(count):
            t[n] = times[first + n] - times[sample]
            p[n] = 1.0
            p_before[n] = 0.0
            rest_x[n] = points[first + n, 0] - points[sample, 0]
            rest_y[n] = points[first + n, 1] - points[sample, 1]
        at_zero = (1.0, 0.0, 0.0)  # pₖ and its first two derivatives
        at_zero_before = (0.0, 0.0, 0.0)
        norm_before = 1.0
        error = 0.0
        for _ in range(degrees[sample] + 1):
            norm = moment = along_x = along_y = 0.0
            for n in range(count):
                norm += p[n] * p[n]
                moment += t[n] * p[n] * p[n]
                along_x += rest_x[n] * p[n]
                along_y += rest_y[n] * p[n]
            weight_x = along_x / norm
            weight_y = along_y / norm
            for order in range(3):
                derivatives[order, sample, 0] += weight_x * at_zero[order]
                derivatives[order, sample, 1] += weight_y * at_zero[order]
            noise_gain[sample] += at_zero[1] ** 2 / norm

            alpha = moment / norm
            beta = norm / norm_before
            error = 0.0
            for n in range(count):
                rest_x[n] -= weight_x * p[n]
                rest_y[n] -= weight_y * p[n]
                error += rest_x[n] ** 2 + rest_y[n] ** 2
                p[n], p_before[n] = (t[n] - alpha) * p[n] - beta * p_before[n], p[n]
            at_zero_next = (
                -alpha * at_zero[0] - beta * at_zero_before[0],
                at_zero[0] - alpha * at_zero[1] - beta * at_zero_before[1],
                2 * at_zero[1] - alpha * at_zero[2] - beta * at_zero_before[2],
            )
            at_zero, at_zero_before = at_zero_next, at_zero
            norm_before = norm
        squared_error[sample] = error
        if degrees[sample] == 0:
            noise_gain[sample] = np.nan
        for axis in range(2):
            derivatives[0, sample, axis] += points[sample, axis]
            for order in range(degrees[sample] + 1, 3):
                derivatives[order, sample, axis] = np.nan
    return derivatives, noise_gain, squared_error
