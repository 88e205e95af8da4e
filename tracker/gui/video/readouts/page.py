"""What the pages under the picture have in common."""

import math
from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QWidget

from tracker.gui.common.widgets import column
from tracker.gui.video.state.derived import Derived
from tracker.gui.video.state.session import Session
from tracker.project.project import Project

ROOMY_PX = 225  # for a fit, or for a plot with named axes


class Page(QWidget):
    """A table beside a plot. Its figures are worked out on a worker, and only while it is shown."""

    scrubbed = Signal(int)
    room_changed = Signal()

    def __init__(self, session: Session, compute: Callable[[Project, int], object]) -> None:
        super().__init__()
        self._session = session
        self.room_px = 0  # the height that it would like, with the row of tabs; 0 for the usual
        self.controls = QWidget()  # shown at the end of the row of tabs
        self.figures = Derived(session, compute, self.isVisible)

    def showEvent(self, event: QShowEvent) -> None:
        self.figures.request()

    def ask_for_room(self, height_px: int = ROOMY_PX) -> None:
        """For as long as it is in front."""
        if height_px != self.room_px:
            self.room_px = height_px
            self.room_changed.emit()

    def _lay_out(self, table: QWidget, plot: QWidget, table_percent: int) -> None:
        self.setLayout(column(halves(table, plot, table_percent), margin=3))


def halves(left: QWidget, right: QWidget, left_percent: int) -> QSplitter:
    """Side by side, with a handle between them."""
    made = QSplitter(childrenCollapsible=False, handleWidth=6)
    made.addWidget(left)
    made.addWidget(right)
    made.setSizes([100 * left_percent, 100 * (100 - left_percent)])
    return made


def figure(value: float | None, form: str) -> str:
    """A number in this format, or a dash where there is none."""
    return "–" if value is None or math.isnan(value) else format(value, form)
