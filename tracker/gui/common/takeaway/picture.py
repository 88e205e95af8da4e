"""Painting a widget anew for a report: on white, sharp at any size, and without its margins."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QBuffer, QPoint, QRect, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter, QRegion
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from tracker.gui.common.plot import Plot
from tracker.gui.common.takeaway.chart import Chart
from tracker.gui.common.takeaway.reading import chart_of
from tracker.gui.common.theme import PAPER, on_paper

_LONG_SIDE_PX = 1920  # the least, in a PNG
_POINTS_PER_INCH = 72
_NOTE_FLAGS = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignLeft
_NOTE_GAP_PX = 4
_SVG = """<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.1"
 width="{2}" height="{3}" viewBox="{0} {1} {2} {3}">
<rect x="{0}" y="{1}" width="{2}" height="{3}" fill="white"/>
{parts}</svg>
"""


class _Painting(NamedTuple):
    """A part of the picture that Qt paints, from the part's own corner."""

    place: QRect
    paint: Callable[[QPainter], None]

    def image(self, scale: int) -> QImage:
        image = QImage(self.place.size() * scale, QImage.Format.Format_ARGB32_Premultiplied)
        image.fill(Qt.GlobalColor.transparent)
        image.setDevicePixelRatio(scale)
        with QPainter(image) as painter:
            self.paint(painter)
        image.setDevicePixelRatio(1)
        return image

    def svg(self) -> str:
        written = QBuffer()
        drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the version that can clip
        drawing.setOutputDevice(written)
        drawing.setSize(self.place.size())
        drawing.setViewBox(QRect(QPoint(), self.place.size()))
        drawing.setResolution(round(QApplication.primaryScreen().logicalDotsPerInch()))
        with QPainter(drawing) as painter:
            self.paint(painter)
        return bytes(written.data().data()).decode()


class _Plotting(NamedTuple):
    """A part that is a plot, drawn with a point for each pixel. Few readers can show Qt's SVG of one."""

    place: QRect
    chart: Chart

    def image(self, scale: int) -> QImage:
        return QImage.fromData(self.chart.rendered("png", self._inches, _POINTS_PER_INCH * scale))

    def svg(self) -> str:
        return self.chart.rendered("svg", self._inches).decode()

    @property
    def _inches(self) -> tuple[float, float]:
        return self.place.width() / _POINTS_PER_INCH, self.place.height() / _POINTS_PER_INCH


_Part = _Painting | _Plotting


def painted(widget: QWidget, notes: Sequence[str], file_format: str) -> Callable[[], bytes]:
    """The widget as it is now, as a function that gives `png` or `svg` and is safe on any thread.

    In SVG only a video's frame, and a map laid over it, is made of pixels.
    """
    with on_paper():
        parts = [part for part in _parts(widget, widget) if not part.place.isEmpty()]
        plots = [part for part in parts if isinstance(part, _Plotting)]
        paintings = [part for part in parts if isinstance(part, _Painting)]
        area = _inked(_with_parts(_blank(widget.rect(), 1), paintings, widget.rect(), 1))
        for plot in plots:
            area = area.united(plot.place)
        if note := " ".join(notes):
            foot = QRect(area.left(), area.bottom() + _NOTE_GAP_PX, area.width(), 0)
            foot.setHeight(widget.fontMetrics().boundingRect(foot, _NOTE_FLAGS, note).height())
            paintings.append(_text(note, foot, widget.font(), _NOTE_FLAGS))
            area = area.united(foot)
        if file_format == "svg":
            return partial(_finished_svg, _groups(paintings, "part"), plots, area)
        scale = max(2, math.ceil(_LONG_SIDE_PX / max(area.width(), area.height())))
        image = _with_parts(_blank(area, scale), paintings, area, scale)
        return partial(_finished_png, image, plots, area, scale)


def _finished_svg(groups: str, plots: Sequence[_Plotting], area: QRect) -> bytes:
    box = area.x(), area.y(), area.width(), area.height()
    return _SVG.format(*box, parts=groups + _groups(plots, "plot")).encode()


def _finished_png(image: QImage, plots: Sequence[_Plotting], area: QRect, scale: int) -> bytes:
    png = QBuffer()
    _with_parts(image, plots, area, scale).save(png, "PNG")  # type: ignore[call-overload]
    return bytes(png.data().data())


def _parts(widget: QWidget, whole: QWidget) -> Iterator[_Part]:
    """One for each widget, since in SVG Qt would let them paint over each other."""
    place = QRect(widget.mapTo(whole, QPoint()), widget.size())
    if isinstance(widget, Plot):
        yield _Plotting(place, chart_of(widget, {}))
    elif isinstance(widget, QLabel) and widget.text():  # its own colour is the screen's
        flags = widget.alignment().value | (Qt.TextFlag.TextWordWrap * widget.wordWrap())
        yield _text(widget.text(), place, widget.font(), flags)
    else:
        alone = QWidget.RenderFlag(0)
        yield _Painting(place, lambda painter: widget.render(painter, QPoint(), QRegion(), alone))
        for child in widget.children():
            if isinstance(child, QWidget) and child.isVisible() and not child.isWindow():
                yield from _parts(child, whole)


def _text(text: str, place: QRect, font: QFont, flags: int) -> _Painting:
    def paint(painter: QPainter) -> None:
        painter.setFont(font)
        painter.setPen(QColor(PAPER.text))
        painter.drawText(QRect(QPoint(), place.size()), flags, text)

    return _Painting(place, paint)


def _blank(area: QRect, scale: int) -> QImage:
    image = QImage(area.size() * scale, QImage.Format.Format_RGB32)
    image.fill(QColor(PAPER.base))
    return image


def _with_parts(image: QImage, parts: Sequence[_Part], area: QRect, scale: int) -> QImage:
    """Paints them on the image, which shows that area."""
    with QPainter(image) as painter:
        for part in parts:
            painter.drawImage((part.place.topLeft() - area.topLeft()) * scale, part.image(scale))
    return image


def _inked(image: QImage) -> QRect:
    """The part that is not blank."""
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)
    rows, columns = np.nonzero(pixels != QColor(PAPER.base).rgb())
    if not len(rows):
        return image.rect()
    return QRect(QPoint(columns.min(), rows.min()), QPoint(columns.max(), rows.max()))


def _groups(parts: Sequence[_Part], prefix: str) -> str:
    """An SVG group for each part, which is cut to its place."""
    groups = []
    for number, part in enumerate(parts):
        name = f"{prefix}{number}"
        document = part.svg()
        body = document[document.index("<defs>") : document.rindex("</svg>")]
        # The parts give their definitions the same names.
        body = re.sub(r'(<\w+ id="|="url\(#|href="#)', rf"\1{name}-", body)
        x, y, width, height = (
            part.place.x(),
            part.place.y(),
            part.place.width(),
            part.place.height(),
        )
        groups.append(
            f'<clipPath id="{name}"><rect width="{width}" height="{height}"/></clipPath>\n'
            f'<g transform="translate({x} {y})" clip-path="url(#{name})">{body}</g>\n'
        )
    return "".join(groups)
