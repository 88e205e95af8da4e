"""The one preset of all the trackers, and what it is."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from tracker.gui.common.widgets import column, combo, label, row
from tracker.tracking.registry import PRESETS

_MIXED = "mixed"
_WORTH_SAYING_S = 3
_UNITS = (3600, "hours"), (60, "minutes"), (1, "seconds")


class PresetChoice(QWidget):
    """Its last entry, "mixed", stands for a choice in each tracker's row."""

    chosen = Signal(str)  # a preset for all
    mixing = Signal()  # the user wants to choose row by row

    def __init__(self) -> None:
        super().__init__()
        self.dropdown = combo(tooltip="What all the trackers look at, and how")
        self.dropdown.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        for place, (name, preset) in enumerate(PRESETS.items()):
            self.dropdown.addItem(f"{name}: {preset.gist}", name)
            self.dropdown.setItemData(place, preset.summary, Qt.ItemDataRole.ToolTipRole)
        self.dropdown.addItem(f"{_MIXED}: one for each tracker", _MIXED)
        self.dropdown.activated.connect(self._report)
        self.summary = label(role="muted", wrap=True)
        choice = row(label("Preset"), self.dropdown)
        choice.setStretchFactor(self.dropdown, 1)
        self.setLayout(column(choice, self.summary, spacing=2))

    def show_presets(self, in_use: list[str], mixed: bool, can_mix: bool, seconds: float) -> None:
        """It is hidden while no tracker has a preset. `seconds` is the time that a run will take."""
        self.setVisible(bool(in_use))
        if not in_use:
            return
        self.dropdown.view().setRowHidden(len(PRESETS), not can_mix)  # type: ignore[attr-defined]
        self.dropdown.setCurrentIndex(self.dropdown.findData(_MIXED if mixed else in_use[0]))
        gists = "\n".join(f"{name}: {PRESETS[name].gist}" for name in in_use)
        summary = f"{gists}\n" if mixed else f"{PRESETS[in_use[0]].summary}. "
        self.summary.setText(f"{summary}{_wait_of(seconds)}".strip())

    def _report(self) -> None:
        if self.dropdown.currentData() == _MIXED:
            self.mixing.emit()
        else:
            self.chosen.emit(self.dropdown.currentData())


def _wait_of(seconds: float) -> str:
    """To one significant figure, since machines and targets differ."""
    if seconds < _WORTH_SAYING_S:
        return ""
    length, unit = next((length, unit) for length, unit in _UNITS if seconds >= 2 * length)
    return f"This clip will take about {float(f'{seconds / length:.1g}'):.0f} {unit}."
