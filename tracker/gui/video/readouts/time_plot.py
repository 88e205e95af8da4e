"""A plot over time, with a cursor that is tied to the video."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from tracker.base.arrays import Array
from tracker.gui.common.plot import Plot
from tracker.gui.common.theme import readable
from tracker.gui.video.state.session import Session
from tracker.measurement.quantities import TIME_TITLE

_MOST_DOTTED = 400  # a longer series is a line alone
_THINNED_ABOVE = 5000


class TimePlot(Plot):
    """A click, or a drag of the cursor, asks for the frame at that time."""

    scrubbed = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.times_s: Array = np.empty(0)  # of every frame, once `start_over` has been called
        self.name_quantity("")
        self.setMouseEnabled(y=False)
        if session.project.frame_count > _THINNED_ABOVE:
            self.setDownsampling(auto=True, mode="peak")
        self.setToolTip("Time in seconds. Click to go there; the wheel zooms.")
        self.scene().sigMouseClicked.connect(self._clicked)
        self._cursor = pg.InfiniteLine(movable=True, pen=pg.mkPen("#8892a4", width=2))
        self._cursor.sigDragged.connect(lambda line: self._go_to(line.value()))
        session.frame_shown.connect(self._move_cursor)

    def name_quantity(self, title: str, period: float | None = None) -> None:
        """For a saved figure; on screen the dropdown says it. A direction has a `period`."""
        self.name_axes(TIME_TITLE, title, on_screen=False)
        spacing = (period / 4, period / 24) if period else ()
        self.getAxis("left").setTickSpacing(*spacing)

    def start_over(self, times_s: Array) -> None:
        """Clear the plot. The user's zoom stays, unless the times have changed."""
        if not np.array_equal(times_s, self.times_s):
            first = float(times_s[0])
            self.setXRange(first, max(float(times_s[-1]), first + 1e-9), padding=0.02)
        self.times_s = times_s
        self.clear()
        self.addItem(self._cursor, ignoreBounds=True)
        self._move_cursor()

    def add_series(
        self,
        frames: Array,
        values: Array,
        colour: str,
        dotted: bool = False,
        name: str | None = None,
    ) -> None:
        """`values` has one for each of `frames`. With `dotted`, each is marked."""
        if not np.isfinite(values).any():
            return
        dots: dict[str, object] = {}
        if dotted and len(frames) <= _MOST_DOTTED:
            dots = {"symbol": "o", "symbolSize": 4, "symbolPen": None}
            dots["symbolBrush"] = readable(colour)
        self.line(self.times_s[frames], values, colour, name=name, **dots)

    def frame_at(self, time_s: float) -> int:
        """The frame nearest to this time."""
        return int(np.abs(self.times_s - time_s).argmin())

    def _move_cursor(self) -> None:
        if len(self.times_s) and not self._cursor.moving:
            self._cursor.setValue(float(self.times_s[self._session.index]))

    def _clicked(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._go_to(self.getViewBox().mapSceneToView(event.scenePos()).x())

    def _go_to(self, time_s: float) -> None:
        if len(self.times_s):
            self.scrubbed.emit(self.frame_at(time_s))
