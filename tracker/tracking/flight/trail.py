"""From the best path to a place and a clarity on each of its frames."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.flight.paths import LAG, Paths

_NEIGHBOURS = 3  # frames each way whose gains count towards a frame's clarity
_EVEN_GAIN = 1.2  # the mean gain at which the clarity is a half
_STEEPNESS = 2.0
_LONGEST_SMOOTH_GAP = 12  # frames that are filled in, if the ball came out where it was expected
_LONGEST_GAP = 4  # and if it did not
_LONGEST_GUESS = 2  # frames past the last sighting
_GUESS_CLARITY = 0.3


class Trail(NamedTuple):
    """The latest LAG frames, latest last."""

    places: Array  # (LAG, 2); NaN where the ball is lost
    clarities: Array  # (LAG,), from 0 to 1


def trail_of(paths: Paths) -> Trail:
    """Short gaps are filled in, with a low clarity."""
    places = paths.past_places[0].copy()
    seen = np.flatnonzero(~np.isnan(places).any(axis=1))
    clarities = np.zeros(LAG)
    if not len(seen):
        return Trail(places, clarities)
    gains = paths.past_gains[0]
    for frame in seen:
        # The better side counts, so that the ends of a clear flight are as sure as its middle.
        before = gains[max(0, frame - _NEIGHBOURS) : frame + 1].sum()
        after = gains[frame : frame + _NEIGHBOURS + 1].sum()
        support = min(max(before, after) / (_NEIGHBOURS + 1), gains[frame] + _EVEN_GAIN)
        clarities[frame] = 1 / (1 + np.exp(_STEEPNESS * (_EVEN_GAIN - support)))

    for index in np.flatnonzero(np.diff(seen) > 1):
        start, end = seen[index], seen[index + 1]
        longest = _LONGEST_SMOOTH_GAP if paths.past_smooth[0, end] else _LONGEST_GAP
        if end - start - 1 <= longest:
            around = (
                seen[max(0, index - 1) : index + 3] if paths.past_smooth[0, end] else [start, end]
            )
            gap = np.arange(start + 1, end)
            curve = np.polyfit(around, places[around], min(2, len(around) - 1))
            places[gap] = np.vander(gap, len(curve)) @ curve
            clarities[gap] = _GUESS_CLARITY * min(clarities[start], clarities[end])
    if 0 < paths.unseen_for[0] <= _LONGEST_GUESS:
        for ago in range(paths.unseen_for[0]):
            places[-1 - ago] = paths.expected(-ago)[0]
            clarities[-1 - ago] = _GUESS_CLARITY * clarities[seen[-1]]
    return Trail(places, clarities)
