"""Drawing and adjusting the scale, the plane, the axes and the zones.

Each is taken hold of where it is seen on the frame on show, and is then kept on that frame.
"""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QTransform

from tracker.base.errors import InputError
from tracker.gui.video.picture.contents import axes_of
from tracker.gui.video.picture.gestures import (
    NUDGE_PX,
    Gesture,
    Grip,
    Knob,
    MeasureEdited,
    point_of,
)
from tracker.measurement.axes import axes_on
from tracker.measurement.edits import add_zone, aim_axes, calibrate, change_zone, set_plane
from tracker.measurement.markings import seen_on
from tracker.measurement.steadying import reference_frame
from tracker.measurement.survey import lacks_camera_path
from tracker.project.parts import Point, Zone
from tracker.project.project import Project

Cursor = Qt.CursorShape
Reshape = Callable[[Project, list[Point]], None]  # stores a shape's moved points


def new_scale(frame: int, drag: QLineF) -> Gesture:
    """A scale line along the drag."""
    line = (point_of(drag.p1()), point_of(drag.p2()))
    return MeasureEdited("Calibrate", partial(calibrate, line=line, frame=frame), is_new=True)


def new_axes(frame: int, drag: QLineF) -> Gesture:
    """The origin at the drag's start and, unless it is a click, the x axis along it."""

    def edit(project: Project) -> None:
        calibrate(project, origin=point_of(drag.p1()), origin_frame=frame)
        if not drag.isNull():
            _turn_axis_to(project, 0, drag.p2(), frame)

    return MeasureEdited("Calibrate", edit, is_new=True)


def new_zone(frame: int, drag: QLineF) -> Gesture:
    """A rectangular zone between the drag's ends."""
    corners = [point_of(drag.p1()), point_of(drag.p2())]
    edit = partial(add_zone, corners=corners, frame=frame)
    return MeasureEdited("Draw a zone", edit, is_new=True)


def scale_knobs(project: Project, frame: int, to_panel: QTransform) -> list[Knob]:
    """The scale's two ends."""
    calibration = project.calibration

    def reshape(edited: Project, ends: list[Point]) -> None:
        _require_carried(edited, calibration.frame, frame)
        calibrate(edited, line=tuple(ends), frame=frame)

    ends = seen_on(project, calibration.line or (), calibration.frame, frame)
    return _corner_knobs(ends, "Calibrate", reshape, to_panel)


def plane_knobs(project: Project, frame: int, to_panel: QTransform) -> list[Knob]:
    """The plane's four corners."""
    plane, drawn_on = project.calibration.plane, project.calibration.frame
    if plane is None:
        return []

    def reshape(edited: Project, corners: list[Point]) -> None:
        _require_carried(edited, drawn_on, frame)
        set_plane(edited, corners, plane.width, plane.height, frame)

    corners = seen_on(project, plane.corners, drawn_on, frame)
    return _corner_knobs(corners, "Calibrate", reshape, to_panel)


def zone_knobs(project: Project, frame: int, to_panel: QTransform) -> list[Knob]:
    """Every corner of every zone."""

    def reshape(zone: Zone, edited: Project, corners: list[Point]) -> None:
        _require_carried(edited, zone.frame, frame)
        change_zone(edited, zone.name, corners=corners, frame=frame)

    knobs = []
    for zone in project.zones:
        corners = seen_on(project, zone.corners, zone.frame, frame)
        knobs += _corner_knobs(corners, "Adjust a zone", partial(reshape, zone), to_panel)
    return knobs


def axes_knobs(project: Project, frame: int, to_panel: QTransform) -> list[Knob]:
    """The origin, and the tip of each axis."""

    def move(edited: Project, points: list[Point]) -> None:
        (origin,) = points
        calibrate(edited, origin=origin, origin_frame=frame)

    def turn(degrees_from_x: float, drag: QLineF) -> Gesture:
        return MeasureEdited(
            "Calibrate", lambda edited: _turn_axis_to(edited, degrees_from_x, drag.p2(), frame)
        )

    axes = axes_of(project, frame, to_panel)
    origins = [tuple(axes_on(project, frame)[0])] if axes else []
    knobs = _corner_knobs(origins, "Calibrate", move, to_panel)
    for axis in axes:
        grip = Grip(Cursor.PointingHandCursor, partial(turn, axis.turn), slack_px=NUDGE_PX)
        knobs.append(Knob(axis.line.p2(), grip))
    return knobs


def _corner_knobs(
    corners: Sequence[Point], text: str, reshape: Reshape, to_panel: QTransform
) -> list[Knob]:
    def moved(place: int, drag: QLineF) -> Gesture:
        points = list(corners)
        points[place] = point_of(QPointF(*corners[place]) + drag.p2() - drag.p1())
        return MeasureEdited(text, lambda project: reshape(project, points))

    return [
        Knob(
            to_panel.map(QPointF(*corner)),
            Grip(Cursor.SizeAllCursor, partial(moved, place), slack_px=NUDGE_PX),
        )
        for place, corner in enumerate(corners)
    ]


def _turn_axis_to(project: Project, degrees_from_x: float, point: QPointF, frame: int) -> None:
    _require_carried(project, reference_frame(project), frame)
    aim_axes(project, point_of(point), frame, degrees_from_x)


def _require_carried(project: Project, drawn_on: int, frame: int) -> None:
    """Until then a mark is shown as if the camera were still, which must not be stored."""
    if drawn_on != frame and lacks_camera_path(project):
        raise InputError(
            f"The camera's motion is not worked out yet; wait, or do this on frame {drawn_on}."
        )
