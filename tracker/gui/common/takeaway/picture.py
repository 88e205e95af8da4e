"""Painting a widget anew for a report: on white, sharp at any size, and without its margins."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QBuffer, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage, QPaintDevice, QPainter, QRegion
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from tracker.gui.common.theme import PAPER, on_paper

_LONG_SIDE_PX = 1920  # the least, in a PNG
_NOTE_FLAGS = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignLeft
_NOTE_GAP_PX = 4


def painted(widget: QWidget, notes: Sequence[str], file_format: str) -> bytes:
    """As `png` or `svg`. In SVG only a video's frame or a map is made of pixels."""
    result = QBuffer()
    result.open(QBuffer.OpenModeFlag.WriteOnly)
    note = " ".join(notes)
    with on_paper():
        area = _inked_area(widget)
        size = area.size()
        if note:
            room = QRect(0, 0, area.width(), 0)
            height = widget.fontMetrics().boundingRect(room, _NOTE_FLAGS, note).height()
            size += QSize(0, height + 2 * _NOTE_GAP_PX)
        if file_format == "svg":
            drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the version that can clip
            drawing.setOutputDevice(result)
            drawing.setSize(size)
            drawing.setViewBox(QRect(QPoint(), size))
            drawing.setResolution(widget.logicalDpiX())
            drawing.setTitle(widget.accessibleName())
            drawing.setDescription("")
            _paint(drawing, widget, area, size, note)
        else:
            scale = max(2, -(-_LONG_SIDE_PX // max(area.width(), area.height())))
            image = QImage(size * scale, QImage.Format.Format_RGB32)
            image.setDevicePixelRatio(scale)
            _paint(image, widget, area, size, note)
            image.save(result, "PNG")  # type: ignore[call-overload]
    return bytes(result.data().data())


def _paint(device: QPaintDevice, widget: QWidget, area: QRect, size: QSize, note: str) -> None:
    with QPainter(device) as painter:
        painter.fillRect(QRect(QPoint(), size), QColor(PAPER.base))
        widget.render(painter, QPoint(), QRegion(area), QWidget.RenderFlag.DrawChildren)
        painter.setFont(widget.font())
        painter.setPen(QColor(PAPER.text))
        foot = QRect(0, area.height() + _NOTE_GAP_PX, size.width(), size.height())
        painter.drawText(foot, _NOTE_FLAGS, note)


def _inked_area(widget: QWidget) -> QRect:
    image = QImage(widget.size(), QImage.Format.Format_RGB32)
    _paint(image, widget, widget.rect(), widget.size(), "")
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
    rows, columns = np.nonzero(pixels != QColor(PAPER.base).rgb())
    if not len(rows):
        return widget.rect()
    return QRect(QPoint(columns.min(), rows.min()), QPoint(columns.max(), rows.max()))
