"""A dialog that shows how far a task has come."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressDialog, QWidget

from tracker.gui.common.tasks import Task


def show_progress(
    task: Task,
    window: QWidget,
    words: str,
    total: int,
    on_cancel: Callable[[], object],
    after_ms: int = 0,
) -> None:
    """Each of its items is one step; a `total` of 0 is unknown. The dialog closes when it ends."""
    progress = QProgressDialog(words, "Cancel", 0, total, window, autoReset=False)
    progress.setWindowTitle("Swarmtrack")
    progress.setWindowModality(Qt.WindowModality.WindowModal)
    progress.setMinimumDuration(after_ms)
    progress.canceled.connect(on_cancel)
    progress.canceled.connect(progress.deleteLater)
    progress.setValue(0)

    def advance() -> None:
        if total and not progress.wasCanceled():
            progress.setValue(progress.value() + 1)

    task.produced.connect(advance)
    task.ended.connect(progress.reset)
    task.ended.connect(progress.deleteLater)
