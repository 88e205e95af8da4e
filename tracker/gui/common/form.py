"""A form made from a `Settings` class: a row for each field, its description as the tooltip."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QWidget

from tracker.base.errors import InputError
from tracker.base.settings import Settings
from tracker.gui.common.widgets import combo, label


class SettingsForm(QWidget):
    """It checks what is entered and reports it. Its owner stores the values and shows them."""

    edited = Signal(str, object)  # the field, and its checked value
    refused = Signal(str)

    def __init__(
        self, settings: type[Settings] | Settings, fields: Iterable[str] | None = None
    ) -> None:
        """Given an instance, its values are the defaults."""
        super().__init__()
        self._defaults = settings.pick({}) if isinstance(settings, type) else settings
        self._settings = type(self._defaults)
        self.editors: dict[str, QWidget] = {}
        self._rows = QFormLayout(self, verticalSpacing=4)
        self._rows.setContentsMargins(0, 0, 0, 0)
        for key in self._settings.model_fields if fields is None else fields:
            field = self._settings.model_fields[key]
            name = label(key.replace("_", " ").capitalize() if len(key) > 1 else key)
            name.setMinimumWidth(125)
            self.editors[key] = self._editor(key, field)
            self._rows.addRow(name, self.editors[key])
        self.set_defaults(dict(self._defaults))
        self.show_values({})

    def prepend(self, title: str, editor: QWidget) -> None:
        """Add a row of the caller's own, in line with the others."""
        self._rows.insertRow(0, label(title), editor)

    def set_defaults(self, values: Mapping[str, Any]) -> None:
        self._defaults = self._settings.pick(values)
        for key, editor in self.editors.items():
            help_text = self._settings.model_fields[key].description
            for widget in (editor, self._rows.labelForField(editor)):
                widget.setToolTip(f"{help_text} Default: {_shown(getattr(self._defaults, key))}.")

    def show_values(self, values: Mapping[str, Any]) -> None:
        """Fields that `values` lacks show their defaults."""
        self.values = {key: values.get(key, getattr(self._defaults, key)) for key in self.editors}
        for key, editor in self.editors.items():
            if isinstance(editor, QComboBox):
                editor.setCurrentText(self.values[key])
            elif isinstance(editor, QCheckBox):
                editor.setChecked(self.values[key])
            elif isinstance(editor, QLineEdit):
                _show_text(editor, _shown(self.values[key]))

    def start_typing(self, key: str) -> None:
        """Focus a field, so that what is typed next replaces its value."""
        editor = self.editors[key]
        editor.setFocus()
        if isinstance(editor, QLineEdit):
            editor.selectAll()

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
        line.returnPressed.connect(line.clearFocus)  # so that keys are shortcuts again
        return line

    def _commit(self, key: str, entered: Any) -> None:
        try:
            value = getattr(self._settings.pick(self.values | {key: entered}), key)
        except InputError as error:
            self.show_values(self.values)
            self.refused.emit(str(error))
        else:
            self.show_values(self.values | {key: value})
            self.edited.emit(key, value)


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
