"""Playing, stepping and scrubbing."""

import time

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QAbstractSpinBox, QSizePolicy, QWidget

from tracker.gui.common.icons import icon
from tracker.gui.common.inputs import NumberBox
from tracker.gui.common.widgets import action, column, combo, label, row, tool
from tracker.gui.video.playback.timeline import Timeline
from tracker.gui.video.playback.unmeasured import Unmeasured
from tracker.gui.video.state.session import Session
from tracker.project.timing import capture_rate, real_times

_SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0)


class Transport(QWidget):
    """The timeline, and the row of playback controls under it."""

    moved = Signal()  # by the user

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        last = session.project.frame_count - 1
        self._clock = QTimer(self, interval=8, timerType=Qt.TimerType.PreciseTimer)
        self._clock.timeout.connect(self._tick)
        self._position_s = 0.0  # in the video
        self._ticked_at = 0.0  # on the computer's clock

        self.timeline = Timeline(session)
        self.timeline.scrubbed.connect(self.go_to)
        self.timeline.unmeasured.ready.connect(self._explain)
        self.explanation = label(wrap=True)
        self.explanation.hide()
        self.play = action(self, "&Play or pause", self._toggle, "Space", "play")
        buttons = [
            action(self, "&First frame", lambda: self.go_to(0), "Home", "first"),
            action(self, "P&revious frame", lambda: self._step(-1), "Left", "previous"),
            self.play,
            action(self, "&Next frame", lambda: self._step(1), "Right", "next"),
            action(self, "&Last frame", lambda: self.go_to(last), "End", "last"),
        ]
        self.entries: list[QAction | None] = [
            *buttons,
            action(self, "Ten frames back", lambda: self._step(-10), "Shift+Left"),
            action(self, "Ten frames on", lambda: self._step(10), "Shift+Right"),
            None,
            self.timeline.zoom_in,
            self.timeline.zoom_out,
        ]
        self.number = NumberBox(0, last)
        self.number.setKeyboardTracking(False)
        self.number.setToolTip("The frame, from 0")
        self.number.setButtonSymbols(QAbstractSpinBox.ButtonSymbols.NoButtons)
        self.number.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.number.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.number.valueChanged.connect(self.go_to)
        # Hold the picture still, or the number would change under the user's hands.
        self.number.focused.connect(lambda: self.go_to(session.index))
        self.number.editingFinished.connect(self.number.clearFocus)
        self._time = label(role="muted")
        # It takes the room that the buttons leave.
        self._time.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._speed = combo((f"{speed:g}×" for speed in _SPEEDS), "Playback speed")
        self._speed.setCurrentIndex(_SPEEDS.index(1.0))
        self.controls = row(*map(tool, buttons), self._speed, self.number, self._time, spacing=4)
        self.controls.setStretchFactor(self._time, 1)
        self.setLayout(column(self.timeline, self.explanation, self.controls, spacing=2))
        session.frame_shown.connect(self._show_position)
        session.changed.connect(self._show_position)

    @property
    def playing(self) -> bool:
        return self._clock.isActive()

    def go_to(self, frame: int) -> None:
        """Stop playing, and show this frame."""
        self.pause()
        self.moved.emit()
        self._session.seek(frame)

    def pause(self) -> None:
        self._clock.stop()
        self.play.setIcon(icon("play"))

    def hideEvent(self, event: object) -> None:
        self.pause()

    def resizeEvent(self, event: object) -> None:
        self._show_position()

    def _explain(self, unmeasured: Unmeasured) -> None:
        self.explanation.setText(unmeasured.words)
        self.explanation.setVisible(bool(unmeasured.words))

    def _step(self, frames: int) -> None:
        self.go_to(self._session.wanted + frames)

    def _toggle(self) -> None:
        session = self._session
        if self.playing:
            self.pause()
            return
        self.go_to(0 if session.wanted == session.project.frame_count - 1 else session.wanted)
        self._position_s = float(session.project.times_s[session.wanted])
        self._ticked_at = time.perf_counter()
        self._clock.start()
        self.play.setIcon(icon("pause"))

    def _tick(self) -> None:
        """The clock decides the frame, so a slow machine skips frames and keeps the pace."""
        now = time.perf_counter()
        times = self._session.project.times_s
        self._position_s += (now - self._ticked_at) * _SPEEDS[self._speed.currentIndex()]
        self._ticked_at = now
        due = int(np.searchsorted(times, self._position_s, side="right")) - 1
        if due != self._session.wanted:
            self._session.seek(due)
        if due == len(times) - 1:
            self.pause()

    def _show_position(self) -> None:
        session = self._session
        times = session.project.times_s
        self.number.show_value(session.index)
        brief = f"of {len(times) - 1}    {times[session.index]:.3f} s"
        full = f"{brief} of {times[-1]:.3f}"
        calibration = session.project.calibration
        if calibration.time_zero or capture_rate(session.project):  # measured time is then another
            full = f"{brief}    t = {real_times(session.project)[session.index]:z.3f} s"
        fits = self._time.fontMetrics().horizontalAdvance(full) <= self._time.width()
        self._time.setText(full if fits else brief)
