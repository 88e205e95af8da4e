"""Getting a model in the window, with a progress bar and Cancel."""

from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QDialog, QProgressBar

from tracker.gui.common.widgets import button, column, label, row
from tracker.networks.background import BackgroundFetch
from tracker.networks.catalogue import MODELS
from tracker.networks.store import find_model

_POLL_MS = 30


class DownloadDialog(QDialog):
    """It is accepted when the fetch ends, whether that worked or not."""

    def __init__(self, text: str, size: int, fetch: BackgroundFetch) -> None:
        super().__init__(QApplication.activeWindow())
        self.setWindowTitle("Getting a model")
        self._fetch = fetch
        self.message = label(text)
        self.bar = QProgressBar(maximum=size, textVisible=False)
        self.cancel = button("Cancel", self.reject)
        self.cancel.setAutoDefault(False)
        self.setLayout(
            column(self.message, self.bar, row(None, self.cancel), margin=14, spacing=10)
        )
        timer = QTimer(self, interval=_POLL_MS)
        timer.timeout.connect(self._poll)
        timer.start()
        self.finished.connect(timer.stop)

    def _poll(self) -> None:
        self.bar.setValue(self._fetch.received)
        if self._fetch.ended:
            self.accept()


def obtain_model(name: str, folder: Path | None = None) -> bool:
    """Have the model on this machine, or in `folder`. False for Cancel; a failure is raised."""
    model = MODELS[name]
    is_here = find_model(name) is not None
    if is_here and folder is None:
        return True
    fetch = BackgroundFetch(name, folder)
    text = f"Copying {model.title}…" if is_here else f"{model.notice}\nFor: {model.purpose}."
    dialog = DownloadDialog(text, model.size, fetch)
    has_ended = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    fetch.cancel()
    if has_ended and fetch.error:
        raise fetch.error
    return has_ended
