"""A table of measured values, with a row for each frame."""

from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QTableView

from tracker.base.arrays import Array
from tracker.gui.common.table import NUMBER_ALIGNMENT, make_compact
from tracker.gui.common.takeaway.sheet import Sheet
from tracker.gui.video.readouts.page import figure
from tracker.gui.video.state.session import Session

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole


class _Columns(QAbstractTableModel):
    """It formats only the cells in view, so a long video costs nothing."""

    def __init__(self) -> None:
        super().__init__()
        self._headings: list[str] = []
        self._columns: list[Array] = []

    def replace(self, columns: dict[str, Array]) -> None:
        self.beginResetModel()
        self._headings = list(columns)
        self._columns = list(columns.values())
        self.endResetModel()

    def rowCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return min(map(len, self._columns), default=0)

    def columnCount(self, parent: Index = QModelIndex()) -> int:  # noqa: B008
        return len(self._columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role == Role.DisplayRole:
            return _brief(self._columns[index.column()][index.row()].item())
        return NUMBER_ALIGNMENT if role == Role.TextAlignmentRole else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole:
            return self._headings[section]
        return None


class MotionTable(QTableView):
    """It keeps the frame on show in view, and a click on a row asks for that frame."""

    scrubbed = Signal(int)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._frames: Array = np.empty(0, np.intp)
        self._shown: dict[str, Array] = {}
        self.setAccessibleName("Motion")
        self._columns = _Columns()
        self.setModel(self._columns)
        make_compact(self)
        header = self.horizontalHeader()
        header.setResizeContentsPrecision(0)  # by the rows in view
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setStretchLastSection(True)
        self.clicked.connect(lambda index: self.scrubbed.emit(int(self._frames[index.row()])))
        session.frame_shown.connect(self._follow)

    def show_columns(self, frames: Array, columns: dict[str, Array]) -> None:
        """`columns` holds, by heading, a value for each of `frames`."""
        self._frames = frames
        self._shown = {"Frame": frames} | columns
        self._columns.replace(self._shown)
        self._follow()

    def sheet(self) -> Sheet:
        """Every row, with more digits than there is room for on screen."""
        columns = [each.tolist() for each in self._shown.values()]
        return Sheet([*self._shown], list(zip(*columns, strict=True)))

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        row = int(np.searchsorted(self._frames, self._session.index))
        if self.isVisible() and row != self.currentIndex().row():
            sideways = self.horizontalScrollBar().value()
            self.selectRow(row)
            # Not at the bottom edge, where a banner would cover it.
            self.scrollTo(self.currentIndex(), QTableView.ScrollHint.PositionAtCenter)
            self.horizontalScrollBar().setValue(sideways)


def _brief(value: float) -> str:
    """At most six characters, so that it fits its column."""
    if isinstance(value, int):
        return str(value)
    if abs(value) < 10:
        return figure(value, "z.3f")
    if abs(value) < 100:
        return figure(value, ".2f")
    return figure(value, ".1f" if abs(value) < 1000 else ".0f")
