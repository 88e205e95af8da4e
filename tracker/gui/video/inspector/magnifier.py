"""One swarm in one round, magnified, over the likelihood that it is climbing."""

from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QObject, QPointF, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QTransform, QWheelEvent
from PySide6.QtWidgets import QWidget

from tracker.base.arrays import Array, Image
from tracker.gui.common.theme import current_theme
from tracker.gui.video.inspector.pixel_axes import inner_area, paint_axes
from tracker.gui.video.picture.overlay import WHITE, Overlay, map_transform
from tracker.tracking.boxes import centers
from tracker.tracking.estimate import LikelihoodMap
from tracker.tracking.recording import SwarmRecord

_MOST_MEMBERS = 300  # drawn; more would only hide each other and slow the drawing
_LEAST_REACH_PX = 6.0
_BANDS = 12
_LOW_GROUND = np.array([10, 12, 30])  # red, green and blue
_HIGH_GROUND = np.array([112, 122, 170])
_GROUND_ALPHA = 220


def _ground_colours(lowest: int, highest: int) -> list[int]:
    """A colour for each value of the map, rising between these two in steps, like contour lines.

    They stay dim, so that particles of any colour stand out.
    """
    shares = np.clip((np.arange(256) - lowest) / max(highest - lowest, 1), 0, 1)
    heights = np.rint(shares**2 * _BANDS) / _BANDS  # the square spends most steps near the peak
    colours = np.rint(_LOW_GROUND + np.outer(heights, _HIGH_GROUND - _LOW_GROUND)).astype(int)
    return [QColor(red, green, blue, _GROUND_ALPHA).rgba() for red, green, blue in colours.tolist()]


class SharedZoom(QObject):
    """One magnification for all the swarms, so that their spreads can be compared."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._fitted_px = _LEAST_REACH_PX
        self._zoom = 1.0

    @property
    def reach_px(self) -> float:
        """From a panel's centre to its nearer edge, in the video's pixels."""
        return self._fitted_px / self._zoom

    def fit(self, swarms: Iterable[SwarmRecord]) -> None:
        """Make room for the start of the widest."""
        self._fitted_px = max([_LEAST_REACH_PX, *map(_reach_of, swarms)])
        self.changed.emit()

    def zoom_by(self, factor: float) -> None:
        self._zoom = min(max(self._zoom * factor, 0.25), 20)
        self.changed.emit()


def _best_of(swarm: SwarmRecord) -> Array:
    final = swarm.rounds[-1]
    return centers(final.kept[final.scores.argmax()])


def _reach_of(swarm: SwarmRecord) -> float:
    distances = np.abs(centers(swarm.rounds[0].kept) - _best_of(swarm)).max(axis=1)
    # A few particles are thrown far on purpose, and would leave the rest in one spot.
    return 1.5 * float(np.percentile(distances, 70))


class Magnifier(QWidget):
    """It is centred on the best place found. The wheel zooms."""

    def __init__(self, pixel_aspect: float, zoom: SharedZoom) -> None:
        super().__init__()
        self.setMinimumSize(60, 40)
        self.setToolTip(
            "Each point is the centre of a particle's box. The lighter the ground under it,\n"
            "the better a box fits there. The wheel zooms all the panels."
        )
        self._pixel_aspect = pixel_aspect
        self._zoom = zoom
        zoom.changed.connect(self.update)
        self._image: Image | None = None
        self._colour = WHITE
        self._swarm: SwarmRecord | None = None
        self._round = 0

    def show_round(self, image: Image, swarm: SwarmRecord | None, number: int, colour: str) -> None:
        """Without a swarm the panel is empty."""
        self._image = image
        self._swarm = swarm
        self._round = number
        self._colour = colour
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom.zoom_by(1.0015 ** event.angleDelta().y())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = inner_area(self)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(current_theme().base))
            if self._swarm and self._image is not None and not area.isEmpty():
                overlay = Overlay(painter, self.to_panel)
                paint_axes(painter, area, overlay.to_panel)
                painter.setClipRect(area)
                painter.fillRect(area, QColor(*_LOW_GROUND.tolist()))  # beyond the frame
                overlay.frame(self._image)
                painter.fillRect(area, QColor(0, 0, 0, 120))  # dim what the map leaves out
                self._paint_likelihood(overlay, self._swarm.likelihood)
                self._paint_swarm(overlay, self._swarm)

    @property
    def to_panel(self) -> QTransform:
        """From the video's pixels to the panel's."""
        assert self._swarm
        area = inner_area(self)
        scale = min(area.width(), area.height()) / (2 * self._zoom.reach_px)
        transform = QTransform.fromTranslate(area.center().x(), area.center().y())
        transform.scale(scale * self._pixel_aspect, scale)
        best_x, best_y = _best_of(self._swarm).tolist()
        return transform.translate(-best_x, -best_y)

    def _paint_likelihood(self, overlay: Overlay, likelihood: LikelihoodMap) -> None:
        """The shades span the part that is in view, which would otherwise be all one peak."""
        to_map, _ = (map_transform(likelihood) * overlay.to_panel).inverted()
        seen = to_map.mapRect(inner_area(self)).toAlignedRect()
        rows = slice(max(0, seen.top()), seen.bottom() + 1)
        columns = slice(max(0, seen.left()), seen.right() + 1)
        in_view = likelihood.values[rows, columns]
        overlay.shades(likelihood, _ground_colours(int(in_view.min()), int(in_view.max())))

    def _paint_swarm(self, overlay: Overlay, swarm: SwarmRecord) -> None:
        current = swarm.rounds[self._round]
        members = _points(current.kept)
        if self._round > 0:
            overlay.rings(_points(swarm.rounds[0].kept), self._colour, 3)
            for move in zip(_points(swarm.rounds[self._round - 1].kept), members, strict=True):
                overlay.line(move, self._colour, 1)
            overlay.painter.setPen(QPen(QColor("#cbd5e1"), 1))
            for point in _points(current.tried):
                _cross(overlay, overlay.place(point))
        overlay.dots([(x, y, 3) for x, y in members], self._colour)
        overlay.rings([centers(current.kept[current.scores.argmax()]).tolist()], WHITE, 7)


def _points(boxes: Array) -> list[list[float]]:
    return centers(boxes[:: 1 + len(boxes) // _MOST_MEMBERS]).tolist()


def _cross(overlay: Overlay, place: QPointF) -> None:
    for arm in (QPointF(2.5, 2.5), QPointF(2.5, -2.5)):
        overlay.painter.drawLine(QLineF(place - arm, place + arm))
