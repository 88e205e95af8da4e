"""Axes in the video's pixels, around a magnified part of the frame."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform
from PySide6.QtWidgets import QWidget

from tracker.gui.common.theme import current_theme

_TICK_PX = 3
_LEAST_SPACING_PX = 40  # between ticks, on the panel


def inner_area(panel: QWidget) -> QRectF:
    """What the axes leave of the panel."""
    metrics = panel.fontMetrics()
    left = metrics.height() + metrics.horizontalAdvance("0000") + _TICK_PX
    return QRectF(panel.rect()).adjusted(left, 0, 0, -2 * metrics.height() - _TICK_PX)


def paint_axes(painter: QPainter, area: QRectF, to_panel: QTransform) -> None:
    """Below and to the left of `area`."""
    to_video, _ = to_panel.inverted()
    seen = to_video.mapRect(area)
    line = painter.fontMetrics().height()
    align = Qt.AlignmentFlag
    painter.setPen(QColor(current_theme().muted))
    for x in ticks(seen.left(), seen.right(), area.width()):
        at = QPointF(to_panel.map(QPointF(x, 0)).x(), area.bottom())
        painter.drawLine(QLineF(at, at + QPointF(0, _TICK_PX)))
        place = QRectF(at.x() - _LEAST_SPACING_PX / 2, at.y() + _TICK_PX, _LEAST_SPACING_PX, line)
        if place.right() <= area.right():
            painter.drawText(place, align.AlignCenter, f"{x:g}")
    for y in ticks(seen.top(), seen.bottom(), area.height()):
        at = QPointF(area.left(), to_panel.map(QPointF(0, y)).y())
        painter.drawLine(QLineF(at, at - QPointF(_TICK_PX, 0)))
        place = QRectF(0, at.y() - line / 2, at.x() - _TICK_PX - 1, line)
        if place.top() >= 0:
            painter.drawText(place, align.AlignRight | align.AlignVCenter, f"{y:g}")
    below = QRectF(area.left(), area.bottom() + _TICK_PX + line, area.width(), line)
    painter.drawText(below, align.AlignCenter, "x (px)")
    painter.save()
    painter.rotate(-90)
    painter.drawText(QRectF(-area.bottom(), 0, area.height(), line), align.AlignCenter, "y (px)")
    painter.restore()


def ticks(low: float, high: float, length_px: float) -> list[int]:
    """Multiples of 1, 2 or 5 times a power of ten, on an axis that is drawn this long."""
    least = max(1.0, (high - low) * _LEAST_SPACING_PX / length_px)
    power = 10 ** math.floor(math.log10(least))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= least)
    return list(range(math.ceil(low / step) * step, math.floor(high) + 1, step))
