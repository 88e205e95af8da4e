"""What the main window needs from each of its modes."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from tracker.gui.common.banner import Banner

Menus = dict[str, list[QAction | QMenu | None]]


class Mode(QWidget):
    """A page of the main window, with its own menus and title."""

    menus_changed = Signal()
    title_changed = Signal()
    banner: Banner

    def menus(self) -> Menus:
        """Entries by menu title. Their shortcuts work only while the mode is shown."""
        return {}

    def title(self) -> str:
        return ""

    def may_close(self) -> bool:
        """Whether no work would be lost, or the user has agreed to lose it."""
        return True

    def shut_down(self) -> None:
        """Stop all background work."""
