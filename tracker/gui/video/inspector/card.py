"""One tracker's part of the inspector: its swarm, and its scores by round."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QLabel, QSizePolicy, QWidget

from tracker.base.arrays import Array, Image
from tracker.gui.common.icons import swatch
from tracker.gui.common.plot import Plot
from tracker.gui.common.theme import readable
from tracker.gui.common.widgets import column, label, row
from tracker.gui.video.inspector.magnifier import Magnifier, SharedZoom
from tracker.project.inspecting import TrackerInspection
from tracker.tracking.recording import SwarmRecord
from tracker.tracking.registry import tracker_entry


class SwarmCard(QWidget):
    """A title over a magnified swarm and a plot."""

    def __init__(self, pixel_aspect: float, zoom: SharedZoom) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._dot = QLabel()
        self.title = label()
        self.note = label(role="muted")
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.magnifier = Magnifier(pixel_aspect, zoom)
        self.plot = Plot("Round", "Score")
        self.plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.plot.setMouseEnabled(x=False, y=False)
        self.plot.hideButtons()
        self.plot.setToolTip(
            "The best score (solid) and the median score (dashed) after each round.\n"
            "A score is a log-likelihood. Those of different presets cannot be compared."
        )
        self._cursor = pg.InfiniteLine(pen=pg.mkPen("#8892a4", width=2))
        self._plotted: SwarmRecord | None = None
        self._halves = row(spacing=3)
        self._halves.addWidget(self.magnifier, 3)
        self._halves.addWidget(self.plot, 2)
        heading = row(self._dot, self.title, self.note)
        heading.setStretchFactor(self.note, 1)
        layout = column(heading, self._halves, spacing=2)
        layout.setStretchFactor(self._halves, 1)
        self.setLayout(layout)

    def show_work(
        self, name: str, work: TrackerInspection | None, image: Image, number: int
    ) -> None:
        """Show the tracker's round of this number, or its last. `work` is None until it is known."""
        entry = tracker_entry(name)
        self._dot.setPixmap(swatch(entry.colour).pixmap(14, 14))
        self.title.setText(entry.label)
        swarm = work.swarm if work else None
        if swarm is not self._plotted:
            self._plot(swarm, entry.colour)
        if swarm is None:
            self.note.setText("no swarm ran on this frame" if work else "")
        else:
            number = min(number, len(swarm.rounds) - 1)
            self._cursor.setValue(number)
            remark = "; no optimiser" if len(swarm.rounds) == 1 else ""
            self.note.setText(f"best score {swarm.best_scores[number]:z.3f}{remark}")
        self.magnifier.show_round(image, swarm, number, entry.colour)

    def span_scores(self, swarms: list[SwarmRecord]) -> None:
        """Give the plot the axes that hold all of these, whose scores can be compared."""
        low = min(_medians(swarm).min() for swarm in swarms)
        high = max(swarm.best_scores.max() for swarm in swarms)
        rounds = range(max(len(swarm.rounds) for swarm in swarms))
        self.plot.setRange(xRange=(0, rounds[-1]), yRange=(low, high), padding=0.08)
        self.plot.getAxis("bottom").setTicks(
            [[(n, str(n)) for n in rounds[:: 1 + len(rounds) // 10]]]
        )

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_wide = self.width() > 1.2 * self.height()
        direction = QBoxLayout.Direction
        self._halves.setDirection(direction.LeftToRight if is_wide else direction.TopToBottom)

    def _plot(self, swarm: SwarmRecord | None, colour: str) -> None:
        self._plotted = swarm
        self.plot.clear()
        if swarm is None:
            return
        rounds = np.arange(len(swarm.rounds))
        medians = _medians(swarm)
        dots = {"symbol": "o", "symbolPen": None, "symbolBrush": readable(colour)}
        self.plot.line(
            rounds, swarm.best_scores, colour, name="Best", width=2, symbolSize=6, **dots
        )
        self.plot.line(
            rounds, medians, colour, name="Median", style=Qt.PenStyle.DashLine, symbolSize=3, **dots
        )
        self.plot.addItem(self._cursor, ignoreBounds=True)


def _medians(swarm: SwarmRecord) -> Array:
    return np.array([np.median(each.scores) for each in swarm.rounds])
