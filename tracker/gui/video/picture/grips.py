"""Which grip each tool has at a point of the picture."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QTransform

from tracker.gui.video.picture import box_grips, measure_grips
from tracker.gui.video.picture.contents import Picture, TargetBox
from tracker.gui.video.picture.gestures import (
    GRAB_PX,
    Grip,
    Knob,
    ObjectClicked,
    PointClicked,
    Refused,
    Tool,
    point_of,
)

_CROSS = Qt.CursorShape.CrossCursor
# The measures that each tool can adjust. Where two knobs coincide, the first listed is taken.
_KNOBS_OF_TOOL = {
    "box": [
        measure_grips.scale_knobs,
        measure_grips.plane_knobs,
        measure_grips.axes_knobs,
        measure_grips.zone_knobs,
    ],
    "ruler": [measure_grips.scale_knobs],
    "plane": [measure_grips.plane_knobs],
}


def grip_at(
    on_panel: QPointF, tool: Tool, picture: Picture, to_panel: QTransform, draw_anew: bool = False
) -> Grip:
    """The pan tool has none. With `draw_anew`, what is already there cannot be taken hold of."""
    to_video, _ = to_panel.inverted()
    point = to_video.map(on_panel)
    if tool == "select":
        click = ObjectClicked(point_of(point), is_inside=not draw_anew)
        return Grip(Qt.CursorShape.PointingHandCursor, lambda drag: click, click)
    if draw_anew or picture.corners:
        return _drawing_grip(point, tool, picture, to_panel)
    knobs = []
    if picture.project and picture.layers.measures:
        for knobs_of in _KNOBS_OF_TOOL.get(tool, []):
            knobs += knobs_of(picture.project, picture.frame, to_panel)
    adjustable = replace(picture, boxes=_adjustable_boxes(picture) if tool == "box" else [])
    knobs += box_grips.box_knobs(adjustable, point, to_panel)
    if knob := _nearest(knobs, on_panel):
        return knob.grip
    if grip := box_grips.move_grip(adjustable, point):
        return grip
    return _drawing_grip(point, tool, picture, to_panel)


def _adjustable_boxes(picture: Picture) -> list[TargetBox]:
    """While the selected target lacks a box, a drag draws it one, even from inside another's."""
    selected = picture.selected
    if picture.faces:
        return []
    if selected is None or selected.locked:
        return picture.boxes
    own = [each for each in picture.boxes if each.target is selected]
    is_lost = any(
        each.track.target is selected and not each.estimate.box for each in picture.sightings
    )
    return own if is_lost or not own else picture.boxes


def _nearest(knobs: list[Knob], on_panel: QPointF) -> Knob | None:
    """Among the boxes in reach the first has precedence, so that the selected one can be resized."""

    def distance(knob: Knob) -> float:
        return QLineF(on_panel, knob.point).length()

    in_reach = [knob for knob in knobs if distance(knob) <= knob.reach_px]
    first_box = next((knob.grip.held for knob in in_reach if knob.grip.held), None)
    rivals = [knob for knob in in_reach if knob.grip.held in (None, first_box)]
    return min(rivals, key=distance, default=None)


def _drawing_grip(point: QPointF, tool: Tool, picture: Picture, to_panel: QTransform) -> Grip:
    if tool == "box":
        return box_grips.new_box_grip(picture, point)
    frame = picture.frame
    if tool == "ruler":
        advice = "Hold the button down and drag, from one end to the other."
        return Grip(_CROSS, partial(measure_grips.new_scale, frame), Refused(advice))
    if tool == "axes":
        new_axes = partial(measure_grips.new_axes, frame)
        return Grip(_CROSS, new_axes, new_axes(QLineF(point, point)))
    gaps = (to_panel.map(QLineF(point, QPointF(*corner))).length() for corner in picture.corners)
    on_corner = next((place for place, gap in enumerate(gaps) if gap <= GRAB_PX), None)
    click = PointClicked(point_of(point), on_corner)
    if tool == "zone" and not picture.corners:
        return Grip(_CROSS, partial(measure_grips.new_zone, frame), click)
    return Grip(_CROSS, lambda drag: PointClicked(point_of(drag.p2()), on_corner), click)
