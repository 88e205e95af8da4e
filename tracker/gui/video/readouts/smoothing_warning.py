"""The strip that says when a fixed smoothing flattens the plotted motion."""

from PySide6.QtWidgets import QFrame

from tracker.gui.common.widgets import action, label, row, tool
from tracker.gui.video.state.session import Session


class SmoothingWarning(QFrame):
    """It is hidden while there is nothing to say, and offers the cure."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("role", "warning")
        self.text = label(wrap=True)
        automatic = action(
            self,
            "Smooth automatically",
            lambda: session.calibrate("Smooth automatically", smoothing=0),
        )
        self.cure = tool(automatic, automatic.text())
        layout = row(self.text, self.cure)
        layout.setContentsMargins(8, 0, 2, 0)
        layout.setStretchFactor(self.text, 1)
        self.setLayout(layout)
        self.hide()

    def say(self, warning: str | None) -> None:
        """`warning` has no full stop."""
        self.text.setText(f"{warning}." if warning else "")
        self.setVisible(bool(warning))
