"""The plot of y against x."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from tracker.base.arrays import Array
from tracker.gui.common.plot import Plot
from tracker.gui.video.state.session import Session


class PathPlot(Plot):
    """Both axes have the same scale. A ring marks the frame on show, and a click asks for one."""

    scrubbed = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._frames: Array = np.empty(0, np.intp)
        self._points: Array = np.empty((0, 2))
        self.setAspectLocked()
        self.setToolTip("y against x. Click the path to go there; the wheel zooms.")
        self.ring = pg.ScatterPlotItem(
            size=11, pen=pg.mkPen("#8892a4", width=2), brush=None, name="The frame on show"
        )
        self.scene().sigMouseClicked.connect(self._clicked)
        session.frame_shown.connect(self._move_ring)

    def start_over(self) -> None:
        self._frames, self._points = self._frames[:0], self._points[:0]
        self.clear()
        self.addItem(self.ring, ignoreBounds=True)
        self._move_ring()

    def add_path(self, frames: Array, points: Array, colour: str, name: str) -> None:
        """`points` has (x, y) for each of `frames`, and NaN where the target is lost."""
        is_known = ~np.isnan(points).any(axis=1)
        self._frames = np.concatenate([self._frames, frames[is_known]])
        self._points = np.concatenate([self._points, points[is_known]])
        if is_known.any():
            self.path(points, colour, name=name)
        self._move_ring()

    def _move_ring(self) -> None:
        self.ring.setData(pos=self._points[self._frames == self._session.index])

    def _clicked(self, event: Any) -> None:
        if len(self._frames) and event.button() == Qt.MouseButton.LeftButton:
            clicked = self.getViewBox().mapSceneToView(event.scenePos())
            distances = np.linalg.norm(self._points - (clicked.x(), clicked.y()), axis=1)
            self.scrubbed.emit(int(self._frames[distances.argmin()]))
