"""Autosaving unsaved work, and finding what a killed window left behind."""

import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer

from tracker.base.errors import InputError
from tracker.base.files import make_folder
from tracker.gui.common.tasks import Newest
from tracker.project.recovery import Autosave

if TYPE_CHECKING:
    from tracker.gui.video.session import Session

DELAY_MS = 2000


class Orphan(NamedTuple):
    autosave: Autosave
    title: str
    origin: Path | None


def autosave_folder() -> Path:
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return Path(data) / "autosave"


def _lock_of(autosave: Autosave) -> QLockFile:
    lock = QLockFile(str(autosave.path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone
    return lock


def find_orphan() -> Orphan | None:
    """The newest autosave that no running window holds."""
    for autosave in Autosave.all_in(autosave_folder()):
        lock = _lock_of(autosave)
        if lock.tryLock(0):
            lock.unlock()
            return Orphan(autosave, *autosave.description())
    return None


class Autosaver(QObject):
    """Writes a copy, off the GUI thread, soon after each change."""

    def __init__(self, session: "Session", recovered: Orphan | None) -> None:
        super().__init__(session)
        self._session = session
        self._autosave = recovered.autosave if recovered else Autosave.new(autosave_folder())
        self._lock = _lock_of(self._autosave)
        with suppress(InputError):  # the first write will say so
            make_folder(autosave_folder())
        self._lock.tryLock(0)
        self._closed, self._writing = False, threading.Lock()
        self._writer = Newest()
        self._writer.failed.connect(lambda why: session.failed.emit(f"Autosave failed. {why}"))
        # A long project takes longer to write, so it is written less often.
        delay_ms = DELAY_MS + session.project.frame_count // 2
        self._timer = QTimer(self, singleShot=True, interval=delay_ms)
        self._timer.timeout.connect(self._save)
        session.changed.connect(lambda: self._timer.isActive() or self._timer.start())

    def close(self) -> None:
        self._timer.stop()
        self._writer.discard()
        with self._writing:
            self._closed = True
            self._autosave.discard()
        self._lock.unlock()

    def _save(self) -> None:
        from tracker.project.storage import save_project

        session = self._session
        project = session.project.copy() if session.unsaved else None
        title, origin = session.name, session.project_file

        def write() -> None:
            with self._writing:
                if project is None or self._closed:
                    self._autosave.discard()
                else:
                    self._autosave.describe(title, origin)
                    save_project(project, self._autosave.path)

        self._writer.request(write)
