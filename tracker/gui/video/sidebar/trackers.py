"""The choice of trackers, and of their presets."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QWidget

from tracker.base.errors import InputError
from tracker.gui.common.icons import icon, swatch
from tracker.gui.common.widgets import action, column, combo, label, panel, row, tool
from tracker.gui.video.sidebar.presets import PresetChoice
from tracker.gui.video.state.models import Models
from tracker.gui.video.state.session import Edit, Session
from tracker.project.comparing import (
    add_rivals,
    expected_seconds,
    has_particles,
    has_rivals,
    name_for,
    presets_in_use,
    set_preset,
    set_trackers,
    shown_trackers,
)
from tracker.project.edits import choose_tracker
from tracker.project.project import Project
from tracker.tracking.registry import (
    BASELINES,
    DEFAULT_PRESET,
    PRESETS,
    TRACKERS,
    TrackerSpec,
    split_name,
    tracker_entry,
)

_TOOLTIP = Qt.ItemDataRole.ToolTipRole


class TrackerRow(QWidget):
    """One tracker: its method, its preset if they are mixed, and a button that removes it."""

    chosen = Signal(str, str)  # a method and a preset
    removed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._dot = label()
        self.method = combo()
        for place, (name, entry) in enumerate(TRACKERS.items()):
            self.method.addItem(entry.label, name)
            self.method.setItemData(place, entry.summary, _TOOLTIP)
        self.preset = combo(PRESETS, "The preset: what the tracker looks at, and how")
        for place, preset in enumerate(PRESETS.values()):
            self.preset.setItemData(place, preset.summary, _TOOLTIP)
        self.method.activated.connect(self._report)
        self.preset.activated.connect(self._report)
        remove = action(self, "Remove this tracker", self.removed.emit, picture="close")
        self.remove = tool(remove)
        layout = row(self._dot, self.method, self.preset, self.remove, spacing=4)
        layout.setStretchFactor(self.method, 1)
        self.setLayout(layout)

    def show_tracker(self, name: str, shared_preset: str, mixed: bool, removable: bool) -> None:
        """`shared_preset` is that of a name which gives none."""
        method, preset = split_name(name)
        self._dot.setPixmap(swatch(tracker_entry(name).colour).pixmap(16, 16))
        self.method.setCurrentIndex(self.method.findData(method))
        self.preset.setCurrentText(preset or shared_preset)
        self.preset.setVisible(mixed and has_particles(name))
        self.remove.setVisible(removable)

    def _report(self) -> None:
        self.chosen.emit(self.method.currentData(), self.preset.currentText())


class TrackerChoice(QWidget):
    """A row for each tracker and, with several, the choice of the one that is measured."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.rows: list[TrackerRow] = []
        self._row_layout = column(spacing=2)
        self._wants_to_mix = False
        self.presets = PresetChoice()
        self.presets.chosen.connect(self._set_preset)
        self.presets.mixing.connect(self._mix)
        self.compare = action(self, "&Compare the chapter's four trackers", self._compare, "C")
        self.compare.setIcon(icon("grid"))
        self.add = action(self, "Add a tracker", self._add, picture="add")
        self.main = combo(tooltip="The tracker that is measured, and written for CVAT or MOT")
        self.main.activated.connect(self._choose_main)
        main_row = row(label("Export uses"), self.main)
        main_row.setStretchFactor(self.main, 1)
        self._main_row = panel(main_row)
        self.compare_button = tool(self.compare, "Compare")
        heading = row(label("Trackers", "heading"), None, self.compare_button, tool(self.add))
        self.setLayout(column(heading, self.presets, self._row_layout, self._main_row, spacing=3))
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        project = self._session.project
        offered = shown_trackers(project)
        self.main.offer({name: tracker_entry(name).label for name in offered})
        self.main.setCurrentIndex(self.main.findData(_main_of(project)))
        self._main_row.setVisible(len(offered) > 1)
        names = project.setup.trackers
        self.compare.setVisible(not has_rivals(project))
        in_use = presets_in_use(project)
        can_mix = sum(map(has_particles, names)) > 1
        mixed = len(in_use) > 1 or (can_mix and self._wants_to_mix)
        self.presets.show_presets(in_use, mixed, can_mix, expected_seconds(project))
        while len(self.rows) < len(names):
            self._add_row()
        for place, tracker_row in enumerate(self.rows):
            tracker_row.setVisible(place < len(names))
        for tracker_row, name in zip(self.rows, names, strict=False):
            tracker_row.show_tracker(name, project.setup.preset, mixed, removable=len(names) > 1)

    def _add_row(self) -> None:
        made = TrackerRow()
        made.chosen.connect(partial(self._replace, len(self.rows)))
        made.removed.connect(partial(self._remove, len(self.rows)))
        self._row_layout.addWidget(made)
        self.rows.append(made)

    def _compare(self) -> None:
        self._wants_to_mix = False
        self._edit("Set up a comparison", add_rivals)

    def _set_preset(self, preset: str) -> None:
        self._wants_to_mix = False
        if self._has_model_for(preset):
            self._edit("Choose a preset", partial(set_preset, preset=preset))

    def _has_model_for(self, preset: str) -> bool:
        """The default's is left to the first run, which can do without it."""
        try:
            if preset == DEFAULT_PRESET or Models.obtain([TrackerSpec(preset=preset)]):
                return True
        except InputError as error:
            self._session.failed.emit(str(error))
        self._refresh()
        return False

    def _mix(self) -> None:
        self._wants_to_mix = True
        self._refresh()

    def _add(self) -> None:
        project = self._session.project
        names = project.setup.trackers
        # The shared preset comes first, so that the new row differs from the others in one thing.
        presets = [project.setup.preset, *PRESETS]
        candidates = (name_for(project, method, each) for each in presets for method in TRACKERS)
        if unused := next((name for name in candidates if name not in names), None):
            self._edit("Add a tracker", partial(set_trackers, names=[*names, unused]))

    def _remove(self, place: int) -> None:
        names = list(self._session.project.setup.trackers)
        del names[place]
        self._edit("Remove a tracker", partial(set_trackers, names=names))

    def _replace(self, place: int, method: str, preset: str) -> None:
        def change(project: Project) -> None:
            names = list(project.setup.trackers)
            name = name_for(project, method, preset)
            if name in names and names[place] != name:
                raise InputError(f"{tracker_entry(name).label} is already chosen; choose another.")
            if name in BASELINES:
                TrackerSpec(name).build()  # says why, if this OpenCV lacks it
            if project.chosen_tracker == names[place]:
                project.chosen_tracker = name
            names[place] = name
            set_trackers(project, names)
            if len(in_use := presets_in_use(project)) == 1:  # so no name needs one
                set_preset(project, in_use[0])

        self._edit("Choose a tracker", change)

    def _choose_main(self) -> None:
        name = self.main.currentData()
        self._session.edit("Choose the tracker to export", partial(choose_tracker, name=name))

    def _edit(self, text: str, change: Edit) -> None:
        session = self._session
        before = dict(session.project.trajectories)
        session.edit(text, change)
        # A tracker that is only renamed keeps its trajectories.
        kept = {id(each) for each in session.project.trajectories.values()}
        dropped = (name for (_, name), each in before.items() if id(each) not in kept)
        if titles := ", ".join(tracker_entry(name).label for name in dict.fromkeys(dropped)):
            session.remarked.emit(f"The results of {titles} were removed. Undo brings them back.")


def _main_of(project: Project) -> str:
    """The user's choice stays on show even before that tracker has run."""
    if project.chosen_tracker in shown_trackers(project):
        return str(project.chosen_tracker)
    return project.main_tracker
