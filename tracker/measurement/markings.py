"""The lines that show on a frame what is measured: the scale, the axes, zones and gauges."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.axes import axes_on
from tracker.measurement.curves import read_gauge
from tracker.measurement.lens import lens_of
from tracker.measurement.steadying import onto_frame
from tracker.project.parts import Point, Zone
from tracker.project.project import Project
from tracker.project.skipped import filled_boxes
from tracker.tracking.boxes import centers

MEASURE_COLOUR = "#5eead4"
_PIECES = 16  # of a side that the lens bends
_ANY_ZONE = Zone(name="zone", corners=((0, 0), (1, 0), (0, 1)))


class Marking(NamedTuple):
    """A line and its caption, in the frame's pixels."""

    points: Array  # (points, 2)
    text: str
    anchor: Array  # (2,): where the text goes
    closed: bool = False


class Click(NamedTuple):
    """A corner of a shape that is still being drawn."""

    point: Point
    frame: int


def with_marks_on(project: Project, frames: Collection[int]) -> Project:
    """A view in which the camera's motion counts as it will once these frames are marked."""
    zones = (_ANY_ZONE.model_copy(update={"frame": frame}) for frame in frames)
    return replace(project, zones=(*project.zones, *zones)) if frames else project


def clicks_on(project: Project, clicks: Sequence[Click], frame: int) -> list[Point]:
    """Where they are on this frame; none if that cannot be told of each."""
    marked = with_marks_on(project, [each.frame for each in clicks])
    seen = [point for each in clicks for point in seen_on(marked, [each.point], each.frame, frame)]
    return seen if len(seen) == len(clicks) else []


def seen_on(project: Project, points: Sequence[Point], drawn_on: int, frame: int) -> list[Point]:
    """Where points that were drawn on one frame are on another; none if that cannot be told."""
    if drawn_on == frame:
        return list(points)
    seen = onto_frame(project, np.array(points, float).reshape(-1, 2), drawn_on, frame)
    return [(x, y) for x, y in seen.tolist()] if np.isfinite(seen).all() else []


def along_straight(project: Project, corners: Sequence[Point] | Array) -> Array:
    """Pixels (points, 2) along really straight lines from each corner to the next."""
    lens = lens_of(project)
    if not lens.curvature:
        return np.array(corners)
    ends = lens.straightened(np.array(corners))
    sides = np.linspace(ends[:-1], ends[1:], _PIECES, axis=1)
    return lens.bent(sides.reshape(-1, 2))


def markings(project: Project, frame: int, arm_px: float) -> list[Marking]:
    """Those fixed in the scene. The axes, `arm_px` long, are shown once the user has placed them."""
    calibration = project.calibration
    found = []
    if plane := calibration.plane:
        if corners := seen_on(project, plane.corners, calibration.frame, frame):
            size = f"{plane.width:g} × {plane.height:g} {calibration.unit}"
            outline = along_straight(project, [*corners, corners[0]])
            found.append(Marking(outline, size, anchor=np.array(corners[2])))
    elif ends := seen_on(project, calibration.line or (), calibration.frame, frame):
        length = f"{calibration.length:g} {calibration.unit}"
        found.append(Marking(along_straight(project, ends), length, anchor=np.mean(ends, axis=0)))
    if calibration.plane or calibration.origin or calibration.angle:
        origin, directions = axes_on(project, frame)
        for name, tip in zip("xy", origin + arm_px * directions, strict=True):
            found.append(Marking(np.array([origin, tip]), name, anchor=tip))
    for zone in project.zones:
        if corners := seen_on(project, zone.corners, zone.frame, frame):
            found.append(Marking(np.array(corners), zone.name, np.array(corners[0]), closed=True))
    return [each for each in found if np.isfinite(each.points).all()]


def gauge_markings(project: Project, frame: int) -> list[Marking]:
    """Each distance and angle with its value, if all its targets are shown on this frame."""
    found = []
    for gauge in project.gauges:
        tracks = [project.main_track(target_id) for target_id in gauge.targets]
        shown = [track for track in tracks if track and not track.target.hidden]
        if len(shown) < len(tracks):
            continue
        frames = np.array([frame])
        pixels = [centers(filled_boxes(project, track.trajectory, frames)) for track in shown]
        (value,), unit = read_gauge(project, pixels, frames)
        if np.isfinite(value):
            points = np.vstack(pixels)
            if gauge.kind == "angle":
                found.append(Marking(points, f"{value:.1f}{unit}", anchor=points[1]))
            else:
                found.append(Marking(points, f"{value:.4g} {unit}", anchor=points.mean(axis=0)))
    return found
