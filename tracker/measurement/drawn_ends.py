"""Reconciling a box that the user drew with the tracked boxes that follow it.

A hand and a tracker seldom centre on the same point of a target. At the end of a stretch, where a
keyframe usually is, an offset of a few pixels would read as a burst of speed.
"""

import numpy as np

from tracker.base.arrays import Array

_LARGEST_OFFSET_PX = 12.0  # beyond this it is real motion, such as a kick
_FEWEST_TRACKED = 10
_MOST_TRACKED = 16


def reconciled(times: Array, pixels: Array, starts: Array, drawn: Array) -> Array:
    """`pixels` (samples, 2), with each drawn end of a tracked stretch moved towards its course.

    `starts` and `drawn` are masks (samples,).
    """
    pixels = pixels.copy()
    firsts = np.flatnonzero(starts)
    stops = np.append(firsts[1:], len(starts))
    is_long = stops - firsts > _FEWEST_TRACKED
    for first, stop in zip(firsts[is_long], stops[is_long], strict=True):
        stretch = np.arange(first, stop)
        for inwards in (stretch[: _MOST_TRACKED + 1], stretch[::-1][: _MOST_TRACKED + 1]):
            if drawn[inwards[0]] and not drawn[inwards[1:]].any():
                pixels[inwards[0]] = _corrected_first(times[inwards], pixels[inwards])
    return pixels


def _corrected_first(times: Array, pixels: Array) -> Array:
    """The first point, moved towards its prediction as far as the prediction can be trusted.

    Each step's velocity, as a complex number, is predicted as uₖ = a uₖ₊₁ + b uₖ₊₂ + c. That is
    exact for a line, a fall, a turn and a swing, none of which one polynomial could extend as well.
    """
    points = pixels @ (1, 1j)
    gaps = np.diff(times) / (times[1] - times[0])
    steps = np.diff(points) / gaps
    following = np.column_stack([steps[1:-1], steps[2:], np.ones(len(steps) - 2)])
    weights, *_ = np.linalg.lstsq(following[1:], steps[1:-2])
    misses = steps[:-2] - following @ weights
    variance = np.sum(np.abs(misses[1:]) ** 2) / (len(misses) - 1 - len(weights))
    miss = misses[0]
    if not 2 * variance < abs(miss) ** 2 < _LARGEST_OFFSET_PX**2:
        return pixels[0]
    point = points[0] + miss * (1 - 2 * variance / abs(miss) ** 2)
    return np.array([point.real, point.imag])
