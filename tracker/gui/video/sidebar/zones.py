"""The section of the Measure page for zones, and the selected target's visits to each."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from tracker.gui.common.item_table import Cell, Column, ItemTable
from tracker.gui.common.widgets import column, label, row, tool
from tracker.gui.video.picture.stale_mark import StaleMark
from tracker.gui.video.state.derived import Derived
from tracker.gui.video.state.session import Session
from tracker.measurement.edits import change_zone, remove_zone
from tracker.measurement.zones import ZoneTime, zone_times

_MOST_VISITS = 200  # listed; the exports have them all
_MOST_ROWS = 5  # a longer list scrolls


class Zones(QWidget):
    """Lists, renames and removes zones."""

    frame_wanted = Signal(int)

    def __init__(self, session: Session, zone_tool: QAction, heat_map: QAction) -> None:
        super().__init__()
        self._session = session
        self._times: list[ZoneTime] = []
        self._entries: list[int] = []  # the first frame of each listed visit
        self.whose = label(role="muted", wrap=True)
        self.table = ItemTable(
            Column("name", "Double-click to rename it", editable=True, width_px=None),
            Column("time", "The selected target's time in it, and that as a share", width_px=120),
            Column("remove", "Remove it"),
        )
        self.table.cell_clicked.connect(self._click)
        self.table.cell_edited.connect(self._rename)
        self.visits = ItemTable(
            Column("visit", "Click to go there", width_px=None),
            Column("time", "From entering to leaving", width_px=128),
        )
        self.visits.cell_clicked.connect(lambda place: self.frame_wanted.emit(self._entries[place]))
        self.heat = QCheckBox("Heat map of where the target was")
        self.heat.clicked.connect(heat_map.trigger)
        heat_map.toggled.connect(self.heat.setChecked)
        heading = row(
            label("Zones", "heading"),
            StaleMark(session),
            None,
            tool(zone_tool, zone_tool.iconText()),
        )
        self.setLayout(column(heading, self.whose, self.table, self.visits, self.heat, spacing=4))
        self.figures = Derived(session, zone_times, self._is_wanted)
        self.figures.ready.connect(self._show_times)
        session.changed.connect(self._refresh)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.figures.request()

    def _is_wanted(self) -> bool:
        return self.isVisible() and bool(self._session.project.zones)

    def _show_times(self, times: list[ZoneTime]) -> None:
        self._times = times
        self._refresh()

    def _refresh(self) -> None:
        zones = self._session.project.zones
        times = [each for each in self._times if each.zone in zones]
        totals = {each.zone: f"{each.seconds:.2f} s, {each.share:.0%}" for each in times}
        self.whose.setText(f"The time and the visits of {self._session.target.name}:")
        self.whose.setVisible(bool(zones))
        self.table.show_rows(
            [
                [Cell(zone.name), Cell(totals.get(zone, "–")), Cell(picture="close")]
                for zone in zones
            ]
        )
        self.table.fit_height()
        visits = sorted((visit, each.zone.name) for each in times for visit in each.visits)
        self._entries = [visit.span.first for visit, _ in visits]
        self.visits.show_rows(
            [
                [Cell(f"In {name}"), Cell(f"{visit.entry_s:z.2f} to {visit.exit_s:z.2f} s")]
                for visit, name in visits[:_MOST_VISITS]
            ]
        )
        self.visits.fit_height(_MOST_ROWS)

    def _click(self, place: int, column_name: str) -> None:
        if column_name == "remove":
            name = self._session.project.zones[place].name
            self._session.edit("Remove a zone", partial(remove_zone, name=name))

    def _rename(self, place: int, _column_name: str, text: str) -> None:
        name = self._session.project.zones[place].name
        self._session.edit(
            "Rename a zone", lambda project: change_zone(project, name, name=text or name)
        )
