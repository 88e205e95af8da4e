"""What one panel shows, and where its handles are. Painting and the mouse both read this."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QTransform

from tracker.base.arrays import Image
from tracker.measurement.arrows import Arrow
from tracker.measurement.axes import axes_on
from tracker.project.parts import Point, Target
from tracker.project.project import Project
from tracker.rendering.scene import Label, Layers, Sighting
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import LikelihoodMap

_AXIS_PX = 60


class Handle(NamedTuple):
    """A place on a box's outline, in shares of its width and its height."""

    across: float
    down: float

    def on(self, outline: QRectF) -> QPointF:
        offset = QPointF(self.across * outline.width(), self.down * outline.height())
        return outline.topLeft() + offset


HANDLES = [Handle(x, y) for x in (0.0, 0.5, 1.0) for y in (0.0, 0.5, 1.0) if (x, y) != (0.5, 0.5)]


class TargetBox(NamedTuple):
    """A box that can be clicked to select its target, and dragged to correct it."""

    target: Target
    box: Box
    is_keyframe: bool


class Axis(NamedTuple):
    """One of the calibration's axes, as it is drawn."""

    name: str
    turn: float  # degrees from the x axis
    line: QLineF  # on the panel, from the origin to the tip


@dataclass(frozen=True)
class Picture:
    """All that one panel shows."""

    image: Image | None = None
    frame: int = 0  # the image's number
    layers: Layers = field(default_factory=Layers)
    sightings: list[Sighting] = field(default_factory=list)
    truth: Box | None = None
    project: Project | None = None  # for its calibration and its zones
    selected: Target | None = None
    boxes: list[TargetBox] = field(default_factory=list)  # each target's main box before its others
    marks: list[Point] = field(default_factory=list)  # the selected target's earlier points
    faces: list[Box] = field(default_factory=list)  # found, and waiting to be clicked
    corners: list[Point] = field(default_factory=list)  # of a shape that is being clicked out
    straights: list[Sequence[Point]] = field(default_factory=list)  # marked here, for the lens
    clicks: list[tuple[Point, bool]] = field(default_factory=list)  # of Select: whether inside
    heat: LikelihoodMap | None = None  # where the selected target spent its time
    arrows: list[Arrow] = field(default_factory=list)
    title: Label | None = None  # the panel's tracker, side by side

    @property
    def bounds(self) -> QRectF:
        """The frame, in the video's pixels."""
        if self.image is None:
            return QRectF()
        height, width = self.image.shape[:2]
        return QRectF(0, 0, width, height)

    @property
    def has_one_target(self) -> bool:
        return self.project is None or len(self.project.targets) == 1

    @property
    def targets(self) -> list[Box]:
        """Every place where a target is, or may be, whether or not its box is drawn."""
        tracked = [each.estimate.box for each in self.sightings]
        drawn = [each.box for each in self.boxes if each.is_keyframe]
        return [box for box in (*tracked, *drawn, self.truth, *self.faces) if box]

    @property
    def selected_box(self) -> TargetBox | None:
        """The selected target's main box on this frame."""
        return next((each for each in self.boxes if each.target is self.selected), None)


def axes_of(project: Project, frame: int, to_panel: QTransform) -> list[Axis]:
    """None are drawn until the user has placed or turned them, or has marked a plane."""
    calibration = project.calibration
    if not (calibration.origin or calibration.angle or calibration.plane):
        return []
    place, directions = axes_on(project, frame)
    if not np.isfinite(directions).all():
        return []
    origin = QPointF(*place)
    along_x, along_y = directions.tolist()
    axes = []
    for name, turn, direction in (("x", 0, along_x), ("y", 90, along_y)):
        line = to_panel.map(QLineF(origin, origin + QPointF(*direction)))
        line.setLength(_AXIS_PX)
        axes.append(Axis(name, turn, line))
    return axes
