"""The strip over the readouts that says why their numbers are not final."""

from PySide6.QtWidgets import QFrame, QProgressBar

from tracker.gui.common.widgets import label, row
from tracker.gui.video.state.surveying import Surveying


class SurveyStrip(QFrame):
    """It is hidden while they are."""

    def __init__(self, surveying: Surveying) -> None:
        super().__init__()
        self._surveying = surveying
        self.setProperty("role", "warning")
        self.text = label(wrap=True)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(140, 8)
        layout = row(self.text, self.progress)
        layout.setContentsMargins(8, 1, 8, 1)
        self.setLayout(layout)
        surveying.changed.connect(self.refresh)

    def refresh(self) -> None:
        """It shows or hides itself, so call this only once it has a parent."""
        surveying = self._surveying
        self.text.setText(surveying.state)
        self.progress.setValue(surveying.percent)
        self.progress.setVisible(surveying.running)
        self.setVisible(bool(surveying.state))
