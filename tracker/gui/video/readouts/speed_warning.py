"""The strip that says how the times were come by, and whether a fixed smoothing flattens speeds."""

from PySide6.QtWidgets import QFrame

from tracker.gui.common.widgets import action, label, row, tool
from tracker.gui.video.state.derived import Derived
from tracker.gui.video.state.session import Session
from tracker.measurement import survey


class SpeedWarning(QFrame):
    """It is hidden while there is nothing to say, and offers the cure."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._flattening: str | None = None
        self._sentences: list[str] = []
        self._notes = Derived(session, lambda project, _: survey.notes(project), self._is_wanted)
        self._notes.ready.connect(self._show)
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
        """That warning has no full stop. The notes are brought up to date too."""
        self._flattening = flattening
        self._notes.request()
        self._show(self._sentences)

    def _is_wanted(self) -> bool:
        page = self.parentWidget()
        return page is not None and page.isVisible()

    def _show(self, notes: list[str]) -> None:
        self._sentences = notes
        sentences = notes + ([f"{self._flattening}."] if self._flattening else [])
        self.text.setText(" ".join(sentences))
        self.cure.setVisible(bool(self._flattening))
        self.setVisible(bool(sentences))
