"""Where autosaves are kept, and finding those that a killed window left behind."""

from pathlib import Path

from PySide6.QtCore import QLockFile, QStandardPaths

from tracker.project.files.recovery import Autosave


def autosave_folder() -> Path:
    """It is in the user's data folder."""
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return Path(data) / "autosave"


def lock_of(autosave: Autosave) -> QLockFile:
    """The lock that a running window holds on its autosave."""
    lock = QLockFile(str(autosave.path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


def find_orphans() -> list[Autosave]:
    """The autosaves that no running window holds, the newest first."""
    orphans = []
    for autosave in Autosave.all_in(autosave_folder()):
        lock = lock_of(autosave)
        if lock.tryLock(0):
            lock.unlock()
            orphans.append(autosave)
    return orphans
