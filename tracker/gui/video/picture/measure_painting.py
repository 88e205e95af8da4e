"""Painting what the user measures with: the scale, the plane, the axes and the zones."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPen

from tracker.gui.video.picture.contents import axes_of
from tracker.gui.video.picture.overlay import Overlay
from tracker.measurement.markings import MEASURE_COLOUR, gauge_markings
from tracker.project.parts import Plane, Point, Zone, to_unit_square
from tracker.project.project import Project

_KNOB_RADIUS = 4
_GRID_SHARES = (0.25, 0.5, 0.75)


def paint_measures(overlay: Overlay, project: Project, frame: int) -> None:
    """All that the project has of them, and its distances and angles on this frame."""
    calibration = project.calibration
    for zone in project.zones:
        _zone(overlay, zone)
    for gauge in gauge_markings(project, frame):
        overlay.line(gauge.points.tolist(), MEASURE_COLOUR, 1.5)
        overlay.chip(overlay.place(gauge.anchor.tolist()), gauge.text, MEASURE_COLOUR)
    if calibration.line:
        overlay.rings(calibration.line, MEASURE_COLOUR, _KNOB_RADIUS)
        _length(overlay, *calibration.line, f"{calibration.length:g} {calibration.unit}")
    if calibration.plane:
        _plane(overlay, calibration.plane, calibration.unit)
    for axis in axes_of(project, overlay.to_panel):
        overlay.painter.setPen(QPen(QColor(MEASURE_COLOUR), 2))
        overlay.painter.drawLine(axis.line)
        overlay.chip(axis.line.p2() - QPointF(7, 10), axis.name, MEASURE_COLOUR)


def paint_corners(overlay: Overlay, corners: list[Point]) -> None:
    """The corners that have been clicked so far, of a plane or a zone."""
    overlay.line(corners, MEASURE_COLOUR, 1.5)
    overlay.rings(corners, MEASURE_COLOUR, _KNOB_RADIUS)


def _length(overlay: Overlay, start: Point, end: Point, text: str) -> None:
    overlay.line([start, end], MEASURE_COLOUR, 1.5)
    middle = QLineF(overlay.place(start), overlay.place(end)).center()
    overlay.chip(middle + QPointF(5, 0), text, MEASURE_COLOUR)


def _plane(overlay: Overlay, plane: Plane, unit: str) -> None:
    """Its grid is in perspective, so a corner in the wrong place shows against the scene."""
    to_pixels = np.linalg.inv(to_unit_square(plane.corners))
    faint = QColor(MEASURE_COLOUR)
    faint.setAlpha(80)
    for share in _GRID_SHARES:
        for ends in ([(share, 0, 1), (share, 1, 1)], [(0, share, 1), (1, share, 1)]):
            pixels = [(x / weight, y / weight) for x, y, weight in np.array(ends) @ to_pixels.T]
            overlay.line(pixels, faint, 1)
    origin, along_x, opposite, along_y = plane.corners
    overlay.line([opposite, along_y, origin], MEASURE_COLOUR, 1.5)
    overlay.rings(plane.corners, MEASURE_COLOUR, _KNOB_RADIUS)
    _length(overlay, origin, along_x, f"width {plane.width:g} {unit}")
    _length(overlay, along_x, opposite, f"height {plane.height:g} {unit}")


def _zone(overlay: Overlay, zone: Zone) -> None:
    tint = QColor(MEASURE_COLOUR)
    tint.setAlpha(28)
    overlay.painter.setPen(QPen(QColor(MEASURE_COLOUR), 1.2, Qt.PenStyle.DashLine))
    overlay.painter.setBrush(tint)
    overlay.painter.drawPolygon(overlay.polygon(zone.corners))
    overlay.rings(zone.corners, MEASURE_COLOUR, _KNOB_RADIUS - 1)
    top_left = overlay.place(min(zone.corners, key=sum))
    overlay.chip(top_left + QPointF(4, 2), zone.name, MEASURE_COLOUR)
