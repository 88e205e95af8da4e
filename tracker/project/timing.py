"""When each frame was shot."""

import numpy as np

from tracker.base.arrays import Array
from tracker.project.project import Project

_latest_period: tuple[Array | None, float] = None, 0.0  # with the timestamps that it is of


def real_times(project: Project, frames: Array | slice = slice(None)) -> Array:
    """Seconds as they passed in front of the camera, from time zero: of these frames, or of all."""
    times_s = project.times_s[frames]
    if project.calibration.time_zero:
        times_s = times_s - project.times_s[project.calibration.time_zero]
    rate = project.calibration.capture_rate
    if not rate or project.frame_count < 2:
        return times_s
    return times_s / _period(project.times_s) / rate


def _period(times_s: Array) -> float:
    """The clip's own: dropped frames are left out, and a coarse clock's rounding averages out."""
    global _latest_period  # each of thousands of tracks asks for it
    known_times_s, period = _latest_period
    if known_times_s is not times_s:
        gaps = np.diff(times_s)
        median_gap = np.sort(gaps)[len(gaps) // 2]
        period = float(gaps[np.abs(gaps / median_gap - 1) < 0.45].mean())
        _latest_period = times_s, period
    return period
