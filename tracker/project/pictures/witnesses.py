"""What moving things say of a hold, which the pictures alone cannot tell from a still scene.

After a recorder's stall a target is as far on as the timestamps say. After the repeat of a
conversion it is one picture on. One that turns, slows down or creeps says nothing. Where a
conversion dropped a picture, a target is two pictures on, and that frame is a *skip*.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array

_LEAST_STEP_PX = 1.4  # a picture: something slow that is drawn on whole pixels moves by 1
_MOST_MISFIT = 0.5  # of a velocity, as a share of those beside it
_USUAL_MISFIT = 0.05
_MOST_DRIFT = 0.4  # during a hold, as a share of the step across it
_LEAST_SKIP_PX = 2 * _LEAST_STEP_PX  # of the steps beside it, or rounding alone could double one
_SKIP_MISFIT = 0.2  # of half of a skip, as a share of the steps beside it


class Path(NamedTuple):
    """Where something was seen."""

    frames: Array  # (samples,), rising
    pixels: Array  # (samples, 2)


class Testimony(NamedTuple):
    """The arrays are (holds,)."""

    stalled: Array  # from 1 if time surely ran on, to −1 if it surely stood; NaN if none can tell
    is_crossed: Array  # whether any path goes across it
    is_denied: Array  # whether something moved during it


def testimony(paths: Iterable[Path], held: Array, ends: Array, times_s: Array) -> Testimony:
    """`held` is a mask (frames,), and `ends` (holds,) are the frames just after each hold."""
    pictures = np.cumsum(~held)
    running_s = times_s[~held][pictures - 1]
    standing_s = np.cumsum(np.diff(times_s, prepend=0) * ~held)
    sums, counts = np.zeros((2, len(ends)))
    is_crossed, is_denied = np.zeros((2, len(ends)), bool)
    for frames, pixels in paths:
        _, firsts, repeats = np.unique(pictures[frames], return_index=True, return_counts=True)
        if len(firsts) < 4:
            continue
        drifts = _lengths(pixels[firsts + repeats - 1] - pixels[firsts])[:-1]
        frames, steps = frames[firsts], np.diff(pixels[firsts], axis=0)
        running = _misfits(steps, np.diff(running_s[frames]))
        standing = _misfits(steps, np.diff(standing_s[frames]))
        is_brisk = np.abs(steps).max(axis=1) > _LEAST_STEP_PX * np.diff(pictures[frames])
        drifted = (drifts > _LEAST_STEP_PX) & (drifts > _MOST_DRIFT * _lengths(steps))
        tells = is_brisk & ~drifted & (np.minimum(running, standing) < _MOST_MISFIT)
        votes = np.where(tells, (standing - running) / (standing + running + _USUAL_MISFIT), 0)

        crossed = slice(*ends.searchsorted(frames[[0, -1]], side="right"))
        across = frames.searchsorted(ends[crossed]) - 1
        sums[crossed] += votes[across]
        counts[crossed] += tells[across]
        is_crossed[crossed] = True
        is_denied[crossed] |= drifted[across]
    return Testimony(sums / np.where(counts, counts, np.nan), is_crossed, is_denied & (counts == 0))


def skips_seen(paths: Iterable[Path], count: int) -> tuple[Array, Array]:
    """Masks (count,) of the frames that seem to be skips, and of those that are not."""
    votes = np.zeros(count, int)
    for frames, pixels in paths:
        steps = np.where(np.diff(frames)[:, None] == 1, np.diff(pixels, axis=0), np.nan)
        before, own, after = steps[:-2], steps[1:-1], steps[2:]
        expected = (before + after) / 2
        pace = _lengths(expected)
        tells = (pace > _LEAST_SKIP_PX) & ((before * after).sum(axis=1) > 0)
        is_double = _lengths(own / 2 - expected) < _SKIP_MISFIT * pace
        is_double &= _lengths(after - before) < _MOST_MISFIT * pace
        is_single = _lengths(own) < (1 + _SKIP_MISFIT) * pace
        votes[frames[2:-1]] += tells * (is_double.astype(int) - is_single)
    return votes > 0, votes < 0


def _misfits(steps: Array, seconds: Array) -> Array:
    """How far each step's velocity is from the mean of its neighbours'. NaN at a turn or an end."""
    velocities = np.pad(steps / seconds[:, None], ((1, 1), (0, 0)), constant_values=np.nan)
    before, own, after = velocities[:-2], velocities[1:-1], velocities[2:]
    expected = np.where((before * after).sum(axis=1, keepdims=True) > 0, before + after, np.nan) / 2
    return _lengths(own - expected) / _lengths(expected)


def _lengths(vectors: Array) -> Array:
    return np.hypot(*vectors.T)
