"""The two ways to take something away: a right click on it, and a menu of all that is on show.

The rest of this package is imported on first use, since plots are slow to load.
"""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, QTimer
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from tracker.gui.common.banner import Banner
from tracker.gui.common.widgets import literal


class ShownMenu(QMenu):
    """A submenu for each picture, plot and table in the window. Messages go to `banner()`."""

    def __init__(self, parent: QWidget, banner: Callable[[], Banner]) -> None:
        super().__init__("Cop&y or save what is shown", parent)
        self._root = parent
        self._banner = banner
        self.aboutToShow.connect(self._refill)

    def _refill(self) -> None:
        from tracker.gui.common.takeaway.subjects import on_show

        for old in self.findChildren(QMenu):
            old.deleteLater()
        self.clear()
        shown = on_show(self._root)
        _add_submenus(self, shown, self._banner())
        self.addSeparator()
        hint = (
            "A right click on one does the same" if shown else "No picture, plot or table is shown"
        )
        self.addAction(hint).setEnabled(False)


class RightClicks(QObject):
    """Offers what is under a right click. A right drag pans or zooms, and so offers nothing."""

    def __init__(self, window: QWidget, banner: Callable[[], Banner]) -> None:
        super().__init__(window)
        self._window = window
        self._banner = banner
        self._pressed_at: QPoint | None = None
        self._menu: QMenu | None = None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """It watches the native window, which sees the mouse before any widget can keep it."""
        if isinstance(event, QMouseEvent):
            point = event.position().toPoint()
            if event.isBeginEvent():
                self._pressed_at = point if event.button() == Qt.MouseButton.RightButton else None
            elif self._pressed_at is not None:
                if (point - self._pressed_at).manhattanLength() >= QApplication.startDragDistance():
                    self._pressed_at = None
                elif event.isEndEvent():
                    self._pressed_at = None
                    QTimer.singleShot(0, self, partial(self._offer, point))  # after the release
        return False

    def _offer(self, point: QPoint) -> None:
        from tracker.gui.common.takeaway.offers import Offers
        from tracker.gui.common.takeaway.subjects import around

        if found := around(self._window.childAt(point)):
            if self._menu:
                self._menu.deleteLater()
            menu = self._menu = QMenu(self._window)
            Offers(found[0], self._banner()).fill(menu)
            menu.addSeparator()
            _add_submenus(menu, found[1:], self._banner())
            menu.popup(self._window.mapToGlobal(point))


def _add_submenus(menu: QMenu, subjects: Sequence[QWidget], banner: Banner) -> None:
    from tracker.gui.common.takeaway.offers import Offers
    from tracker.gui.common.takeaway.subjects import title_of

    for subject in subjects:
        submenu = QMenu(literal(title_of(subject)), menu)
        Offers(subject, banner).fill(submenu)
        menu.addMenu(submenu)
