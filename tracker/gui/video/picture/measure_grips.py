"""Drawing and adjusting the scale, the plane, the axes and the zones."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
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
from tracker.measurement.axes import origin_in_scene, to_real
from tracker.measurement.edits import add_zone, calibrate, change_zone, set_plane
from tracker.project.parts import Point
from tracker.project.project import Project

Cursor = Qt.CursorShape
Reshape = Callable[[Project, list[Point]], None]  # stores a shape's moved points


def new_scale(drag: QLineF) -> Gesture:
    """A scale line along the drag."""
    line = (point_of(drag.p1()), point_of(drag.p2()))
    return MeasureEdited("Calibrate", partial(calibrate, line=line), is_new=True)


def new_axes(drag: QLineF) -> Gesture:
    """The origin at the drag's start and, unless it is a click, the x axis along it."""

    def edit(project: Project) -> None:
        calibrate(project, origin=point_of(drag.p1()))
        if not drag.isNull():
            _turn_axis_to(project, 0, drag.p2())

    return MeasureEdited("Calibrate", edit, is_new=True)


def new_zone(drag: QLineF) -> Gesture:
    """A rectangular zone between the drag's ends."""
    corners = [point_of(drag.p1()), point_of(drag.p2())]
    return MeasureEdited("Draw a zone", partial(add_zone, corners=corners), is_new=True)


def scale_knobs(project: Project, to_panel: QTransform) -> list[Knob]:
    """The scale's two ends."""

    def reshape(edited: Project, ends: list[Point]) -> None:
        calibrate(edited, line=tuple(ends))

    return _corner_knobs(project.calibration.line or (), "Calibrate", reshape, to_panel)


def plane_knobs(project: Project, to_panel: QTransform) -> list[Knob]:
    """The plane's four corners."""
    plane = project.calibration.plane
    if plane is None:
        return []
    reshape = partial(set_plane, width=plane.width, height=plane.height)
    return _corner_knobs(plane.corners, "Calibrate", reshape, to_panel)


def zone_knobs(project: Project, to_panel: QTransform) -> list[Knob]:
    """Every corner of every zone."""

    def reshape(name: str, edited: Project, corners: list[Point]) -> None:
        change_zone(edited, name, corners=corners)

    knobs = []
    for zone in project.zones:
        knobs += _corner_knobs(zone.corners, "Adjust a zone", partial(reshape, zone.name), to_panel)
    return knobs


def axes_knobs(project: Project, to_panel: QTransform) -> list[Knob]:
    """The origin, and the tip of each axis."""

    def move(edited: Project, points: list[Point]) -> None:
        (origin,) = points
        calibrate(edited, origin=origin)

    def turn(degrees_from_x: float, drag: QLineF) -> Gesture:
        return MeasureEdited(
            "Calibrate", lambda edited: _turn_axis_to(edited, degrees_from_x, drag.p2())
        )

    axes = axes_of(project, to_panel)
    knobs = _corner_knobs(
        [tuple(origin_in_scene(project))] if axes else [], "Calibrate", move, to_panel
    )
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


def _turn_axis_to(project: Project, degrees_from_x: float, point: QPointF) -> None:
    # Measured in real units, where pixels that are not square, and a plane, have their true shape.
    x, y = to_real(project, np.array(point_of(point))).tolist()
    if math.isnan(x):
        raise InputError("That point is beyond the plane's horizon; drag along the plane.")
    angle = project.calibration.angle + math.degrees(math.atan2(y, x)) - degrees_from_x
    calibrate(project, angle=round((angle + 180) % 360 - 180, 1))
