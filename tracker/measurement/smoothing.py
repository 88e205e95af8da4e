"""Choosing, for each sample, how much to smooth.

The path is cut at its corners. Then ever smoother polynomials are tried, for as long as their
velocities differ from those of all the sharper ones by no more than noise would (Lepski's method).
Points are in pixels, where a tracker's errors are alike in both directions.
"""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import exact_kernel
from tracker.measurement.local_fits import LocalFits, Stretches, Windows, fit_locally

# The reach and the degree of each polynomial, from the sharpest to the smoothest.
_LADDER = ((2, 4), (3, 4), (4, 4), (5, 4), (3, 2), (5, 2), (10, 2), (20, 2))
_NEIGHBOURS = 6  # on each side, whose evidence is pooled
_MOST_CHANGE = 8.0  # in variances: generous, since a tracker's errors last for several frames
_MOST_SLOWING = 0.8  # in standard deviations: strict, since noise averages out of it
_LEAST_NOISE_PX = 0.08
_ASSUMED_NOISE_PX = 0.5  # for a track too short to show its own
_ROUNDING_PX = 0.002  # boxes are stored to a thousandth of a pixel
_CORNER_SIDES = (5, 10)  # samples: for corners that are close together, and then for faint ones
_CORNER_RATIO = 4.0
_CORNER_VARIANCES = 20.0


class Smoothing(NamedTuple):
    """What was chosen for each sample."""

    windows: Windows
    noise: Array  # (samples,): the variance of a coordinate's error, in square pixels


def choose_smoothing(times: Array, pixels: Array, starts: Array) -> Smoothing:
    """`starts` (samples,) marks the samples that start a stretch. No window reaches across one."""
    stretches = Stretches.starting_at(starts)
    scatter = _scatter(times, pixels, stretches)
    for side in _CORNER_SIDES:
        corners = _corners(times, pixels, stretches, _usual_noise(scatter), side)
        if corners.any():
            starts = starts | corners
            stretches = Stretches.starting_at(starts)
            scatter = _scatter(times, pixels, stretches)
    nearby = stretches.windows(_NEIGHBOURS, 0)
    noise = np.maximum(_means(scatter, nearby.first, nearby.last), _usual_noise(scatter))

    chosen = np.array(stretches.windows(*_LADDER[0]))
    agrees = np.ones(len(times), bool)
    tried: list[LocalFits] = []
    for reach, degree in _LADDER:
        windows = stretches.windows(reach, degree)
        fits = fit_locally(times, pixels, windows)
        for sharper in tried:
            agrees &= _within_noise(fits.velocity, sharper, noise, nearby)
        if not agrees.any():
            break
        np.copyto(chosen, windows, where=agrees)
        tried.append(fits)
    return Smoothing(Windows(*chosen), noise)


def usual_noise(times: Array, pixels: Array, starts: Array) -> float:
    """The variance of a coordinate's error over the whole path, in square pixels."""
    return _usual_noise(_scatter(times, pixels, Stretches.starting_at(starts)))


def _within_noise(velocity: Array, sharper: LocalFits, noise: Array, nearby: Windows) -> Array:
    """A mask (samples,). Flattening slows every sample of a turn, so that is tested for apart."""
    change, slowing = _differences(velocity, sharper.velocity, sharper.noise_gain)
    changes_little = _means(change, nearby.first, nearby.last) <= _MOST_CHANGE * noise
    slows_little = _means(slowing, nearby.first, nearby.last) <= _MOST_SLOWING * np.sqrt(noise)
    return changes_little & slows_little


@exact_kernel
def _differences(smoother: Array, sharper: Array, noise_gain: Array) -> tuple[Array, Array]:
    """Of two velocities, scaled by the noise gain: the mean square, and the part along the way."""
    change = np.empty(len(smoother))
    slowing = np.empty(len(smoother))
    for n in range(len(smoother)):
        x, y = smoother[n, 0], smoother[n, 1]
        lost_x, lost_y = sharper[n, 0] - x, sharper[n, 1] - y
        change[n] = (lost_x**2 + lost_y**2) / (2 * noise_gain[n])
        slowing[n] = (lost_x * x + lost_y * y) / np.sqrt((x**2 + y**2) * noise_gain[n])
    return change, slowing


def _scatter(times: Array, pixels: Array, stretches: Stretches) -> Array:
    """The variance about a polynomial that follows almost any motion. NaN in a short stretch."""
    windows = stretches.windows(3, 4)
    spare = 2 * (windows.last - windows.first - windows.degree)
    return fit_locally(times, pixels, windows).squared_error / np.where(spare, spare, np.nan)


def _usual_noise(scatter: Array) -> float:
    """Boxes that are interpolated or stand still have no scatter, and say nothing of the others."""
    if np.isnan(scatter).all():
        return _ASSUMED_NOISE_PX**2
    noisy = scatter[scatter > _ROUNDING_PX**2]
    # A few such windows are no more than the corners of an exact path.
    usual = float(np.median(noisy)) if len(noisy) > len(scatter) / 10 else 0.0
    return max(usual, _LEAST_NOISE_PX**2)


def _corners(times: Array, pixels: Array, stretches: Stretches, noise: float, side: int) -> Array:
    """A mask of the samples just after a corner, such as a bounce.

    There, two parabolas that meet fit far better than one quartic. Two that do not meet are only
    a jump of the box.
    """

    def fit(first: Array, last: Array, degree: int) -> LocalFits:
        return fit_locally(times, pixels, Windows(first, last, np.minimum(degree, last - first)))

    samples = np.arange(len(times))
    first = np.maximum(samples - side, stretches.first)
    last = np.minimum(samples + side - 1, stretches.last)
    previous = np.maximum(samples - 1, first)
    before = fit(first, previous, 2)
    after = fit(samples, last, 2)
    error = before.squared_error + after.squared_error
    # Where corners are close together, most of the track's scatter is theirs and is no noise.
    margin = _CORNER_VARIANCES * np.minimum(noise, 2 * error + _LEAST_NOISE_PX**2)
    is_better = fit(first, last, 4).squared_error > _CORNER_RATIO * error + margin
    turn = (after.velocity - before.velocity) * (times - times[previous])[:, None]
    gap = after.position - before.position - turn / 2  # half way between the two samples
    meet = _dot(gap, gap) < _dot(turn, turn)
    has_sides = (samples - first >= 3) & (last - samples >= 2)

    candidates = np.flatnonzero(has_sides & is_better & meet)
    corners = np.zeros(len(times), bool)
    for sample in candidates[np.argsort(error[candidates])]:
        corners[sample] = not corners[max(0, sample - side + 2) : sample + side - 1].any()
    return corners


@exact_kernel
def _means(values: Array, firsts: Array, lasts: Array) -> Array:
    """Over each window, both ends included. NaN counts as 0."""
    sums = np.zeros(len(values) + 1)
    for n in range(len(values)):
        sums[n + 1] = sums[n] + (values[n] if np.isfinite(values[n]) else 0.0)
    means = np.empty(len(values))
    for n in range(len(values)):
        means[n] = (sums[lasts[n] + 1] - sums[firsts[n]]) / (lasts[n] + 1 - firsts[n])
    return means


def _dot(one: Array, other: Array) -> Array:
    return one[:, 0] * other[:, 0] + one[:, 1] * other[:, 1]
