"""The strip that says why speeds may be wrong: a fixed smoothing, or repeated frames."""

from PySide6.QtWidgets import QFrame

from tracker.gui.common.widgets import action, label, row, tool
from tracker.gui.video.state.session import Session


class SpeedWarning(QFrame):
    """It is hidden while there is nothing to say, and offers the cure."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._video = session.video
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

    def say(self, flattening: str | None) -> None:
        """That warning has no full stop."""
        warnings = self._video.speed_warnings + ([f"{flattening}."] if flattening else [])
        self.text.setText(" ".join(warnings))
        self.cure.setVisible(bool(flattening))
        self.setVisible(bool(warnings))
