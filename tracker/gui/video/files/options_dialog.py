"""The dialog that comes before an export which has options."""

from typing import Self

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QWidget

from tracker.base.settings import Settings
from tracker.gui.common.form import SettingsForm
from tracker.gui.common.widgets import button, column, commit_typing, label, row


class OptionsDialog(QDialog):
    """A form, and Cancel and Export. Its owner accepts it once the values will do."""

    submitted = Signal()

    def __init__(self, parent: QWidget, title: str, options: type[Settings]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(420)
        self.form = SettingsForm(options)
        self.problem = label(wrap=True)
        self.problem.hide()
        self.form.refused.connect(self.refuse)
        self.form.edited.connect(self.problem.hide)
        self.export = button("Export…", self._submit, "export", primary=True)
        cancel = button("Cancel", self.reject)
        for each in (self.export, cancel):
            each.setAutoDefault(False)  # Enter in a field only finishes that field
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # so that `_submit` checks a typed value
        self.parts = column(spacing=10)
        buttons = row(None, cancel, self.export)
        self.setLayout(column(self.parts, self.problem, buttons, margin=14, spacing=10))

    def explain(self, words: str) -> Self:
        """The usual layout: these words, and under them the form."""
        self.parts.addLayout(column(label(words, wrap=True), self.form, spacing=10))
        return self

    def refuse(self, why: str) -> None:
        """Say what is wrong with the values."""
        self.problem.setText(why)
        self.problem.show()

    def _submit(self) -> None:
        self.problem.hide()
        commit_typing()
        if self.problem.isHidden():
            self.submitted.emit()
