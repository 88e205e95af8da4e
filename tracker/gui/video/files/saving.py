"""Saving the project, and the questions that keep a save or a close from destroying work."""

from collections.abc import Generator
from pathlib import Path

from PySide6.QtWidgets import QWidget

from tracker.base.files import check_writable
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.tasks import Task
from tracker.gui.common.widgets import action, commit_typing
from tracker.gui.video.files.recent import remember_file
from tracker.gui.video.state.session import Session
from tracker.project.files.storage import SUFFIX, digest_of, save_project


class Saving:
    """The Save and Save as actions of one session."""

    def __init__(self, session: Session, banner: Banner, parent: QWidget) -> None:
        self._session = session
        self._banner = banner
        self._parent = parent
        self.task: Task | None = None  # while a file is being written
        self.save = action(parent, "&Save the project", self._save, "Ctrl+S", "save")
        self.save_as = action(parent, "Save the project &as…", self._save_as, "Ctrl+Shift+S")

    def may_close(self) -> bool:
        """Whether the work is saved, or the user has agreed to drop it."""
        self._prepare()
        session = self._session
        if not session.unsaved:
            return True
        answer = dialogs.ask(self._parent, f"Save your work on {session.name}?", "Save", "Discard")
        if answer != "Save":
            return answer == "Discard"
        path = self._usual_destination()
        if path is None:
            return False
        session.run_must_stop.emit("to save and close")  # so that the file has all that was tracked
        self._write(path)
        self._finish_writing()
        return not session.unsaved

    def _prepare(self) -> None:
        commit_typing()
        self._finish_writing()

    def _finish_writing(self) -> None:
        if self.task:
            self.task.wait()

    def _save(self) -> None:
        self._prepare()
        if path := self._usual_destination():
            self._write(path)

    def _save_as(self) -> None:
        self._prepare()
        if path := self._new_destination():
            self._write(path)

    def _usual_destination(self) -> Path | None:
        """The project's own file, unless that now holds work which this session has not seen."""
        path = self._session.project_file
        if path is None:
            return self._new_destination()
        if digest_of(path) in (None, self._session.file_digest):
            return path
        question = f"{path.name} has changed since this work was opened from it or saved to it."
        answer = dialogs.ask(self._parent, question, "Save as…", "Replace")
        if answer == "Save as…":
            return self._new_destination()
        return path if answer == "Replace" else None

    def _new_destination(self) -> Path | None:
        stem = Path(self._session.name).stem
        return dialogs.choose_destination(self._parent, "Project", stem, [SUFFIX])

    def _write(self, path: Path) -> None:
        """Write a copy on a worker, since a long project takes seconds. Editing can go on."""
        session = self._session
        project = session.snapshot()
        revision = session.revision
        video_files = session.video.files

        def write() -> Generator[str | None, None, None]:
            check_writable(path, *video_files)
            save_project(project, path)
            yield digest_of(path)

        def announce(digest: str | None) -> None:
            session.mark_saved(path, digest, revision)
            remember_file(path)
            if revision is None:
                self._banner.notice(f"Saved {path.name} as far as it is tracked; the run goes on.")
            else:
                self._banner.notice(f"Saved {path.name}.")

        self._banner.status(f"Saving {path.name}…")
        self.task = Task(write)
        self.task.produced.connect(announce)
        self.task.ended.connect(self._end)
        self.task.start()

    def _end(self, error: str) -> None:
        self.task = None
        if error:
            self._banner.error(error)
