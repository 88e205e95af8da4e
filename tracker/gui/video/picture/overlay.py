"""The shapes that are drawn over video: boxes, labels, dots and maps."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetrics,
    QImage,
    QPainter,
    QPainterPath,
    QPen,
    QPolygonF,
    QRegion,
    QTransform,
)

from tracker.base.arrays import Image
from tracker.project.label_places import LabelPlacer
from tracker.rendering.scene import Label
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import LikelihoodMap
from tracker.tracking.outlines import Outline

WHITE = "#ffffff"
SHADOW = QColor(0, 0, 0, 90)  # under a line, so that it shows on a light picture too
_HALO = QColor(0, 0, 0, 150)
_PLATE = QColor(12, 13, 16, 200)  # under text
_KEY_PX = 8  # the side of a legend's square of colour
_PADDING_PX = 4
_INDENT_PX = _KEY_PX + 2 * _PADDING_PX
_SMOOTH_BELOW = 6  # at a higher magnification the video's pixels are drawn as squares
# From clear violet through red to opaque yellow.
HEAT_COLOURS = [
    QColor(min(255, 70 + 2 * v), max(0, 2 * v - 265), max(0, 170 - v), min(215, 45 + v)).rgba()
    for v in range(256)
]


def map_transform(shades: LikelihoodMap) -> QTransform:
    """From a map's columns and rows to the video's pixels."""
    return QTransform(*shades.to_frame.T.ravel().tolist())


def title_height(metrics: QFontMetrics) -> int:
    """Of the band that `Overlay.title` takes from the top of a panel."""
    return metrics.height() + _PADDING_PX


class Overlay:
    """Takes the video's pixels and draws in the panel's, so shapes keep their size at any zoom."""

    def __init__(self, painter: QPainter, to_panel: QTransform) -> None:
        self.painter = painter
        self.to_panel = to_panel
        self._placer = LabelPlacer(painter.window().width(), painter.window().height())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def place(self, point: Sequence[float]) -> QPointF:
        """Where a point of the video is on the panel."""
        return self.to_panel.map(QPointF(*point))

    def outline(self, box: Box) -> QRectF:
        """Likewise for a box."""
        return self.to_panel.mapRect(QRectF(*box))

    def polygon(self, points: Iterable[Sequence[float]]) -> QPolygonF:
        """Likewise for several points."""
        return QPolygonF([self.place(point) for point in points])

    def frame(self, image: Image) -> None:
        """The video's frame."""
        height, width = image.shape[:2]
        wrapped = QImage(image.data, width, height, 3 * width, QImage.Format.Format_BGR888)
        self._image(wrapped, self.to_panel, smooth=self.to_panel.m22() < _SMOOTH_BELOW)

    def faint_over(self, boxes: Iterable[Box], opacity: float, draw: Callable[[], None]) -> None:
        """What `draw` draws has this opacity within the boxes."""
        within = QRegion()
        for box in boxes:
            within += self.outline(box).toRect()
        for region, share in ((QRegion(self.painter.window()) - within, 1.0), (within, opacity)):
            if not region.isEmpty():
                self.painter.save()
                self.painter.setClipRegion(region, Qt.ClipOperation.IntersectClip)
                self.painter.setOpacity(share)
                draw()
                self.painter.restore()
                if self.painter.hasClipping():  # in SVG, Qt restores a clip only if told it anew
                    self.painter.setClipRegion(self.painter.clipRegion())

    def shades(self, shades: LikelihoodMap, colours: Sequence[int] = HEAT_COLOURS) -> None:
        """A map over the frame, with a colour for each of its 256 values."""
        values = np.ascontiguousarray(shades.values)
        rows, columns = values.shape
        image = QImage(values.data, columns, rows, columns, QImage.Format.Format_Indexed8)
        image.setColorTable(colours)
        self._image(image, map_transform(shades) * self.to_panel, smooth=True)

    def box(
        self, box: Box, colour: str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine
    ) -> QRectF:
        """Draw its outline, and return where that is on the panel."""
        outline = self.outline(box)
        self.painter.setBrush(Qt.BrushStyle.NoBrush)
        for pen in (QPen(SHADOW, width + 2), QPen(QColor(colour), width, style)):
            self.painter.setPen(pen)
            self.painter.drawRect(outline)
        return outline

    def line(self, points: Iterable[Sequence[float]], colour: QColor | str, width: float) -> None:
        """A line through these points."""
        self.painter.setPen(QPen(QColor(colour), width))
        self.painter.drawPolyline(self.polygon(points))

    def region(self, outline: Outline, colour: str, opacity: float) -> None:
        """An outline, with its inside tinted."""
        path = QPainterPath()
        for ring in outline.rings:
            path.addPolygon(self.polygon(ring.tolist()))
            path.closeSubpath()
        tint = QColor(colour)
        tint.setAlphaF(opacity)
        self.painter.fillPath(path, tint)
        for pen in (QPen(SHADOW, 2.6), QPen(QColor(colour), 1.2)):
            self.painter.strokePath(path, pen)

    def rings(self, points: Iterable[Sequence[float]], colour: QColor | str, radius: float) -> None:
        """A hollow circle at each point."""
        circles = self._circles((x, y, radius) for x, y in points)
        for pen in (QPen(SHADOW, 2.2), QPen(QColor(colour), 1)):
            self.painter.strokePath(circles, pen)

    def dots(self, dots: Iterable[Sequence[float]], colour: QColor | str) -> None:
        """A filled circle for each (x, y, radius)."""
        circles = self._circles(dots)
        self.painter.strokePath(circles, QPen(_HALO, 1.5))  # first, or a cluster would turn black
        self.painter.fillPath(circles, QColor(colour))

    def keep_clear(self, boxes: Iterable[Box]) -> None:
        """No later label covers these."""
        outlines = map(self.outline, boxes)
        self._placer.keep_clear(Box(o.x(), o.y(), o.width(), o.height()) for o in outlines)

    def chip(self, corner: QPointF, text: str, colour: str, upwards: bool = False) -> None:
        """A label as near to a point of the panel as there is room."""
        metrics = self.painter.fontMetrics()
        width, height = metrics.horizontalAdvance(text) + 2 * _PADDING_PX, metrics.height() + 1
        top = corner.y() + (-height - 2 if upwards else 2)
        if area := self._plate(Box(corner.x(), top, width, height)):
            self.painter.setPen(QColor(colour))
            self.painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)

    def legend(self, corner: QPointF, labels: Sequence[Label]) -> None:
        """Likewise for a row of colour and text each: in one block, or else row by row."""
        if not labels:
            return
        metrics = self.painter.fontMetrics()
        width = (
            _INDENT_PX + max(metrics.horizontalAdvance(each.text) for each in labels) + _PADDING_PX
        )
        height = metrics.height() + 1
        area = self._plate(Box(corner.x(), corner.y(), width, height * len(labels)))
        for row, label in enumerate(labels):
            if area:
                self._keyed(QRectF(area.left(), area.top() + row * height, width, height), label)
            else:
                self.chip(corner, label.text, label.colour)

    def title(self, label: Label) -> None:
        """A band across the top of the panel. Nothing later is drawn on it."""
        painter = self.painter
        panel = QRectF(painter.window())
        band = Box(0, 0, panel.width(), title_height(painter.fontMetrics()))
        painter.fillRect(QRectF(*band), QColor(_PLATE.rgb()))
        self._keyed(QRectF(*band), label)
        self._placer.keep_clear([band])
        painter.setClipRect(panel.adjusted(0, band.height, 0, 0))

    def _keyed(self, line: QRectF, label: Label) -> None:
        key = QRectF(line.left() + _PADDING_PX, line.center().y() - _KEY_PX / 2, _KEY_PX, _KEY_PX)
        self.painter.fillRect(key, QColor(label.colour))
        self.painter.setPen(QColor(WHITE))
        beside = line.adjusted(_INDENT_PX, 0, 0, 0)
        self.painter.drawText(beside, Qt.AlignmentFlag.AlignVCenter, label.text)

    def _plate(self, wanted: Box) -> QRectF | None:
        place = self._placer.place(wanted)
        if place is None:
            return None
        area = QRectF(*place)
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(_PLATE)
        self.painter.drawRoundedRect(area, 3, 3)
        return area

    def _circles(self, circles: Iterable[Sequence[float]]) -> QPainterPath:
        """As one path, since each call to the painter must win the GIL back from the trackers."""
        path = QPainterPath()
        path.setFillRule(Qt.FillRule.WindingFill)
        for x, y, radius in circles:
            path.addEllipse(self.place((x, y)), radius, radius)
        return path

    def _image(self, image: QImage, to_panel: QTransform, smooth: bool) -> None:
        self.painter.save()
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self.painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, smooth)
        self.painter.setTransform(to_panel)
        self.painter.drawImage(0, 0, image)
        self.painter.restore()
