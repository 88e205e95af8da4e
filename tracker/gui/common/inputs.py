"""Input widgets that the wheel leaves alone until they have the focus.

Qt's own change their value under a wheel that was meant to scroll the panel around them.
"""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QSpinBox


class Dropdown(QComboBox):
    """A click does not focus it, so that the arrow keys keep stepping through time."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def offer(self, titles: dict[str, str], preferred: str | None = None) -> None:
        """Show these titles, by key, and keep the choice. The same ones leave an open list alone."""
        shown = [(self.itemData(place), self.itemText(place)) for place in range(self.count())]
        if shown == list(titles.items()):
            return
        chosen = self.currentData() or preferred
        self.clear()
        for key, title in titles.items():
            self.addItem(title, key)
        self.setCurrentIndex(max(0, self.findData(chosen)))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class NumberBox(QSpinBox):
    """A box for a whole number."""

    focused = Signal()

    def __init__(self, minimum: int, maximum: int) -> None:
        super().__init__()
        self.setRange(minimum, maximum)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # by default the wheel would focus it

    def show_value(self, value: int) -> None:
        """Show a value that the user did not enter, unless one is being typed."""
        if value == self.value() or (self.hasFocus() and self.lineEdit().isModified()):
            return
        self.blockSignals(True)
        self.setValue(value)
        self.blockSignals(False)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.focused.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()
