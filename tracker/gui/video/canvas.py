"""One panel of video, and what the mouse does on it."""

from dataclasses import replace
from typing import Literal

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QWidget

from tracker.gui.common.theme import current_theme
from tracker.gui.video.painting import HANDLES, Painting, Picture, handle_point
from tracker.gui.video.viewport import Viewport
from tracker.project.parts import Calibration
from tracker.tracking.boxes import Box

Tool = Literal["box", "pan", "ruler", "axes"]
_INSIDE = (0.5, 0.5)
_GRAB_PX = 7
_DRAG_PX = 4


class Canvas(QWidget):
    pressed = Signal()
    box_drawn = Signal(object)
    calibrated = Signal(object)  # the fields of a Calibration that changed
    clicked_in_vain = Signal()

    def __init__(self, viewport: Viewport) -> None:
        super().__init__(mouseTracking=True, focusPolicy=Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(120, 80)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.viewport, self.picture = viewport, Picture()
        self.tool: Tool = "box"
        self._dragging: Tool | None = None
        self._start = self._end = QPointF()  # of the drag, in the video's pixels
        self._grabbed: tuple[float, float] | None = None  # a handle, or _INSIDE
        viewport.changed.connect(self.update)

    @property
    def to_panel(self) -> QTransform:
        return self.viewport.transform(self.size())

    def show_picture(self, picture: Picture) -> None:
        self.picture = picture
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        picture = self.picture
        if self._dragging == "box" and self._has_moved():
            picture = replace(picture, keyframe=self._dragged_box())
        elif self._dragging in ("ruler", "axes") and self._has_moved():
            calibration = picture.calibration or Calibration()
            picture = replace(
                picture, calibration=calibration.changed(**self._dragged_calibration())
            )
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(current_theme().stage))
            Painting(painter, self.to_panel).paint(picture)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._dragging = self.tool if event.button() == Qt.MouseButton.LeftButton else "pan"
        self._start = self._end = self._in_video(event.position())
        self._grabbed = self._handle_at(event.position())
        if self._dragging != "pan":
            self.pressed.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._end = self._in_video(event.position())
        if self._dragging == "pan":
            self.viewport.pan_by(self._start - self._end)
        elif self._dragging:
            self.update()
        else:
            self.setCursor(self._cursor_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._end = self._in_video(event.position())
        if self._dragging == "axes" or (self._dragging == "ruler" and self._has_moved()):
            self.calibrated.emit(self._dragged_calibration())
        elif self._dragging == "box" and self._has_moved():
            self.box_drawn.emit(self._dragged_box())
        elif self._dragging == "box" and (face := self._proposal_at(self._end)):
            self.box_drawn.emit(face)
        elif self._dragging in ("box", "ruler") and self._grabbed is None:
            self.clicked_in_vain.emit()
        self._dragging = None
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.viewport.zoom_by(1.0015 ** event.angleDelta().y(), self._in_video(event.position()))

    def _in_video(self, point: QPointF) -> QPointF:
        return self.to_panel.inverted()[0].map(point)

    def _has_moved(self) -> bool:
        slack = 1 if self._grabbed else _DRAG_PX
        return self.to_panel.map(QLineF(self._start, self._end)).length() >= slack - 1e-6

    def _proposal_at(self, point: QPointF) -> Box | None:
        return next((box for box in self.picture.proposals if QRectF(*box).contains(point)), None)

    def _handle_at(self, point: QPointF) -> tuple[float, float] | None:
        if self.picture.keyframe is None or self.picture.proposals or self.tool != "box":
            return None
        rectangle = self.to_panel.mapRect(QRectF(*self.picture.keyframe))
        distances = {
            each: QLineF(point, handle_point(rectangle, each)).length() for each in HANDLES
        }
        nearest = min(distances, key=distances.__getitem__)
        if distances[nearest] <= _GRAB_PX:
            return nearest
        return _INSIDE if rectangle.contains(point) else None

    def _cursor_at(self, point: QPointF) -> Qt.CursorShape:
        shape, handle = Qt.CursorShape, self._handle_at(point)
        if self.tool == "pan":
            return shape.OpenHandCursor
        if handle is None:
            return (
                shape.PointingHandCursor
                if self._proposal_at(self._in_video(point))
                else shape.CrossCursor
            )
        if handle == _INSIDE:
            return shape.SizeAllCursor
        if 0.5 in handle:
            return shape.SizeVerCursor if handle[0] == 0.5 else shape.SizeHorCursor
        return shape.SizeFDiagCursor if handle[0] == handle[1] else shape.SizeBDiagCursor

    def _dragged_box(self) -> Box:
        shift, keyframe = self._end - self._start, self.picture.keyframe
        if self._grabbed is None or keyframe is None:
            frame = QRectF(0, 0, self.viewport.width, self.viewport.height)
            drawn = QRectF(self._start, self._end).normalized()
            drawn = drawn.intersected(frame) if drawn.intersects(frame) else drawn
        elif self._grabbed == _INSIDE:
            drawn = QRectF(*keyframe).translated(shift)
        else:
            (x, y), dx, dy = self._grabbed, shift.x(), shift.y()
            edges = dx * (x == 0), dy * (y == 0), dx * (x == 1), dy * (y == 1)
            drawn = QRectF(*keyframe).adjusted(*edges).normalized()
        return Box(
            *(round(side, 1) for side in (drawn.x(), drawn.y(), drawn.width(), drawn.height()))
        )

    def _dragged_calibration(self) -> dict[str, object]:
        start, end = ((round(p.x(), 2), round(p.y(), 2)) for p in (self._start, self._end))
        if self._dragging == "ruler":
            return {"line": (start, end)}
        if not self._has_moved():
            return {"origin": start}
        angle = self.to_panel.map(QLineF(self._start, self._end)).angle()
        return {"origin": start, "angle": round((angle + 180) % 360 - 180, 1)}
