"""How much each frame differs from the one before it, and where the picture holds still.

Compression keeps a repeat from being an exact copy, and a still scene is nothing but copies. So a
*hold* is a run of frames that hardly change, between two that clearly do.
"""

import numpy as np

from tracker.base.arrays import Array

UNKNOWN = -1
LONGEST_HOLD = 30  # frames
_LEAST_MOTION = 30  # the difference below which nothing can be said to have moved
_HOLD_SHARE = 0.15  # a held frame changes by at most this share of what those around the hold do
_MOVED_SHARE = 0.5  # of its neighbours' differences: more than a keyframe adds to a repeat


class Differences:
    """By frame, as video/stillness.py measures them. It only fills up, so copies can share it."""

    def __init__(self, rows: Array | None = None) -> None:
        self._rows = np.empty((0, 2), np.int32) if rows is None else rows
        self.version = 0  # it rises with each that is new

    def note(self, frame: int, size: int, percent: int) -> None:
        if frame >= len(self._rows):
            self._rows = self.rows(2 * frame + 1)
        if self._rows[frame, 0] == UNKNOWN:
            self._rows[frame] = size, percent
            self.version += 1

    def rows(self, count: int) -> Array:
        """(count, 2): the size and the percent. Frame 0, and any not yet read, has UNKNOWN."""
        rows = self._rows[:count]
        return np.pad(rows, ((0, count - len(rows)), (0, 0)), constant_values=UNKNOWN)

    def sizes(self, count: int) -> Array:
        return self.rows(count)[:, 0]

    def joined(self, other: "Differences", count: int) -> "Differences":
        """What either knows of this many frames."""
        own = self.rows(count)
        return Differences(np.where(own == UNKNOWN, other.rows(count), own))


def held_frames(sizes: Array) -> Array:
    """A mask (frames,). At an end of the clip, a hold has motion on one side only."""
    bounds = np.concatenate([[np.inf], sizes[1:], [np.inf]])
    inside = np.where(sizes == UNKNOWN, np.inf, sizes)
    held = np.zeros(len(sizes), bool)
    firsts = 1 + np.flatnonzero(inside[1:] <= _HOLD_SHARE * bounds[:-2])
    largest = inside[firsts]
    for length in range(1, LONGEST_HOLD + 1):
        motion = np.minimum(bounds[firsts - 1], bounds[firsts + length])
        is_hold = (largest <= _HOLD_SHARE * motion) & (motion >= _LEAST_MOTION) & (motion < np.inf)
        held[firsts[is_hold, None] + np.arange(length)] = True
        has_room = firsts + length < len(sizes)
        firsts = firsts[has_room]
        largest = np.maximum(largest[has_room], inside[firsts + length])
    return held


def moved_frames(sizes: Array) -> Array:
    """A mask (frames,) of those that are surely no repeats."""
    beside = np.pad(sizes, 1)
    return sizes >= np.maximum(_LEAST_MOTION, _MOVED_SHARE * np.maximum(beside[:-2], beside[2:]))
