"""Making rising times out of timestamps that are missing, repeated or out of order."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array

_FARTHEST_REORDERING = 16  # H.264 and HEVC hold back no more pictures than this


class _Anchor(NamedTuple):
    """The last stamp that was believed, and the time that it was given."""

    stamp_s: float
    time_s: float


def repair_times(stamps_s: list[float | None], period_s: float) -> tuple[Array, list[int]]:
    """Rising times from 0, and the frames whose time had to be assumed."""
    given = [stamp for stamp in stamps_s if stamp is not None]
    if len(set(given)) == len(stamps_s) > 1:
        # AVI stamps B-frames in decoding order: the right times, a few places out of turn.
        order = np.argsort(given)
        if np.abs(order - np.arange(len(order))).max() <= _FARTHEST_REORDERING:
            return np.sort(given) - min(given), []

    times = [0.0]
    repaired = []
    anchor = None if stamps_s[0] is None else _Anchor(stamps_s[0], 0.0)
    for index, stamp in enumerate(stamps_s[1:], start=1):
        time = None if stamp is None or anchor is None else anchor.time_s + stamp - anchor.stamp_s
        if time is None or time <= times[-1] + 1e-9:
            time = times[-1] + period_s
            repaired.append(index)
            if stamp is not None and (anchor is None or stamp < anchor.stamp_s):
                anchor = _Anchor(stamp, time)  # the clock started again
        elif stamp is not None:
            anchor = _Anchor(stamp, time)
        times.append(time)
    return np.array(times), repaired
