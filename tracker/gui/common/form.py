"""A form made from a `Settings` class: a row for each field, its description as the tooltip."""

from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from tracker.base.errors import InputError
from tracker.base.lengths import split_unit
from tracker.base.settings import Settings
from tracker.gui.common.requirements import refusal
from tracker.gui.common.widgets import combo, label

# Where a key is not the word that the window uses.
_SPOKEN = {"generations": "optimiser rounds", "every": "one frame in every"}


class SettingsForm(QWidget):
    """It checks what is entered and reports it. Its owner stores the values and shows them."""

    edited = Signal(str, object)  # the field, and its checked value
    refused = Signal(str)

    def __init__(
        self,
        settings: type[Settings] | Settings,
        fields: Iterable[str] | None = None,
        titles: Mapping[str, str] | None = None,
    ) -> None:
        """Given an instance, its values are the defaults. `titles` replace the fields' names."""
        super().__init__()
        self._defaults = settings.pick({}) if isinstance(settings, type) else settings
        self._settings = type(self._defaults)
        self.editors: dict[str, QWidget] = {}
        self._titles: dict[str, str] = {}
        self._next_to_type: dict[str, str] = {}
        self._blank_meanings: dict[str, str] = {}
        self.lengths: Collection[str] = ()  # the fields whose number may be followed by a unit
        self.typed_unit: str | None = None  # the one that came with the latest edit
        self._rows = QFormLayout(self, verticalSpacing=4)
        self._rows.setContentsMargins(0, 0, 0, 0)
        for key in self._settings.model_fields if fields is None else fields:
            field = self._settings.model_fields[key]
            self._titles[key] = (titles or {}).get(key) or _title_of(key)
            name = label(self._titles[key])
            name.setMinimumWidth(125)
            self.editors[key] = self._editor(key, field)
            self._rows.addRow(name, self.editors[key])
            default = _shown(getattr(self._defaults, key))
            self._set_tooltip(key, f"{field.description or ''} Default: {default}.".strip())
        self.show_values({})

    def show_only(self, keys: Collection[str]) -> None:
        """Hide the rows of the other fields."""
        for key, editor in self.editors.items():
            self._rows.setRowVisible(editor, key in keys)

    def leave_blank(self, key: str, meaning: str, tooltip: str) -> None:
        """For a field whose default stands for "not set": show `meaning` in place of the number."""
        editor = self.editors[key]
        assert isinstance(editor, QLineEdit)
        editor.setPlaceholderText(meaning)
        self._set_tooltip(key, tooltip)
        self._blank_meanings[key] = meaning
        self.show_values(self.values)

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Fields that `values` lacks show their defaults."""
        self.values = {key: values.get(key, getattr(self._defaults, key)) for key in self.editors}
        for key, editor in self.editors.items():
            if isinstance(editor, QComboBox):
                editor.setCurrentText(self.values[key])
            elif isinstance(editor, QCheckBox):
                editor.setChecked(self.values[key])
            elif isinstance(editor, QLineEdit):
                is_default = self.values[key] == getattr(self._defaults, key)
                is_blank = is_default and key in self._blank_meanings
                _show_text(editor, "" if is_blank else _shown(self.values[key]))

    def start_typing(self, key: str, *following: str) -> None:
        """Focus a field, so that what is typed replaces its value. Enter leads to those following."""
        self._next_to_type = dict(pairwise([key, *following]))
        editor = self.editors[key]
        editor.setFocus()
        if isinstance(editor, QLineEdit):
            editor.selectAll()

    def _set_tooltip(self, key: str, text: str) -> None:
        editor = self.editors[key]
        for widget in (editor, self._rows.labelForField(editor)):
            widget.setToolTip(text)

    def _editor(self, key: str, field: FieldInfo) -> QWidget:
        if get_origin(field.annotation) is Literal:
            choice = combo(get_args(field.annotation))
            choice.textActivated.connect(lambda text: self._commit(key, text))
            return choice
        if field.annotation is bool:
            tick = QCheckBox()
            tick.clicked.connect(lambda checked: self._commit(key, checked))
            return tick
        line = QLineEdit()

        def finish() -> None:
            if line.isModified():
                line.setModified(False)
                self._commit(key, line.text().strip())

        line.editingFinished.connect(finish)
        line.returnPressed.connect(lambda: self._leave(key))
        return line

    def _leave(self, key: str) -> None:
        self.editors[key].clearFocus()  # so that keys are shortcuts again
        if key in self._next_to_type:
            self.start_typing(*self._next_to_type.values())

    def _commit(self, key: str, entered: Any) -> None:
        entered, self.typed_unit = split_unit(entered) if key in self.lengths else (entered, None)
        # Nothing at all, or the first letters of what a blank field says, such as "auto".
        if key in self._blank_meanings and self._blank_meanings[key].startswith(entered.lower()):
            entered = getattr(self._defaults, key)
        try:
            value = getattr(self._defaults.changed(**(self.values | {key: entered})), key)
        except InputError as error:
            self._next_to_type = {}
            self.show_values(self.values)
            self.refused.emit(self._explain(error, key, entered))
        else:
            self.show_values(self.values | {key: value})
            self.edited.emit(key, value)

    def _explain(self, error: InputError, key: str, entered: Any) -> str:
        if not str(error).startswith(f"{key} cannot be"):
            return str(error)  # a rule about several fields, which has its own words
        return refusal(self._titles[key], self._settings.model_fields[key], entered)


def _title_of(key: str) -> str:
    """A single letter is a symbol, whose case matters."""
    key = _SPOKEN.get(key, key)
    return key.replace("_", " ").capitalize() if len(key) > 1 else key


def _show_text(line: QLineEdit, text: str) -> None:
    # A run refreshes the forms many times a second. Setting the same text again would drop the
    # selection and move the cursor, so that typing would add to the value instead of replacing it.
    if line.isModified() or line.text() == text:
        return
    was_selected = line.hasSelectedText()
    line.setText(text)
    if was_selected:
        line.selectAll()


def _shown(value: Any) -> str:
    return f"{value:.8g}" if isinstance(value, float) else str(value)
