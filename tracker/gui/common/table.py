"""A compact, read-only table."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableView,
    QTableWidget,
    QTableWidgetItem,
)

from tracker.gui.common.icons import swatch

NUMBER_ALIGNMENT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


def make_compact(view: QTableView) -> None:
    """Give a table short rows and no row numbers, and keep the keys from it."""
    view.verticalHeader().hide()
    view.verticalHeader().setMinimumSectionSize(10)
    view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 7)
    view.horizontalHeader().setDefaultAlignment(NUMBER_ALIGNMENT)
    view.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    view.setWordWrap(False)


class Table(QTableWidget):
    """Each row starts with a coloured name."""

    def __init__(self) -> None:
        super().__init__()
        make_compact(self)
        self.notes: list[str] = []  # on its figures, to go under a copy
        self.header: list[str] = []
        self.rows: list[tuple[str, Sequence[str]]] = []
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)

    def fit_height(self, most_rows: int) -> None:
        """Be no taller than the rows, or than this many of them."""
        rows_px = min(self.rowCount(), most_rows) * self.verticalHeader().defaultSectionSize()
        header_px = self.horizontalHeader().sizeHint().height()
        self.setMaximumHeight(header_px + rows_px + 2 * self.frameWidth())

    def show_rows(self, header: Sequence[str], rows: Sequence[tuple[str, Sequence[str]]]) -> None:
        """`rows` holds (colour, cells)."""
        self.header = list(header)
        self.rows = list(rows)
        self.setColumnCount(len(header))
        self.setHorizontalHeaderLabels(header)
        if first := self.horizontalHeaderItem(0):
            first.setTextAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.setRowCount(len(rows))
        for row, (colour, cells) in enumerate(rows):
            for column, text in enumerate(cells):
                item = self.item(row, column)
                if item is None:
                    self.setItem(row, column, item := QTableWidgetItem())
                if column:
                    item.setTextAlignment(NUMBER_ALIGNMENT)
                elif item.text() != text:
                    item.setIcon(swatch(colour))
                item.setText(text)
