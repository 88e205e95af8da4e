"""A menu in which several entries are ticked at one visit."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QMenu, QWidget

from tracker.gui.common.widgets import literal


class TickMenu(QMenu):
    """It stays open after a click. At least one entry stays ticked.

    `offer` gives the titles by key, and the keys that are ticked. `take` gets the new keys, or
    none for the default once "All" is unticked.
    """

    def __init__(
        self,
        title: str,
        parent: QWidget,
        offer: Callable[[], tuple[dict[str, str], list[str]]],
        take: Callable[[list[str]], object],
    ) -> None:
        super().__init__(title, parent)
        self._offer = offer
        self._take = take
        self._entries: dict[str, QAction] = {}
        self.aboutToShow.connect(self._refill)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        entry = self.actionAt(event.position().toPoint())
        if entry and entry is self.activeAction():
            entry.trigger()
        else:
            super().mouseReleaseEvent(event)

    def _refill(self) -> None:
        self.clear()
        titles, _ = self._offer()
        self._all = self.addAction("All")
        self._all.setCheckable(True)
        self._all.triggered.connect(lambda ticked: self._tick([*titles] if ticked else []))
        self.addSeparator()
        self._entries = {key: self.addAction(literal(title)) for key, title in titles.items()}
        for entry in self._entries.values():
            entry.setCheckable(True)
            entry.triggered.connect(self._take_the_ticks)
        self._show_ticks()

    def _take_the_ticks(self) -> None:
        keys = [key for key, entry in self._entries.items() if entry.isChecked()]
        self._tick(keys or self._offer()[1])

    def _tick(self, keys: list[str]) -> None:
        self._take(keys)
        self._show_ticks()

    def _show_ticks(self) -> None:
        ticked = set(self._offer()[1])
        self._all.setChecked(ticked >= self._entries.keys())
        for key, entry in self._entries.items():
            entry.setChecked(key in ticked)
