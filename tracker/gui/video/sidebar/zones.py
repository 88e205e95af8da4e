"""The section of the Measure page for zones, and the time that the selected target spent in each."""

from functools import partial

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from tracker.gui.common.item_table import Cell, Column, ItemTable
from tracker.gui.common.widgets import column, label, row, tool
from tracker.gui.video.picture.stale_mark import StaleMark
from tracker.gui.video.state.derived import Derived
from tracker.gui.video.state.session import Session
from tracker.project.measuring.edits import change_zone, remove_zone
from tracker.project.measuring.zones import zone_times
from tracker.project.project import Project


def _times_by_zone(project: Project, target_id: int) -> dict[str, str]:
    return {
        each.zone.name: f"{each.seconds:.2f} s, {each.share:.0%}"
        for each in zone_times(project, target_id)
    }


class Zones(QWidget):
    """Lists, renames and removes zones."""

    def __init__(self, session: Session, zone_tool: QAction, heat_map: QAction) -> None:
        super().__init__()
        self._session = session
        self._times: dict[str, str] = {}
        self.table = ItemTable(
            Column("name", "Double-click to rename it", editable=True, width_px=None),
            Column("time", "The selected target's time in it, and that as a share", width_px=120),
            Column("remove", "Remove it"),
        )
        self.table.cell_clicked.connect(self._click)
        self.table.cell_edited.connect(self._rename)
        self.heat = QCheckBox("Heat map of where the target was")
        self.heat.clicked.connect(heat_map.trigger)
        heat_map.toggled.connect(self.heat.setChecked)
        heading = row(
            label("Zones", "heading"),
            StaleMark(session),
            None,
            tool(zone_tool, zone_tool.iconText()),
        )
        self.setLayout(column(heading, self.table, self.heat, spacing=4))
        self.figures = Derived(session, _times_by_zone, self._is_wanted)
        self.figures.ready.connect(self._show_times)
        session.changed.connect(self._refresh)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.figures.request()

    def _is_wanted(self) -> bool:
        return self.isVisible() and bool(self._session.project.zones)

    def _show_times(self, times: dict[str, str]) -> None:
        self._times = times
        self._refresh()

    def _refresh(self) -> None:
        rows = [
            [Cell(zone.name), Cell(self._times.get(zone.name, "–")), Cell(picture="close")]
            for zone in self._session.project.zones
        ]
        self.table.show_rows(rows)
        self.table.fit_height()

    def _click(self, place: int, column_name: str) -> None:
        if column_name == "remove":
            name = self._session.project.zones[place].name
            self._session.edit("Remove a zone", partial(remove_zone, name=name))

    def _rename(self, place: int, _column_name: str, text: str) -> None:
        name = self._session.project.zones[place].name
        self._session.edit(
            "Rename a zone", lambda project: change_zone(project, name, name=text or name)
        )
