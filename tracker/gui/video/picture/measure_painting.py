"""Painting what the user measures with: the scale, the plane, the axes and the zones."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QPen

from tracker.gui.video.picture.contents import axes_of
from tracker.gui.video.picture.overlay import SHADOW, Overlay
from tracker.measurement.lens import lens_of
from tracker.measurement.markings import MEASURE_COLOUR, along_straight, gauge_markings, seen_on
from tracker.measurement.steadying import transformed
from tracker.project.parts import Plane, Point, to_unit_square
from tracker.project.project import Project

_KNOB_RADIUS = 4
_GRID_SHARES = (0.25, 0.5, 0.75)


def paint_measures(overlay: Overlay, project: Project, frame: int) -> None:
    """Those that can be placed on this frame, and the distances and angles on it."""
    calibration = project.calibration
    for zone in project.zones:
        if corners := seen_on(project, zone.corners, zone.frame, frame):
            _zone(overlay, corners, zone.name)
    for gauge in gauge_markings(project, frame):
        overlay.line(gauge.points.tolist(), MEASURE_COLOUR, 1.5)
        overlay.chip(overlay.place(gauge.anchor.tolist()), gauge.text, MEASURE_COLOUR)
    if ends := seen_on(project, calibration.line or (), calibration.frame, frame):
        overlay.rings(ends, MEASURE_COLOUR, _KNOB_RADIUS)
        _length(overlay, project, ends, f"{calibration.length:g} {calibration.unit}")
    plane = calibration.plane
    if plane and (corners := seen_on(project, plane.corners, calibration.frame, frame)):
        _plane(overlay, project, plane, corners)
    for axis in axes_of(project, frame, overlay.to_panel):
        overlay.painter.setPen(QPen(QColor(MEASURE_COLOUR), 2))
        overlay.painter.drawLine(axis.line)
        overlay.chip(axis.line.p2() - QPointF(7, 10), axis.name, MEASURE_COLOUR)


def paint_clicked(overlay: Overlay, line: Sequence[Point], clicked: Sequence[Point]) -> None:
    """A line, and the points that the user has clicked for it."""
    overlay.line(line, SHADOW, 3)
    overlay.line(line, MEASURE_COLOUR, 1.5)
    overlay.rings(clicked, MEASURE_COLOUR, _KNOB_RADIUS)


def _length(overlay: Overlay, project: Project, ends: list[Point], text: str) -> None:
    line = along_straight(project, ends)
    overlay.line(line.tolist(), MEASURE_COLOUR, 1.5)
    middle = line[[(len(line) - 1) // 2, len(line) // 2]].mean(axis=0)
    overlay.chip(overlay.place(middle.tolist()) + QPointF(5, 0), text, MEASURE_COLOUR)


def _plane(overlay: Overlay, project: Project, plane: Plane, corners: list[Point]) -> None:
    """Its grid is in perspective, so a corner in the wrong place shows against the scene."""
    lens, unit = lens_of(project), project.calibration.unit
    to_pixels = np.linalg.inv(to_unit_square(lens.straightened(np.array(corners))))
    faint = QColor(MEASURE_COLOUR)
    faint.setAlpha(80)
    for share in _GRID_SHARES:
        for shares in ([(share, 0), (share, 1)], [(0, share), (1, share)]):
            ends = lens.bent(transformed(to_pixels, np.array(shares)))
            overlay.line(along_straight(project, ends).tolist(), faint, 1)
    origin, along_x, opposite, along_y = corners
    overlay.line(along_straight(project, [opposite, along_y, origin]).tolist(), MEASURE_COLOUR, 1.5)
    overlay.rings(corners, MEASURE_COLOUR, _KNOB_RADIUS)
    _length(overlay, project, [origin, along_x], f"width {plane.width:g} {unit}")
    _length(overlay, project, [along_x, opposite], f"height {plane.height:g} {unit}")


def _zone(overlay: Overlay, corners: list[Point], name: str) -> None:
    tint = QColor(MEASURE_COLOUR)
    tint.setAlpha(28)
    overlay.painter.setPen(QPen(QColor(MEASURE_COLOUR), 1.2, Qt.PenStyle.DashLine))
    overlay.painter.setBrush(tint)
    overlay.painter.drawPolygon(overlay.polygon(corners))
    overlay.rings(corners, MEASURE_COLOUR, _KNOB_RADIUS - 1)
    top_left = overlay.place(min(corners, key=sum))
    overlay.chip(top_left + QPointF(4, 2), name, MEASURE_COLOUR)
