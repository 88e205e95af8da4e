"""Edits to what a project measures. Each checks first; `history` makes them undoable."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.limits import MAX_MEASURES
from tracker.measurement.axes import axes_on, position_of
from tracker.measurement.lens import fitted_lens
from tracker.measurement.steadying import homographies_onto, reference_frame
from tracker.project.edits import require_frames
from tracker.project.parts import FitRequest, Gauge, Plane, Point, Straight, Zone
from tracker.project.project import Project


def calibrate(project: Project, **values: Any) -> None:
    """Change fields of the calibration. A new scale line or plane takes the other's place."""
    if values.get("plane"):
        values = {"line": None} | values
    elif values.get("line"):
        values = {"plane": None} | values
    calibration = project.calibration.changed(**values)
    require_frames(project, calibration.time_zero, calibration.frame, calibration.origin_frame)
    if calibration.landmark not in (None, *(target.id for target in project.targets)):
        raise InputError("The fixed point is one of the project's targets; choose one of those.")
    fitted_lens(project.video, calibration.straight)
    before = replace(project)
    project.calibration = calibration
    if "angle" not in values:
        _keep_the_aim(project, before)


def aim_axes(project: Project, pixel: Point, frame: int, degrees_from_x: float = 0.0) -> None:
    """Turn the axes until the x axis, or that one, points at a pixel of this frame."""
    angle = _angle_towards(project, np.array(pixel), frame) - degrees_from_x
    if math.isnan(angle):
        raise InputError(
            "That point has no place in the scene; "
            "drag along the plane, on a frame that has measurements."
        )
    calibrate(project, angle=round((angle + 180) % 360 - 180, 1))


def set_plane(
    project: Project, corners: Sequence[Point], width: float, height: float, frame: int = 0
) -> None:
    """`corners` are the pixels of a rectangle's (0, 0), (width, 0), (width, height), (0, height)."""
    plane = Plane.pick({"corners": corners, "width": width, "height": height})
    calibrate(project, plane=plane, frame=frame)


def add_straight(project: Project, points: Sequence[Point], frame: int = 0) -> None:
    """Add three or more pixels along something that is really straight."""
    line = Straight.pick({"points": points, "frame": frame})
    calibrate(project, straight=(*project.calibration.straight, line))


def add_zone(
    project: Project, corners: Sequence[Point], name: str | None = None, frame: int = 0
) -> str:
    """Add a polygon, or a rectangle by two opposite corners, in pixels. Returns its name."""
    _require_room(project.zones, "zones")
    require_frames(project, frame)
    if name is None:
        taken = {zone.name for zone in project.zones}
        name = next(f"zone {n}" for n in count(1) if f"zone {n}" not in taken)
    if len(corners) == 2:
        (left, top), (right, bottom) = corners
        corners = [(left, top), (right, top), (right, bottom), (left, bottom)]
    zone = Zone.pick({"name": name, "corners": corners, "frame": frame})
    _require_free(project, name)
    project.zones += (zone,)
    return name


def change_zone(project: Project, name: str, /, **values: Any) -> None:
    """Give a zone another `name`, or other `corners` with their `frame`."""
    changed = next(zone for zone in project.zones if zone.name == name).changed(**values)
    if changed.name != name:
        _require_free(project, changed.name)
    project.zones = tuple(changed if zone.name == name else zone for zone in project.zones)


def remove_zone(project: Project, name: str) -> None:
    project.zones = tuple(zone for zone in project.zones if zone.name != name)


def add_gauge(project: Project, *target_ids: int) -> Gauge:
    """Measure the distance between two targets, or the angle at the middle one of three."""
    gauge = Gauge.pick({"targets": target_ids})
    if not set(target_ids) <= {target.id for target in project.targets}:
        raise InputError("A distance or an angle is between the project's targets; choose those.")
    if gauge not in project.gauges:
        _require_room(project.gauges, "distances and angles")
        project.gauges += (gauge,)
    return gauge


def remove_gauge(project: Project, gauge: Gauge) -> None:
    """Remove it with its fits."""
    project.gauges = tuple(each for each in project.gauges if each != gauge)
    project.fits = tuple(each for each in project.fits if each.targets != gauge.targets)


def add_fit(project: Project, request: FitRequest) -> None:
    """Keep a fit, whether or not the present results allow it."""
    _require_room(project.fits, "fits")
    project.fits += (_checked_fit(project, request),)


def change_fit(project: Project, place: int, **values: Any) -> None:
    """Give the fit at this place in `project.fits` another `shape` or other `frames`."""
    changed = _checked_fit(project, project.fits[place].changed(**values))
    project.fits = (*project.fits[:place], changed, *project.fits[place + 1 :])


def remove_fit(project: Project, place: int) -> None:
    project.fits = (*project.fits[:place], *project.fits[place + 1 :])


def _angle_towards(project: Project, pixel: Array, frame: int) -> float:
    # Measured in real units, where pixels that are not square, and a plane, have their true shape.
    x, y = position_of(project, pixel, frame).tolist()
    return project.calibration.angle + math.degrees(math.atan2(y, x))


def _keep_the_aim(project: Project, before: Project) -> None:
    """The axes' angle counts on the reference frame. On a new one, the camera may have rolled."""
    old, new = before.calibration, project.calibration
    if old.plane or new.plane or not (old.origin and new.origin):
        return
    was, frame = reference_frame(before), reference_frame(project)
    if was == frame or homographies_onto(project, was, frame) is None:
        return
    _, (along_x, _) = axes_on(before, frame)
    origin, _ = axes_on(project, frame)
    if math.isfinite(angle := _angle_towards(project, origin + along_x, frame)):
        project.calibration = new.changed(angle=round((angle + 180) % 360 - 180, 2))


def _checked_fit(project: Project, request: FitRequest) -> FitRequest:
    """As a project's file can hold it: its range ends with the video at the latest."""
    if not set(request.targets) <= {target.id for target in project.targets}:
        raise InputError("A fit is to the motion of the project's targets; choose one of those.")
    if not request.frames:
        return request
    first, last = request.frames
    require_frames(project, first)
    return request.changed(frames=(first, min(last, project.frame_count - 1)))


def _require_room(held: Sequence[object], kind: str) -> None:
    if len(held) >= MAX_MEASURES:
        raise InputError(f"A project holds at most {MAX_MEASURES} {kind}; remove one first.")


def _require_free(project: Project, name: str) -> None:
    if any(zone.name == name for zone in project.zones):
        raise InputError(f"Another zone is already named {name!r}; choose another name.")
