"""Position, velocity and acceleration in real units, from the frames' own timestamps."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.project import Project
from tracker.project.trajectory import Trajectory
from tracker.tracking.boxes import centers


class Motion(NamedTuple):
    """Arrays (frames, 2); NaN where there is no box, or too few in a row to tell."""

    position: Array
    velocity: Array
    acceleration: Array


def real_times(project: Project) -> Array:
    """Seconds as they passed in front of the camera: (frames,)."""
    rate, gaps = project.calibration.capture_rate, np.diff(project.times_s)
    if not rate or not len(gaps):
        return project.times_s
    # The clip's own period: dropped frames are left out; a coarse clock's rounding averages out.
    usual = gaps[np.abs(gaps / np.sort(gaps)[len(gaps) // 2] - 1) < 0.45]
    return project.times_s / usual.mean() / rate


def origin_px(project: Project) -> tuple[float, float]:
    return project.calibration.origin or (0.0, project.video.height)


def to_real(project: Project, points: Array) -> Array:
    """Pixels (..., 2) to the calibrated axes."""
    calibration = project.calibration
    square = np.array([project.video.pixel_aspect, -1.0])  # and y up
    scale = 1.0
    if calibration.line:
        scale = calibration.length / float(np.linalg.norm(np.subtract(*calibration.line) * square))
    angle = np.radians(calibration.angle)
    axes = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    return ((points - origin_px(project)) * square * scale) @ axes


def motion(project: Project, trajectory: Trajectory) -> Motion:
    """Position is as tracked. Its derivatives come from a parabola through nearby samples."""
    position = to_real(project, centers(trajectory.boxes))
    velocity, acceleration = np.full_like(position, np.nan), np.full_like(position, np.nan)
    frames = trajectory.frames
    boxed = ~np.isnan(position[frames, 0])
    if boxed.sum() > 1:
        # A lost frame ends a stretch, and so does a gap wider than the frame step.
        gaps = np.diff(frames, prepend=frames[0])
        step = max(project.setup.step, np.median(gaps[1:]))
        stretch = np.cumsum(~boxed | (gaps > step))[boxed]
        frames = frames[boxed]
        velocity[frames], acceleration[frames] = _derivatives(
            real_times(project)[frames], position[frames], stretch, project.calibration.smoothing
        )
    return Motion(position, velocity, acceleration)


def _derivatives(times: Array, points: Array, stretch: Array, reach: int) -> tuple[Array, Array]:
    """Least squares on 2 × reach + 1 samples; at a stretch's end the window slides inwards."""
    begin, end = np.searchsorted(stretch, stretch), np.searchsorted(stretch, stretch, "right")
    count = np.minimum(end - begin, 2 * reach + 1)
    first = np.clip(np.arange(len(times)) - reach, begin, end - count)
    last = first + count - 1
    span = np.where(count > 1, times[last] - times[first], 1.0)  # time is scaled to it

    moments, sums = np.zeros((len(times), 5)), np.zeros((len(times), 3, 2))
    for offset in range(int(count.max())):
        other = np.minimum(first + offset, last)
        powers = np.vander((times[other] - times) / span, 5, increasing=True)
        powers *= (offset < count)[:, None]
        moments += powers
        sums += powers[:, :3, None] * (points[other] - points)[:, None]
    normal = moments[:, np.add.outer(range(3), range(3))]
    normal[count < 3] = np.eye(3)
    fit = np.linalg.solve(normal, sums)
    fit[count < 3] = np.nan
    fit[count == 2, 1] = (points[last] - points[first])[count == 2]
    return fit[:, 1] / span[:, None], 2 * fit[:, 2] / span[:, None] ** 2
