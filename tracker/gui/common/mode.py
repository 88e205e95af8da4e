"""What the main window needs from each of its modes."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

Menus = dict[str, list[QAction | QMenu | None]]


class Mode(QWidget):
    menus_changed = Signal()
    title_changed = Signal()

    def menus(self) -> Menus:
        """Entries by menu title. Their shortcuts work only while the mode is shown."""
        return {}

    def title(self) -> str:
        return ""

    def may_close(self) -> bool:
        return True

    def shut_down(self) -> None:
        """Stop all background work."""
