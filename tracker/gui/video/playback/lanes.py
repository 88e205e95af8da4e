"""Painting the timeline: its ruler, and a lane for each target."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen, QPolygonF

from tracker.base.arrays import Array
from tracker.gui.common.theme import current_theme, readable
from tracker.gui.video.playback.time_axis import TimeAxis
from tracker.project.parts import Target
from tracker.project.project import Project
from tracker.project.spans import spans_of
from tracker.project.staleness import Staleness
from tracker.project.trajectory import STATUSES, Trajectory
from tracker.tracking.estimate import Status
from tracker.tracking.registry import tracker_entry

# From the least urgent to the most; where frames share a pixel, the most urgent shows.
STATUS_COLOURS = {
    Status.MANUAL: "#60a5fa",
    Status.TRACKED: "#2f9e63",
    Status.UNCERTAIN: "#f5b301",
    Status.LOST: "#ef4444",
}
# By a row's status. A frame without a result has 0.
_URGENCY = np.array([1 + list(STATUS_COLOURS).index(status) for status in STATUSES], np.uint8)
_ABSENT_COLOUR = "#6b7280"
_KEY_WIDTH = 5  # of the patch of a tracker's colour, beside its stripe
_NAME_GAP = 14
DIAMOND_RADIUS = 5


class LanePainting:
    """Paints within `area`, where the frames in view are. Names go to the left of it."""

    def __init__(
        self, painter: QPainter, axis: TimeAxis, area: QRectF, staleness: Staleness
    ) -> None:
        self._staleness = staleness
        self._painter = painter
        self._axis = axis
        self._area = area
        self._theme = current_theme()
        font = painter.font()
        font.setPointSizeF(0.85 * font.pointSizeF())
        painter.setFont(font)

    def ruler(self) -> None:
        """Ticks and frame numbers, above the area."""
        painter = self._painter
        foot = self._area.top() - 1
        painter.setPen(QColor(self._theme.muted))
        for tick in self._axis.ticks(round(self._area.width())):
            x = round(self._x_of(tick.frame))
            painter.drawLine(QLineF(x, foot, x, foot - (12 if tick.labelled else 3)))
            text = str(tick.frame)
            fits = x + 3 + painter.fontMetrics().horizontalAdvance(text) <= self._area.right()
            if tick.labelled and fits:
                painter.drawText(QPointF(x + 3, foot - 5), text)

    def lane(self, lane: QRectF, project: Project, target: Target, selected: bool) -> None:
        """A target's name, a stripe for each of its trackers, its absences and its keyframes."""
        painter = self._painter
        painter.setOpacity(0.4 if target.hidden else 1.0)
        self._name(lane, target, selected)
        painter.fillRect(lane, QColor(self._theme.base))
        tracks = project.tracks(target.id)
        for place, track in enumerate(tracks):
            height = (lane.height() + 1) / len(tracks)
            stripe = QRectF(lane.left(), lane.top() + place * height, lane.width(), height - 1)
            painter.drawImage(stripe, self._statuses(track.trajectory))
            self._hatch(stripe, track.trajectory, self._staleness.mask(track))
            if len(tracks) > 1:
                key = QRectF(lane.left() - 2 * _KEY_WIDTH, stripe.top(), _KEY_WIDTH, height - 1)
                painter.fillRect(key, readable(tracker_entry(track.tracker).colour))
        for stretch in target.stretches:
            if stretch.kind == "absent":
                absence = self._across(lane, stretch.first, stretch.last)
                painter.fillRect(absence, QColor(_ABSENT_COLOUR))
        self._keyframes(lane, target)
        painter.setOpacity(1.0)

    def unmeasured(self, lanes: list[QRectF], mask: Array) -> None:
        """Cross-hatch the frames of this mask (frames,). Their statuses still show through."""
        painter, axis = self._painter, self._axis
        veil = QColor(self._theme.base)
        veil.setAlpha(150)
        hatching = QBrush(QColor(self._theme.muted), Qt.BrushStyle.DiagCrossPattern)
        for first, last in spans_of(self._by_pixel(mask[axis.first : axis.last + 1])):
            for lane in lanes:
                area = QRectF(lane.left() + first, lane.top(), last - first + 1, lane.height())
                painter.fillRect(area, veil)
                painter.fillRect(area, hatching)

    def cuts(self, frames: list[int]) -> None:
        """A line across all lanes before each of these frames, under a wedge on the ruler."""
        painter, top = self._painter, self._area.top()
        painter.setPen(QColor(self._theme.text))
        painter.setBrush(QColor(self._theme.text))
        in_view = (frame for frame in frames if self._axis.first <= frame <= self._axis.last)
        for x in {round(self._x_of(frame - 0.5)) for frame in in_view}:
            painter.drawLine(QLineF(x, top, x, self._area.bottom()))
            painter.drawPolygon([QPointF(x - 3, top - 4), QPointF(x + 3, top - 4), QPointF(x, top)])

    def chosen_range(self, first: int, last: int) -> None:
        """A tinted frame around these frames, across all lanes."""
        outline = self._across(self._area, first, last)
        if not outline.isEmpty():
            self._painter.setPen(QPen(QColor(self._theme.accent), 2))
            self._painter.setBrush(QColor(90, 150, 255, 70))
            self._painter.drawRect(outline)

    def playhead(self, frame: int) -> None:
        """A line at the frame on show."""
        if self._axis.first <= frame <= self._axis.last:
            x = self._x_of(frame)
            self._painter.setPen(QPen(QColor(self._theme.text), 2))
            self._painter.drawLine(QLineF(x, 2, x, self._area.bottom()))

    def _x_of(self, frame: float) -> float:
        return self._area.left() + self._axis.share_of(frame) * self._area.width()

    def _across(self, band: QRectF, first: int, last: int) -> QRectF:
        left = self._x_of(first - 0.5)
        width = max(1.0, self._x_of(last + 0.5) - left)
        return QRectF(left, band.top(), width, band.height()).intersected(band)

    def _name(self, lane: QRectF, target: Target, selected: bool) -> None:
        painter = self._painter
        plate = QRectF(0, lane.top(), lane.left() - _NAME_GAP, lane.height())
        if selected:
            painter.fillRect(plate, QColor(self._theme.notice))
        painter.fillRect(QRectF(0, lane.top(), 3, lane.height()), readable(target.colour))
        room = plate.adjusted(7, 0, 0, 0)
        name = painter.fontMetrics().elidedText(
            target.name, Qt.TextElideMode.ElideMiddle, round(room.width())
        )
        painter.setPen(QColor(self._theme.text if selected else self._theme.muted))
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, name)

    def _statuses(self, trajectory: Trajectory) -> QImage:
        """One row of pixels, as wide as the area."""
        axis = self._axis
        width = round(self._area.width())
        in_view = trajectory.within(axis.first, axis.last)
        urgency = np.zeros(axis.length, np.uint8)
        urgency[trajectory.frames[in_view] - axis.first] = _URGENCY[
            trajectory.held["status"][in_view]
        ]
        pixels = self._by_pixel(urgency)
        image = QImage(pixels.data, width, 1, width, QImage.Format.Format_Indexed8)
        image.setColorTable([0, *(QColor(colour).rgba() for colour in STATUS_COLOURS.values())])
        return image.copy()

    def _by_pixel(self, in_view: Array) -> Array:
        """From a value for each frame in view to the greatest in each column of the area."""
        width = round(self._area.width())
        return np.maximum.reduceat(in_view, np.arange(width) * self._axis.length // width)

    def _hatch(self, stripe: QRectF, trajectory: Trajectory, stale: Array) -> None:
        """Fade and hatch the results that are out of date."""
        veil = QColor(self._theme.base)
        veil.setAlpha(110)
        for span in spans_of(stale):
            area = self._across(stripe, *trajectory.frames[list(span)].tolist())
            self._painter.fillRect(area, veil)
            self._painter.fillRect(
                area, QBrush(QColor(self._theme.base), Qt.BrushStyle.BDiagPattern)
            )

    def _keyframes(self, lane: QRectF, target: Target) -> None:
        painter = self._painter
        axis = self._axis
        in_view = (frame for frame in target.starts if axis.first <= frame <= axis.last)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(self._theme.base))
        painter.setBrush(QColor(self._theme.text))
        reach = DIAMOND_RADIUS
        diamond = QPolygonF(
            [QPointF(0, -reach), QPointF(reach, 0), QPointF(0, reach), QPointF(-reach, 0)]
        )
        for x in sorted({round(self._x_of(frame)) for frame in in_view}):
            painter.drawPolygon(diamond.translated(x, lane.center().y()))
        painter.restore()
