"""The timeline: scrubbing, choosing a range, zooming, and selecting a target by its lane."""

from html import escape

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QScrollBar, QWidget

from tracker.gui.common.widgets import action, row, small_tool
from tracker.gui.video.playback.lanes import DIAMOND_RADIUS, LanePainting
from tracker.gui.video.playback.time_axis import TimeAxis
from tracker.gui.video.playback.unmeasured import Unmeasured, unmeasured
from tracker.gui.video.state.derived import Derived
from tracker.gui.video.state.session import Session
from tracker.project.parts import Target
from tracker.project.staleness import Staleness

_NAMES_WIDTH = 86
_RULER_HEIGHT = 19
_SCROLL_BAR_PX = 8
_LEAST_LANE_HEIGHT = 16
_MOST_LANE_HEIGHT = 32
_STRIPE_HEIGHT = 7  # of one tracker within a lane
_LANES_HEIGHT = 80  # more lanes than fit in this scroll
_LANE_GAP = 2
_WHEEL_NOTCH = 120
_HELP = """A lane for each target, and in it a stripe for each tracker:
green tracked, amber uncertain, red lost, blue drawn, interpolated or accepted, grey absent.
Hatched results are out of date, and cross-hatched frames have no measurements.
Diamonds are keyframes, or the start from a picture.
Wedges are cuts: Page Up and Page Down go to them, and Shift+C adds or removes one.
Shift-drag chooses a range, and the wheel zooms."""


