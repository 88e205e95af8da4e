"""The list of targets."""

from functools import partial

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QColorDialog, QMenu, QWidget

from tracker.gui.common.icons import icon
from tracker.gui.common.item_table import Cell, Column, ItemTable
from tracker.gui.common.widgets import action, column, commit_typing, label, literal, row, tool
from tracker.gui.video.sidebar.merging import MergeMenu
from tracker.gui.video.state.session import Session
from tracker.project import edits
from tracker.project.parts import Target
from tracker.project.project import Project
from tracker.project.swapping import swap_targets

_LONGEST_MENU = 30  # with more targets, only those on the frame on show are offered for a swap
_MOST_ROWS = 8  # a longer list scrolls
_COLUMNS = (
    Column("colour", "Change its colour"),
    Column("name", "Double-click to rename it", editable=True, width_px=None),
    Column("label", "Its class, such as person, for CVAT", True, "class…", width_px=84),
    Column("hidden", "Hide or show it. It is still tracked and exported."),
    Column("locked", "Lock or unlock it. Neither you nor tracking can change a locked target."),
)


class TargetList(QWidget):
    """Selects, adds, names, hides, locks, swaps, merges and removes targets."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.add = action(self, "Add a target", self._add, "Ctrl+N", "add")
        self.remove = action(self, "Remove this target", self._remove, picture="remove")
        self.swap = QMenu("Swap identities from this frame on", self)
        self.swap.setIcon(icon("swap"))
        self.swap.aboutToShow.connect(self._list_swaps)
        self.merge = MergeMenu(session, self)
        self.table = ItemTable(*_COLUMNS)
        self.table.currentCellChanged.connect(self._select)
        self.table.cell_clicked.connect(self._click)
        self.table.cell_edited.connect(self._edit_text)
        buttons = (tool(self.merge), tool(self.swap), tool(self.remove), tool(self.add))
        heading = row(label("Targets", "heading"), None, *buttons, spacing=0)
        self.setLayout(column(heading, self.table, spacing=2))
        self._refresh()
        session.changed.connect(self._refresh)

    def _refresh(self) -> None:
        targets = self._session.project.targets
        self.remove.setVisible(len(targets) > 1)
        self.swap.menuAction().setVisible(len(targets) > 1)
        rows = [_cells_of(target) for target in targets]
        place = [target.id for target in targets].index(self._session.target.id)
        self.table.show_rows(rows, selected=place)
        self.table.fit_height(_MOST_ROWS)

    def _select(self, place: int) -> None:
        if place >= 0:
            self._session.select(self._session.project.targets[place].id)

    def _click(self, place: int, column_name: str) -> None:
        target = self._session.project.targets[place]
        if column_name == "colour":
            colour = QColorDialog.getColor(QColor(target.colour), self, "The target's colour")
            if colour.isValid():
                self._change("Recolour a target", target, colour=colour.name())
        elif column_name == "hidden":
            text = "Show a target" if target.hidden else "Hide a target"
            self._change(text, target, hidden=not target.hidden)
        elif column_name == "locked":
            text = "Unlock a target" if target.locked else "Lock a target"
            self._change(text, target, locked=not target.locked)

    def _edit_text(self, place: int, column_name: str, text: str) -> None:
        target = self._session.project.targets[place]
        if column_name == "name":
            self._change("Rename a target", target, name=text or target.name)
        else:
            self._change("Label a target", target, label=text or None)

    def _change(self, text: str, target: Target, **values: object) -> None:
        self._session.edit(text, lambda project: edits.change_target(project, target.id, **values))

    def _add(self) -> None:
        commit_typing()
        class_label = self._session.target.label

        def add(project: Project) -> None:
            # Whoever labels a crowd should not have to type "person" for each one.
            edits.change_target(project, edits.add_target(project), label=class_label)

        if self._session.edit("Add a target", add):
            self._session.select(self._session.project.targets[-1].id)

    def _remove(self) -> None:
        commit_typing()
        target = self._session.target.id
        self._session.edit("Remove a target", lambda project: edits.remove_target(project, target))

    def _list_swaps(self) -> None:
        session = self._session
        selected = session.target
        self.swap.clear()
        others = list(session.project.targets)
        if len(others) > _LONGEST_MENU:
            in_view = {each.target.id for each in session.project.tracks_on(session.index)}
            others = [each for each in others if each.id in in_view]
        for other in others:
            if other is not selected:
                text = f"Swap {selected.name} and {other.name} from frame {session.index} on"
                swap = partial(
                    swap_targets, first_id=selected.id, second_id=other.id, frame=session.index
                )
                chosen = partial(session.edit, "Swap two targets", swap)
                self.swap.addAction(action(self.swap, literal(text), chosen))


def _cells_of(target: Target) -> list[Cell]:
    return [
        Cell(picture=target.colour),
        Cell(target.name),
        Cell(target.label or ""),
        Cell(picture="hidden" if target.hidden else "shown", faint=not target.hidden),
        Cell(picture="locked" if target.locked else "unlocked", faint=not target.locked),
    ]
