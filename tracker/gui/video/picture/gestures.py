"""What a click or a drag on the picture asks for. The canvas reports these and changes nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from PySide6.QtCore import QLineF, QPointF, Qt

from tracker.gui.video.picture.contents import TargetBox
from tracker.gui.video.state.session import Edit
from tracker.project.parts import Point
from tracker.tracking.boxes import Box

Tool = Literal["box", "select", "point", "pan", "ruler", "plane", "axes", "zone", "lens"]

# How far the mouse must move for a press to be a drag, and not a click with an unsteady hand.
DRAG_PX = 4
NUDGE_PX = 1  # for what the user placed by hand, and may want to move by one pixel
GRAB_PX = 7  # how near a handle the pointer must be


@dataclass(frozen=True)
class BoxDrawn:
    """A new box, or a corrected one."""

    box: Box
    target_id: int | None = None  # None is the selected target


@dataclass(frozen=True)
class TargetClicked:
    """A click inside one of a target's boxes."""

    target_id: int


@dataclass(frozen=True)
class PointClicked:
    """A place for the point tool, or the next one of a plane, a zone or a straight line."""

    point: Point
    on_corner: int | None = None  # the place, among those clicked so far, of one that it is on


@dataclass(frozen=True)
class ObjectClicked:
    """A place that is part of the target or, with Shift, is not."""

    point: Point
    is_inside: bool


@dataclass(frozen=True)
class MeasureEdited:
    """The scale, the plane, the axes or a zone was drawn or adjusted."""

    text: str  # as Undo names it
    edit: Edit
    is_new: bool = False


@dataclass(frozen=True)
class Refused:
    """Nothing can be made of it, and the user is told why."""

    advice: str


Gesture = BoxDrawn | TargetClicked | PointClicked | ObjectClicked | MeasureEdited | Refused


class Grip(NamedTuple):
    """What the left button does from a certain point."""

    cursor: Qt.CursorShape
    drag: Callable[[QLineF], Gesture]  # given the drag in the video's pixels
    click: Gesture | None = None
    slack_px: int = DRAG_PX
    held: TargetBox | None = None


class Knob(NamedTuple):
    """A small thing to take hold of, such as a handle or a corner."""

    point: QPointF  # on the panel
    grip: Grip
    reach_px: float = GRAB_PX


def point_of(point: QPointF) -> Point:
    """Rounded, so that a project's file stays readable."""
    return round(point.x(), 2), round(point.y(), 2)
