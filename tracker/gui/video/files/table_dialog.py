"""The table of videos on show: its summary, zones and fits, each with a row for every video."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTabBar, QTableWidget, QTableWidgetItem, QWidget

from tracker.formats.workbook import Sheet
from tracker.gui.common.banner import Banner
from tracker.gui.common.table import NUMBER_ALIGNMENT, make_compact
from tracker.gui.common.widgets import button, column, label, row
from tracker.gui.video.files.table_rows import sheets_of
from tracker.gui.video.files.video_table import VideoTable
from tracker.measurement.summary import four_figures

_TEXT_ALIGNMENT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_WITH_UNITS = {
    "seconds": "Time (s)",
    "first_entry_s": "First entry (s)",
    "distance": "Distance ({unit})",
    "mean_speed": "Mean speed ({unit}/s)",
    "max_speed": "Top speed ({unit}/s)",
}


class TableDialog(QDialog):
    """A tab for each of the tables that has rows."""

    def __init__(self, videos: VideoTable, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Table of videos")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._videos = videos
        self._sheets: list[Sheet] = []
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.table = QTableWidget()
        self.table.setAccessibleName("Table of videos")
        make_compact(self.table)
        self.status = label(role="muted")
        self.banner = Banner()
        self.offer = Banner(dismissible=False)
        self.save = button("Save…", lambda: videos.save(self, self.banner), "save", primary=True)
        self.start_anew = button("Start a new table", self._start_anew)
        buttons = row(self.start_anew, self.status, None, self.save, button("Close", self.accept))
        self.setLayout(column(self.tabs, self.table, self.offer, self.banner, buttons, margin=12))
        self.save.setDefault(True)
        self.resize(min(900, parent.width()), min(460, parent.height()))
        self.tabs.currentChanged.connect(self._fill)
        videos.changed.connect(self._refresh)
        videos.update()
        self._refresh()

    def _start_anew(self) -> None:
        if self._videos.may_discard(self, self.banner):
            self._videos.clear()
            self.accept()

    def _refresh(self) -> None:
        videos = self._videos
        self._sheets = sheets_of(videos.videos)
        for place, sheet in enumerate(self._sheets):
            if place == self.tabs.count():
                self.tabs.addTab(sheet.title)
            self.tabs.setTabVisible(place, not place or bool(sheet.table))
        count = len(videos.videos)
        tally = f"{count} video{'s' * (count != 1)}" if count else "No video is tracked yet."
        self.status.setText("Measuring…" if videos.is_measuring else tally)
        self.save.setEnabled(bool(count) and not videos.is_measuring)
        self._show_offer()
        self._fill()

    def _show_offer(self) -> None:
        videos = self._videos
        if (key := next(iter(videos.offers), None)) is None:
            self.offer.hide()
            return
        self.offer.offer(
            f"The project of {Path(key).name} that you opened last has other numbers than these.",
            {
                "Replace the rows": partial(videos.take_offer, key),
                "Keep them": partial(videos.decline_offer, key),
            },
        )

    def _fill(self) -> None:
        """Columns that are empty throughout are left out, as is a unit that the headings give."""
        sheet, table = self._sheets[self.tabs.currentIndex()], self.table
        columns = {
            name: cells
            for name, cells in zip(sheet.columns, zip(*sheet.table, strict=True), strict=False)
            if any(cell is not None for cell in cells)
        }
        units = {*columns.get("unit", ())}
        unit = units.pop() if len(units) == 1 else "unit"
        if unit != "unit" and any("{unit}" in _WITH_UNITS.get(name, "") for name in columns):
            del columns["unit"]
        table.setColumnCount(len(columns))
        table.setRowCount(len(columns.get("video", ())))
        for place, (name, cells) in enumerate(columns.items()):
            is_text = any(isinstance(cell, str) for cell in cells)
            title = _WITH_UNITS.get(name, name.replace("_", " ").capitalize()).format(unit=unit)
            heading, *items = map(QTableWidgetItem, [title, *(_text(name, each) for each in cells)])
            for item in heading, *items:
                item.setTextAlignment(_TEXT_ALIGNMENT if is_text else NUMBER_ALIGNMENT)
            table.setHorizontalHeaderItem(place, heading)
            for line, item in enumerate(items):
                table.setItem(line, place, item)
        table.resizeColumnsToContents()


def _text(name: str, cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.0%}" if name.endswith("share") else four_figures(cell)
    return "–" if cell is None else str(cell)
