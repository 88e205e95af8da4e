"""Autosaving unsaved work."""

import threading
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer

from tracker.base.errors import InputError
from tracker.base.files import make_folder
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.video.files import orphans
from tracker.gui.video.state.session import Session
from tracker.project.files.recovery import Autosave, Description
from tracker.project.files.storage import save_project

DELAY_MS = 2000


class Autosaver(QObject):
    """Writes a copy, off the GUI thread, soon after each change."""

    def __init__(self, session: Session, recovered: Autosave | None) -> None:
        super().__init__(session)
        self._session = session
        self._autosave = recovered or Autosave.new(orphans.autosave_folder())
        self._lock = orphans.lock_of(self._autosave)
        with suppress(InputError):  # the first write will say so
            make_folder(orphans.autosave_folder())
        self._lock.tryLock(0)
        self._closed = False
        self._writing = threading.Lock()
        self._writer = LatestRequestWorker()
        self._writer.failed.connect(lambda why: session.warned.emit(f"Autosave failed. {why}"))
        # A long project takes longer to write, so it is written less often.
        delay_ms = DELAY_MS + session.project.frame_count // 2
        self._timer = QTimer(self, singleShot=True, interval=delay_ms)
        self._timer.timeout.connect(self._write_copy)
        session.changed.connect(self._schedule)
        if session.unsaved:  # as a camera's recording is, before any change
            self._timer.start()

    @property
    def up_to_date(self) -> bool:
        return not (self._timer.isActive() or self._writer.busy)

    def close(self) -> None:
        self._timer.stop()
        self._writer.discard()
        with self._writing:
            self._closed = True
            self._discard()
        self._lock.unlock()

    def _schedule(self) -> None:
        if self._closed:
            return
        if not self._session.unsaved:
            # At once, or a kill just after saving would offer a copy older than the file.
            self._timer.stop()
            self._writer.request(self._discard_when_written)
        elif not self._timer.isActive():
            self._timer.start()

    def _discard(self) -> None:
        with suppress(OSError):  # a folder that cannot be used must not keep the window open
            self._autosave.discard()

    def _discard_when_written(self) -> None:
        with self._writing:
            self._discard()

    def _write_copy(self) -> None:
        session = self._session
        project = session.snapshot()
        description = Description(session.name, session.project_file, session.file_digest)

        def write() -> None:
            with self._writing:
                if self._closed:
                    return
                make_folder(self._autosave.path.parent)
                # In this order, a kill in between cannot pass old work off as the file's successor.
                save_project(project, self._autosave.path)
                self._autosave.describe(description)

        self._writer.request(write)
