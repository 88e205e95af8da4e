"""The section of the Measure page for distances and angles between targets."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from tracker.gui.common.inputs import Dropdown
from tracker.gui.common.item_table import Cell, Column, ItemTable
from tracker.gui.common.widgets import action, column, combo, label, row, tool
from tracker.gui.video.state.session import Session
from tracker.measurement.curves import gauge_name
from tracker.measurement.edits import add_gauge, remove_gauge

_NO_TARGET = "none"


class Gauges(QWidget):
    """Shown once there are two targets. Two chosen ones make a distance, and three an angle."""

    chosen = Signal(object)  # the Gauge to plot

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.first = _target_choice("The first target")
        self.second = _target_choice("The second target; an angle is measured here")
        self.third = _target_choice("A third target, for an angle")
        self.third.activated.connect(self.refresh)
        self.add = action(self, "Add the distance", self._add, picture="add")
        self.add_button = tool(self.add, "Add the distance")
        self.table = ItemTable(
            Column("name", "Click to plot it", width_px=None), Column("remove", "Remove it")
        )
        self.table.cell_clicked.connect(self._click)
        heading = row(label("Between targets", "heading"), None, self.add_button)
        choices = row(self.first, self.second, self.third, spacing=4)
        self.setLayout(column(heading, choices, self.table, spacing=4))
        session.changed.connect(self.refresh)

    def refresh(self) -> None:
        """It shows or hides itself, so call this only once it has a parent."""
        project = self._session.project
        names = {str(target.id): target.name for target in project.targets}
        self.setVisible(len(names) > 1)
        if len(names) < 2:
            return
        _, second_id, *_ = names
        self.first.offer(names)
        self.second.offer(names, preferred=second_id)
        self.third.offer({_NO_TARGET: "no angle"} | names)
        self.third.setVisible(len(names) > 2)
        self.add.setIconText("Add the distance" if len(self._ids()) == 2 else "Add the angle")
        rows = [[Cell(gauge_name(project, each)), Cell(picture="close")] for each in project.gauges]
        self.table.show_rows(rows)
        self.table.fit_height()

    def _ids(self) -> list[int]:
        keys = (each.currentData() for each in (self.first, self.second, self.third))
        return [int(key) for key in keys if key != _NO_TARGET]

    def _add(self) -> None:
        ids = self._ids()
        session = self._session
        if session.edit(self.add.iconText(), lambda project: add_gauge(project, *ids)):
            self.chosen.emit(next(g for g in session.project.gauges if list(g.targets) == ids))

    def _click(self, place: int, column_name: str) -> None:
        gauge = self._session.project.gauges[place]
        if column_name == "remove":
            self._session.edit(f"Remove the {gauge.kind}", partial(remove_gauge, gauge=gauge))
        else:
            self.chosen.emit(gauge)


def _target_choice(tooltip: str) -> Dropdown:
    made = combo(tooltip=tooltip)
    # A long name must not widen the sidebar.
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return made
