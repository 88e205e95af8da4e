"""One measured quantity over time: a target's motion, or a distance or an angle between targets."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import require_known
from tracker.measurement.axes import position_of
from tracker.measurement.series import MOTION, Series
from tracker.project.parts import Gauge, Target
from tracker.project.project import Project
from tracker.project.skipped import filled_boxes
from tracker.project.staleness import Staleness
from tracker.project.timing import first_showings, real_times
from tracker.project.trajectory import Trajectory
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import centers


class Curve(NamedTuple):
    """The arrays are (samples,), with a sample for each frame that has a result."""

    quantity: str  # a key of MOTION, or "distance" or "angle"
    name: str
    unit: str
    frames: Array
    times_s: Array  # real time, from time zero
    values: Array  # NaN where a target is lost
    measured: Array  # False where it is NaN, the boxes are interpolated, or a picture repeats
    out_of_date: bool = False  # whether any of the results behind it is

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})"


def motion_curve(project: Project, target_id: int, quantity: str) -> Curve:
    """One of MOTION's quantities, by the main tracker."""
    require_known(quantity, MOTION, "quantity")
    project = with_keyframes(project)
    series = Series(project, _main_trajectory(project, target_id))
    return series_curve(series, project.target(target_id), quantity)


def series_curve(series: Series, target: Target, quantity: str) -> Curve:
    """Likewise from the target's series, whose motion may have been worked out already."""
    project = series.project
    row = MOTION[quantity]
    frames = series.trajectory.frames
    times_s, values = real_times(project, frames), row.of_results(series)
    return Curve(
        quantity=quantity,
        name=f"{row.name} of {target.name}",
        unit=row.unit.format(project.calibration.shown_unit),
        frames=frames,
        times_s=times_s,
        values=values,
        measured=first_showings(times_s, _measured(target, frames) & np.isfinite(values)),
        out_of_date=Staleness(project).touches([target.id]),
    )


def gauge_name(project: Project, gauge: Gauge) -> str:
    """Such as "Angle hip – knee – ankle"."""
    names = " – ".join(project.target(target_id).name for target_id in gauge.targets)
    return f"{gauge.kind.capitalize()} {names}"


def gauge_curve(project: Project, gauge: Gauge) -> Curve:
    """The distance in the calibrated unit, or the angle from 0 to 180 degrees, by the main tracker.

    Its frames are those on which any of its targets has a result. With a frame step the targets'
    frames may differ, and then the others' positions are interpolated.
    """
    project = with_keyframes(project)
    trajectories = [_main_trajectory(project, target_id) for target_id in gauge.targets]
    frames = np.unique(np.concatenate([each.frames for each in trajectories]))
    pixels = [centers(filled_boxes(project, each, frames)) for each in trajectories]
    values, unit = read_gauge(project, pixels, frames)
    measured = [_measured(project.target(each), frames) for each in gauge.targets]
    times_s = real_times(project, frames)
    return Curve(
        quantity=gauge.kind,
        name=gauge_name(project, gauge),
        unit=unit,
        frames=frames,
        times_s=times_s,
        values=values,
        measured=first_showings(times_s, np.logical_and.reduce([*measured, np.isfinite(values)])),
        out_of_date=Staleness(project).touches(gauge.targets),
    )


def read_gauge(project: Project, pixels: list[Array], frames: Array) -> tuple[Array, str]:
    """The values (samples,) and their unit, from two or three targets' centres (samples, 2)."""
    points = [position_of(project, each, frames) for each in pixels]
    if len(points) == 3:
        return _angles(*points), "°"
    start, end = points
    return np.linalg.norm(end - start, axis=1), project.calibration.shown_unit


def _angles(start: Array, vertex: Array, end: Array) -> Array:
    """Degrees between the two arms, for points (samples, 2). NaN if an arm has no length."""
    first_x, first_y = (start - vertex).T
    second_x, second_y = (end - vertex).T
    cross = first_x * second_y - first_y * second_x
    dot = first_x * second_x + first_y * second_y
    degrees = np.degrees(np.arctan2(np.abs(cross), dot))
    return np.where((cross == 0) & (dot == 0), np.nan, degrees)


def _main_trajectory(project: Project, target_id: int) -> Trajectory:
    track = project.main_track(target_id)
    return track.trajectory if track else Trajectory(project.frame_count)


def _measured(target: Target, frames: Array) -> Array:
    measured = np.ones(len(frames), bool)
    for stretch in target.stretches:
        if stretch.kind == "interpolated":
            measured[slice(*frames.searchsorted((stretch.first, stretch.last + 1)))] = False
    return measured | np.isin(frames, list(target.keyframes))
