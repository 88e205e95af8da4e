"""Messages that float over the foot of a view. They block nothing, and move nothing."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QFrame, QLayout, QPushButton, QWidget

from tracker.base.errors import InputError
from tracker.gui.common.widgets import action, button, column, label, row, tool

Choices = dict[str, Callable[[], object]]  # what each button says, and what it does

_NOTICE_MS = 7000
_MARGIN = 6
_MOST_WARNINGS = 4  # shown at once


class Banner(QFrame):
    """One message. The next replaces it, so a message that must stay needs a banner of its own."""

    def __init__(self, dismissible: bool = True) -> None:
        super().__init__()
        self.hide()
        self.message = label(wrap=True)
        self.message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.message.setIndent(8)
        self.message.setMinimumWidth(1)  # or a long path would push the buttons out of sight
        self.choices: dict[str, QPushButton] = {}
        self._buttons = row()
        self.close_button = tool(action(self, "Dismiss", self.dismiss, picture="close"))
        layout = row(self.message, self._buttons, self.close_button, margin=3)
        layout.setStretchFactor(self.message, 1)
        self.setLayout(layout)
        self.close_button.setVisible(dismissible)
        self._expiry = QTimer(self, singleShot=True, interval=_NOTICE_MS)
        self._expiry.timeout.connect(self.hide)

    def error(self, text: str) -> None:
        self._show(text, "error", {})

    def notice(self, text: str) -> None:
        """A message that goes away after a few seconds."""
        self._show(text, "notice", {})
        self._expiry.start()

    def status(self, text: str) -> None:
        """A message that stays until it is hidden or replaced."""
        self._show(text, "notice", {})

    def offer(self, text: str, choices: Choices) -> None:
        """A message with buttons. Its owner hides it once a choice has taken effect."""
        self._show(text, "notice", choices)

    def dismiss(self) -> None:
        self.hide()

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Show a user's mistake in the block, in place of raising it."""
        try:
            yield
        except InputError as error:
            self.error(str(error))

    def _show(self, text: str, role: str, choices: Choices) -> None:
        self._expiry.stop()
        self.message.setText(text)
        for old in self.choices.values():
            old.hide()
            old.deleteLater()
        self.choices = {name: button(name, chosen) for name, chosen in choices.items()}
        for made in self.choices.values():
            # Space plays the video; it must not press a Discard button that kept the focus.
            made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            self._buttons.addWidget(made)
        self.setProperty("role", role)
        self.style().polish(self)
        self.show()


class WarningBanner(Banner):
    """Warnings, which gather until they are dismissed. Dismissing shows those that did not fit."""

    def __init__(self) -> None:
        super().__init__()
        self._waiting: list[str] = []

    def add(self, text: str) -> None:
        if text not in self._waiting:
            self._waiting.append(text)
            self._refresh()

    def dismiss(self) -> None:
        del self._waiting[:_MOST_WARNINGS]
        self._refresh()

    def clear(self) -> None:
        self._waiting.clear()
        self._refresh()

    def _refresh(self) -> None:
        lines = self._waiting[:_MOST_WARNINGS]
        if unseen := len(self._waiting) - len(lines):
            lines.append(f"Dismiss these to see {unseen} more.")
        if lines:
            self._show("\n".join(lines), "warning", {})
        else:
            self.hide()


class FloatingBanners(QWidget):
    """Stacks banners along the bottom of `host`, outside its layout, so that nothing resizes."""

    def __init__(self, host: QWidget, *banners: Banner, sidebar_width: int = 0) -> None:
        super().__init__(host)
        self._host = host
        self._sidebar_width = sidebar_width
        self._stack = column(*banners, spacing=3)
        self._stack.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        self.setLayout(self._stack)
        host.installEventFilter(self)

    def keep_clear_of(self, sidebar_width: int) -> None:
        """Leave this much free on the right, where a sidebar has its buttons."""
        self._sidebar_width = sidebar_width
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest:  # a banner appeared, changed or went
            self._place()
        return super().event(event)

    def _place(self) -> None:
        width = self._host.width() - self._sidebar_width - 3 * _MARGIN
        height = max(0, self._stack.heightForWidth(width))
        self.setGeometry(_MARGIN, self._host.height() - height - _MARGIN, width, height)
        self.raise_()