class Timeline(QWidget):
    """A ruler of frame numbers over the targets' lanes."""

    scrubbed = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.ClickFocus)
        self.setToolTip(_HELP)
        self._session = session
        self.axis = TimeAxis(session.project.frame_count)
        self._scrubbing = False
        self._range_start: int | None = None  # while a range is being dragged out
        self._pointed_frame = 0
        self._revealed_target: int | None = None
        self.zoom_in = action(self, "Zoom the timeline in", lambda: self._zoom(2), "]", "add")
        self.zoom_out = action(self, "Zoom the timeline out", lambda: self._zoom(0.5), "[", "minus")
        buttons = row(small_tool(self.zoom_out), small_tool(self.zoom_in), None, spacing=2)
        buttons.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setLayout(buttons)
        self.frames_bar = self._scroll_bar(Qt.Orientation.Horizontal)
        self.frames_bar.valueChanged.connect(self.axis.scroll_to)
        self.lanes_bar = self._scroll_bar(Qt.Orientation.Vertical)
        self._unmeasured: Unmeasured | None = None
        self.unmeasured = Derived(session, unmeasured, self._may_lack_measurements)
        self.unmeasured.ready.connect(self._show_unmeasured)
        self.unmeasured.request()
        session.changed.connect(self._fit_lanes)
        session.frame_shown.connect(self._follow_frame)
        self._fit_lanes()
        self._show_axis()

    def x_of(self, frame: float) -> float:
        """Where the middle of a frame is."""
        area = self._area()
        return area.left() + self.axis.share_of(frame) * area.width()

    def lanes(self) -> list[tuple[Target, QRectF]]:
        """The targets that are scrolled into view, each with the place of its lane."""
        area = self._area()
        height = self._lane_height()
        top = self.lanes_bar.value()
        targets = self._session.project.targets[top : top + self._lanes_in_view()]
        first_lane = QRectF(area.left(), area.top(), area.width(), height - _LANE_GAP)
        return [
            (target, first_lane.translated(0, place * height))
            for place, target in enumerate(targets)
        ]

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            first, last = (self._frame_at(QPointF(event.x() + dx, 0)) for dx in (-1, 1))
            stretch = self._unmeasured and self._unmeasured.at(first, last)
            is_over = stretch and self._area().contains(event.pos())
            self.setToolTip(f"<p>{escape(str(stretch))}" if is_over else _HELP)
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        frame = self._frame_at(point)
        target = self._target_at(point)
        session = self._session
        if target:
            session.select(target.id)
        frame = self._near(
            [*session.project.cuts, *(target.starts if target else ())], point, frame
        )
        self._scrubbing = point.x() >= _NAMES_WIDTH - DIAMOND_RADIUS
        if not self._scrubbing:
            return
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._range_start = frame
        self._scrub_to(frame)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._scrubbing:
            self._scrub_to(self._frame_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._scrubbing = False
        if self._range_start is not None:
            ends = sorted([self._range_start, self._frame_at(event.position())])
            self._range_start = None
            self._session.edit_setup("Choose a range", range=ends)

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = event.angleDelta().y() / _WHEEL_NOTCH
        sideways = event.angleDelta().x() / _WHEEL_NOTCH
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            sideways += notches
        if event.position().x() < _NAMES_WIDTH:
            self.lanes_bar.setValue(self.lanes_bar.value() - round(notches))
        elif sideways:
            self.axis.scroll_to(self.axis.first - round(sideways * self.axis.length / 8))
        else:
            self.axis.zoom_by(1.5**notches, self._frame_at(event.position()))
        self._show_axis()

    def resizeEvent(self, event: QResizeEvent) -> None:
        area = self._area().toRect()
        self.frames_bar.setGeometry(area.left(), area.bottom() + 1, area.width(), _SCROLL_BAR_PX)
        self.lanes_bar.setGeometry(area.right() + 2, area.top(), _SCROLL_BAR_PX, area.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        session = self._session
        with QPainter(self) as painter:
            painting = LanePainting(painter, self.axis, self._area(), Staleness(session.project))
            painting.ruler()
            for target, lane in self.lanes():
                painting.lane(lane, session.project, target, target is session.target)
            if self._unmeasured:
                painting.unmeasured([lane for _, lane in self.lanes()], self._unmeasured.mask)
            painting.cuts(session.project.cuts)
            if self._range_start is not None:
                painting.chosen_range(*sorted([self._range_start, self._pointed_frame]))
            elif session.project.setup.range:
                painting.chosen_range(*session.project.setup.range)
            painting.playhead(session.index)

    def _may_lack_measurements(self) -> bool:
        project = self._session.project
        has_landmark = project.calibration.landmark is not None
        return bool(project.camera_path or has_landmark or self._unmeasured)

    def _show_unmeasured(self, found: Unmeasured) -> None:
        self._unmeasured = found if found.stretches else None
        self.update()

    def _scroll_bar(self, orientation: Qt.Orientation) -> QScrollBar:
        bar = QScrollBar(orientation, self)
        bar.setProperty("slim", True)
        bar.valueChanged.connect(lambda: self.update())
        return bar

    def _area(self) -> QRectF:
        """Where the lanes are."""
        width = max(1, self.width() - _NAMES_WIDTH - _SCROLL_BAR_PX)
        height = self.height() - _RULER_HEIGHT - _SCROLL_BAR_PX
        return QRectF(_NAMES_WIDTH, _RULER_HEIGHT, width, height)

    def _lane_height(self) -> int:
        stripes = len(self._session.project.setup.trackers)
        return min(max(_STRIPE_HEIGHT * stripes, _LEAST_LANE_HEIGHT), _MOST_LANE_HEIGHT)

    def _lanes_in_view(self) -> int:
        return min(len(self._session.project.targets), _LANES_HEIGHT // self._lane_height())

    def _fit_lanes(self) -> None:
        targets = self._session.project.targets
        in_view = self._lanes_in_view()
        self.setFixedHeight(_RULER_HEIGHT + in_view * self._lane_height() + _SCROLL_BAR_PX)
        bar = self.lanes_bar
        bar.setMaximum(len(targets) - in_view)
        bar.setPageStep(in_view)
        bar.setVisible(len(targets) > in_view)
        selected = self._session.target
        if selected.id != self._revealed_target:
            self._revealed_target = selected.id
            place = [target.id for target in targets].index(selected.id)
            bar.setValue(min(max(bar.value(), place - in_view + 1), place))
        self.update()

    def _follow_frame(self) -> None:
        # A drag past the edge must not move the frames under the pointer.
        if not self._scrubbing:
            self.axis.reveal(self._session.index)
        self._show_axis()

    def _zoom(self, factor: float) -> None:
        self.axis.zoom_by(factor, self._session.index)
        self._show_axis()

    def _show_axis(self) -> None:
        axis = self.axis
        bar = self.frames_bar
        bar.blockSignals(True)
        bar.setMaximum(axis.frame_count - axis.length)
        bar.setPageStep(axis.length)
        bar.setValue(axis.first)
        bar.blockSignals(False)
        bar.setVisible(axis.zoomed)
        self.zoom_out.setEnabled(axis.zoomed)
        self.update()

    def _scrub_to(self, frame: int) -> None:
        self._pointed_frame = frame
        self.scrubbed.emit(frame)
        self.update()

    def _frame_at(self, point: QPointF) -> int:
        area = self._area()
        return self.axis.frame_at((point.x() - area.left()) / area.width())

    def _target_at(self, point: QPointF) -> Target | None:
        for target, lane in self.lanes():
            if lane.top() <= point.y() < lane.bottom() + _LANE_GAP:
                return target
        return None

    def _near(self, frames: list[int], point: QPointF, default: int) -> int:
        """A click on a diamond or on a cut goes to exactly that frame."""

        def distance(frame: int) -> float:
            return abs(self.x_of(frame) - point.x())

        nearest = min(frames, key=distance, default=default)
        return nearest if distance(nearest) <= DIAMOND_RADIUS else default
