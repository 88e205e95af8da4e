"""A list of the user's own things, with editable names and icons to click."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPalette
from PySide6.QtWidgets import (
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
)

from tracker.gui.common.icons import icon, swatch
from tracker.gui.common.table import make_compact
from tracker.gui.common.theme import current_theme
from tracker.gui.common.widgets import commit_typing

_ICON_COLUMN_PX = 26
_PICTURE = Qt.ItemDataRole.UserRole


class Column(NamedTuple):
    """How one column behaves."""

    name: str
    tooltip: str = ""
    editable: bool = False
    placeholder: str = ""  # shown faintly in an empty cell, which one click then edits
    width_px: int | None = _ICON_COLUMN_PX  # None takes what the others leave


class Cell(NamedTuple):
    """What one cell shows."""

    text: str = ""
    picture: str = ""  # an icon's name, or a colour such as #ff0000
    faint: bool = False  # whether the icon is, for a switch in its usual state


class _Placeholder(QStyledItemDelegate):
    def __init__(self, text: str, parent: QTableWidget) -> None:
        super().__init__(parent)
        self._text = text

    def initStyleOption(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().initStyleOption(option, index)
        if not index.data():
            option.text = self._text
            for role in (QPalette.ColorRole.Text, QPalette.ColorRole.HighlightedText):
                option.palette.setColor(role, QColor(current_theme().muted))


class ItemTable(QTableWidget):
    """It reports clicks and edits by row number and column name. Its owner makes the changes."""

    cell_clicked = Signal(int, str)
    cell_edited = Signal(int, str, str)  # and the new text

    def __init__(self, *columns: Column) -> None:
        super().__init__(0, len(columns))
        self._columns = columns
        self._shown: dict[int, Sequence[Cell]] = {}  # by row; there may be thousands
        make_compact(self)
        self.setProperty("items", True)
        self.setShowGrid(False)
        self.setEditTriggers(QTableWidget.EditTrigger.DoubleClicked)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 11)
        header = self.horizontalHeader()
        header.hide()
        header.setMinimumSectionSize(_ICON_COLUMN_PX)
        for place, column in enumerate(columns):
            if column.width_px is None:
                header.setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)
            else:
                header.resizeSection(place, column.width_px)
            if column.placeholder:
                self.setItemDelegateForColumn(place, _Placeholder(column.placeholder, self))
        self.itemClicked.connect(self._report_click)
        self.itemChanged.connect(self._report_edit)

    def cell(self, row: int, name: str) -> QTableWidgetItem:
        """The item in this row of the column with this name."""
        item = self.item(row, [column.name for column in self._columns].index(name))
        assert item
        return item

    def show_rows(self, rows: Sequence[Sequence[Cell]], selected: int | None = None) -> None:
        """Items are kept and changed only where they differ, since one may be being edited."""
        self.blockSignals(True)
        self.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            if self._shown.get(row) != cells:
                for place, cell in enumerate(cells):
                    _show(self.item(row, place) or self._new_item(row, place), cell)
        self._shown = dict(enumerate(rows))
        if selected is None:
            self.clearSelection()
        elif selected != self.currentRow():
            self.setCurrentCell(selected, 0)
        self.blockSignals(False)

    def fit_height(self, most_rows: int | None = None) -> None:
        """Be as tall as the rows, and hidden without any, for a place in a page that scrolls."""
        rows = min(self.rowCount(), most_rows or self.rowCount())
        self.setFixedHeight(
            rows * self.verticalHeader().defaultSectionSize() + 2 * self.frameWidth()
        )
        self.setHidden(not self.rowCount())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """An icon is a button, which leaves the selection alone. So does the empty space."""
        commit_typing()
        item = self.itemAt(event.position().toPoint())
        if item is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if self._is_icon(item):
            self.cell_clicked.emit(item.row(), self._columns[item.column()].name)
        else:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._is_icon(self.itemAt(event.position().toPoint())):
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """Qt would move the selection along with a hand that slips during a click."""

    def _is_icon(self, item: QTableWidgetItem | None) -> bool:
        return item is not None and self._columns[item.column()].width_px == _ICON_COLUMN_PX

    def _new_item(self, row: int, place: int) -> QTableWidgetItem:
        column = self._columns[place]
        item = QTableWidgetItem()
        item.setToolTip(column.tooltip)
        if not column.editable:
            item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
        self.setItem(row, place, item)
        return item

    def _report_click(self, item: QTableWidgetItem) -> None:
        column = self._columns[item.column()]
        if column.placeholder and not item.text():
            self.editItem(item)
        if not self._is_icon(item):
            self.cell_clicked.emit(item.row(), column.name)

    def _report_edit(self, item: QTableWidgetItem) -> None:
        self._shown.pop(item.row(), None)  # if the edit is refused, its text must be put back
        self.cell_edited.emit(item.row(), self._columns[item.column()].name, item.text().strip())


def _show(item: QTableWidgetItem, cell: Cell) -> None:
    if item.data(Qt.ItemDataRole.DisplayRole) != cell.text:
        item.setText(cell.text)
    look = f"{cell.picture} {cell.faint}"
    if cell.picture and item.data(_PICTURE) != look:
        item.setData(_PICTURE, look)
        if cell.picture.startswith("#"):
            item.setIcon(swatch(cell.picture))
        else:
            item.setIcon(icon(cell.picture, "#808896" if cell.faint else None))
