"""The controls that set up a comparison over several seeds, run it and cancel it."""

from collections.abc import Collection
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from PySide6.QtWidgets import QLineEdit, QProgressBar, QWidget

from tracker.base.errors import InputError
from tracker.gui.common.inputs import NumberBox
from tracker.gui.common.widgets import button, combo, commit_typing, label, panel, row
from tracker.gui.video.state.repeating import Repeating
from tracker.gui.video.state.session import Session
from tracker.project.kept_repeats import Comparison, ReferenceKind
from tracker.project.repeats.standings import setting_title
from tracker.project.sweeps import MAX_SEEDS, Sweep
from tracker.tracking.registry import setting_groups

_USUAL_SEEDS = 10
_FIRST_KEYS = ("particles", "generations")
_REFERENCES = {"truth": "ground truth", "keyframes": "keyframes", "track": "corrected track"}
_PROGRESS_STEPS = 1000


class RepeatsControls(QWidget):
    """The choices and Run, which give way to the progress bar and Cancel."""

    def __init__(self, session: Session, repeating: Repeating) -> None:
        super().__init__()
        self._session = session
        self._repeating = repeating
        self._fields: dict[str, FieldInfo] = {}  # the chosen trackers' settings
        self.seeds = NumberBox(1, MAX_SEEDS)
        self.seeds.setValue(_USUAL_SEEDS)
        self.seeds.setToolTip("How many times each tracker runs, with other random numbers")
        self.key = combo(tooltip="A setting to try at several values")
        self.key.setMaximumWidth(110)
        self.key.activated.connect(self._suggest_values)
        self.values = QLineEdit()
        self.values.setToolTip("The values to try, with commas between them")
        self.values.setMaximumWidth(110)
        self.values.returnPressed.connect(self._run)
        self.reference = combo(tooltip="The boxes that count as right")
        self._against = panel(row(label("against"), self.reference))
        self.run = button("Run", self._run, "again")
        self.run.setToolTip("Your tracks stay as they are")
        self.progress = QProgressBar(maximum=_PROGRESS_STEPS)
        self.cancel = button("Cancel", repeating.cancel, "stop")
        choices = (label("Seeds"), self.seeds, label("Vary"), self.key, self.values, self._against)
        self._idle = panel(row(None, *choices, self.run))
        self._busy = panel(row(self.progress, self.cancel))
        self.setLayout(row(self._idle, self._busy))
        self.offer(())
        if comparison := session.project.comparison:
            self._show_choices_of(comparison)
        repeating.changed.connect(self._show_progress)
        self._show_progress()

    def offer(self, references: Collection[ReferenceKind]) -> None:
        """These references, and the settings that the chosen trackers now have."""
        setup = self._session.project.setup
        groups = (group for name in setup.trackers for group in setting_groups(name, setup.preset))
        self._fields = {key: field for group in groups for key, field in group.model_fields.items()}
        keys = sorted(self._fields, key=lambda key: key not in _FIRST_KEYS)
        self.key.offer({"": "nothing"} | {key: setting_title(key).lower() for key in keys})
        self.key.view().setMinimumWidth(self.key.view().sizeHintForColumn(0) + 30)
        self.values.setVisible(bool(self.key.currentData()))
        latest = self._session.project.comparison
        titles: dict[str, str] = {kind: _REFERENCES[kind] for kind in references}
        self.reference.offer(titles, latest.basis.reference if latest else None)
        self._against.setVisible(len(references) > 1)

    def _show_choices_of(self, comparison: Comparison) -> None:
        self.seeds.setValue(comparison.seeds)
        if comparison.sweep and comparison.sweep.key in self._fields:
            self.key.setCurrentIndex(self.key.findData(comparison.sweep.key))
            self.values.setText(", ".join(comparison.sweep.values))

    def _suggest_values(self) -> None:
        key = self.key.currentData()
        self.values.setVisible(bool(key))
        if key:
            described = (spec.describe() for spec in self._session.project.setup.specs())
            present = next(values[key] for values in described if key in values)
            self.values.setText(", ".join(map(str, _around(present, self._fields[key]))))

    def _run(self) -> None:
        commit_typing()
        key = self.key.currentData()
        try:
            sweep = Sweep.parse(key, self.values.text()) if key else None
        except InputError as error:
            self._session.failed.emit(str(error))
        else:
            self._repeating.start(self.seeds.value(), sweep, self.reference.currentData())

    def _show_progress(self) -> None:
        repeating = self._repeating
        self._idle.setHidden(repeating.running)
        self._busy.setHidden(not repeating.running)
        done, total = repeating.progress
        self.progress.setValue(_PROGRESS_STEPS * done // max(1, total))
        text = "%p%" if done else "Preparing the trackers…"
        if (left_s := repeating.seconds_left) is not None:
            text += f", {left_s / 60:.0f} min left" if left_s > 90 else f", {left_s:.0f} s left"
        self.progress.setFormat(text)


def _around(present: Any, field: FieldInfo) -> list[Any]:
    """Values worth trying: all of a choice's, or a number with its half and its double."""
    if get_origin(field.annotation) is Literal:
        return list(get_args(field.annotation))
    if isinstance(present, bool):
        return ["true", "false"]
    low, high = field.metadata[0].ge, field.metadata[1].le
    tried = [present / 2, present, present * 2] if present else [0, high / 100, high / 10]
    return list(dict.fromkeys(type(present)(min(max(each, low), high)) for each in tried))
