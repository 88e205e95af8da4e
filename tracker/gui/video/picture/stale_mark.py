"""The mark beside figures that are measured on out-of-date results."""

from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from tracker.gui.video.state.session import Session
from tracker.project.staleness import MARK, Staleness


class StaleMark(QLabel):
    """Empty unless the selected target's main track is out of date. Its tooltip says why."""

    def __init__(self, session: Session) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setProperty("role", "muted")
        self._session = session
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        project = self._session.project
        track = project.main_track(self._session.target.id)
        notes = Staleness(project).notes([track]) if track else []
        self.setText(f"({MARK})" if notes else "")
        self.setToolTip("<p>".join(["", *map(escape, notes)]))
