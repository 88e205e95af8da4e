"""A message across the top of a view. It never blocks, as a dialog would."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QPushButton

from tracker.base.errors import InputError
from tracker.gui.common.widgets import action, button, label, row, tool

_NOTICE_MS = 7000


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.hide()
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.choices: dict[str, QPushButton] = {}
        self._row = row(
            self.message, tool(action(self, "Dismiss", self.hide, picture="close")), margin=2
        )
        self._row.setStretch(0, 1)
        self.message.setIndent(8)
        self.setLayout(self._row)
        self._expiry = QTimer(self, singleShot=True, interval=_NOTICE_MS)
        self._expiry.timeout.connect(self.hide)

    def error(self, text: str) -> None:
        self._show(text, "error", {})

    def notice(self, text: str) -> None:
        self._show(text, "notice", {})
        self._expiry.start()

    def offer(self, text: str, choices: dict[str, Callable[[], object]]) -> None:
        self._show(text, "notice", choices)

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Show a user's mistake in the block, in place of raising it."""
        try:
            yield
        except InputError as error:
            self.error(str(error))

    def _show(self, text: str, role: str, choices: dict[str, Callable[[], object]]) -> None:
        self._expiry.stop()
        self.message.setText(text)
        for old in self.choices.values():
            old.hide()
            old.deleteLater()
        self.choices = {name: button(name, self.hide) for name in choices}
        for name, made in self.choices.items():
            made.clicked.connect(lambda _=False, chosen=choices[name]: chosen())
            self._row.insertWidget(self._row.count() - 1, made)
        self.setProperty("role", role)
        self.style().polish(self)
        self.show()
