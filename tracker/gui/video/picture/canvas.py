"""One panel of video, and what the mouse does on it."""

from contextlib import suppress
from dataclasses import replace

from PySide6.QtCore import QEvent, QLineF, QPointF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QTransform, QWheelEvent
from PySide6.QtWidgets import QWidget

from tracker.base.errors import InputError
from tracker.gui.common.theme import current_theme
from tracker.gui.video.picture.contents import Picture, TargetBox
from tracker.gui.video.picture.gestures import BoxDrawn, Grip, MeasureEdited, Tool, point_of
from tracker.gui.video.picture.grips import grip_at
from tracker.gui.video.picture.overlay import WHITE, Overlay, title_height
from tracker.gui.video.picture.painting import paint_picture
from tracker.gui.video.picture.viewport import Viewport


class Canvas(QWidget):
    """Paints a `Picture`, and reports what is drawn on it. It changes no project itself."""

    pressed = Signal()
    gestured = Signal(object)  # a Gesture

    def __init__(self, viewport: Viewport) -> None:
        super().__init__(mouseTracking=True, focusPolicy=Qt.FocusPolicy.ClickFocus)
        self.setMinimumSize(60, 40)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.viewport = viewport
        self.picture = Picture()
        self.tool: Tool = "box"
        self._panning = False
        self._grip: Grip | None = None  # while the left button is down
        self._dragging = False  # whether it has moved too far since to be a click
        self._drag = QLineF()  # from the press to the pointer, in the video's pixels
        self._pointed_at: TargetBox | None = None
        viewport.changed.connect(self.update)

    @property
    def to_panel(self) -> QTransform:
        """From the video's pixels to the panel's."""
        return self.viewport.transform(self._video_size) * QTransform.fromTranslate(
            0, self._title_px
        )

    @property
    def _title_px(self) -> int:
        return title_height(self.fontMetrics()) if self.picture.title else 0

    @property
    def _video_size(self) -> QSize:
        return self.size() - QSize(0, self._title_px)

    def show_picture(self, picture: Picture) -> None:
        """Show this in place of the present picture."""
        self.picture = picture
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        gesture = self._grip.drag(self._drag) if self._grip and self._dragging else None
        picture = self.picture
        if isinstance(gesture, MeasureEdited):
            picture = self._edited(gesture)
        if picture.corners and self.tool != "lens" and self.underMouse():
            picture = replace(picture, corners=[*picture.corners, point_of(self._drag.p2())])
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(current_theme().stage))
            overlay = Overlay(painter, self.to_panel)
            paint_picture(overlay, picture, self._pointed_at)
            if isinstance(gesture, BoxDrawn):
                overlay.box(gesture.box, WHITE, 2)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = self._in_video(event.position())
        self._drag = QLineF(point, point)
        self._panning = self.tool == "pan" or event.button() != Qt.MouseButton.LeftButton
        self._dragging = False
        self._grip = None
        if not self._panning and self.picture.image is not None:
            self._grip = self._grip_at(event)
            self.pressed.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._follow(event)
        if self._panning:
            self.viewport.hold_still(self._video_size)
            self.viewport.pan_by(self._drag.p1() - self._drag.p2())
        elif self._grip:
            self.update()
        elif self.tool == "pan":
            self.setCursor(Qt.CursorShape.OpenHandCursor)
        else:
            self._hover(self._grip_at(event))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._follow(event)
        grip = self._grip
        self._grip = None
        self._panning = False
        if grip and self._dragging:
            self.gestured.emit(grip.drag(self._drag))
        elif grip and grip.click:
            self.gestured.emit(grip.click)
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self._pointed_at = None
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.viewport.zoom_by(1.0015 ** event.angleDelta().y(), self._in_video(event.position()))

    def _grip_at(self, event: QMouseEvent) -> Grip:
        draw_anew = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        return grip_at(event.position(), self.tool, self.picture, self.to_panel, draw_anew)

    def _follow(self, event: QMouseEvent) -> None:
        self._drag.setP2(self._in_video(event.position()))
        if self._grip and self.to_panel.map(self._drag).length() >= self._grip.slack_px - 1e-6:
            self._dragging = True

    def _hover(self, grip: Grip) -> None:
        self.setCursor(grip.cursor)
        if grip.held != self._pointed_at or self.picture.corners:
            self._pointed_at = grip.held
            self.update()

    def _edited(self, gesture: MeasureEdited) -> Picture:
        """The picture as it would be if the button were released now."""
        if self.picture.project is None:
            return self.picture
        project = replace(self.picture.project)
        with suppress(InputError):  # such as one end of the scale passing over the other
            gesture.edit(project)
        return replace(self.picture, project=project)

    def _in_video(self, point: QPointF) -> QPointF:
        to_video, _ = self.to_panel.inverted()
        return to_video.map(point)
