"""The measurements of the videos done so far, and the questions that keep them from being lost.

It imports little at first, since it is there before any video is.
"""

from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from tracker.base.errors import InputError
from tracker.base.files import replacing_all
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.decimal_commas import wants_decimal_commas
from tracker.gui.common.tasks import Task
from tracker.gui.common.widgets import commit_typing
from tracker.gui.video.files.table_copy import TableCopy

if TYPE_CHECKING:
    from tracker.formats.collected import Measured
    from tracker.gui.video.state.session import Session


class _Job(NamedTuple):
    task: Task
    stop: Event
    is_slow: bool  # it has the video to read

    def cancel(self) -> None:
        self.stop.set()
        self.task.cancel()


class VideoTable(QObject):
    """A video's rows are those that it had when it was last on show.

    Once it is opened again, new rows are only *offered*, until it is tracked again.
    """

    changed = Signal()
    remarked = Signal(str)
    warned = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.videos: dict[str, Measured] = {}  # by path
        self._saved: dict[str, Measured] = {}
        self._offered: dict[str, Measured] = {}
        self._jobs: dict[tuple[str, bool], _Job] = {}  # by path, and whether it only offers
        self._copy = TableCopy()
        self._session: Session | None = None  # the video on show, if it belongs here
        self._taken_at: int | None = None  # its revision, when its rows were last taken
        self._opened_with: set[int] | None = None  # its tracks, while it may only offer rows

    @property
    def is_begun(self) -> bool:
        return bool(self.videos or self._jobs or self._session)

    @property
    def is_measuring(self) -> bool:
        return bool(self._jobs)

    @property
    def offers(self) -> dict[str, "Measured"]:
        """By path, the rows that wait for the user's yes."""
        return {key: rows for key, rows in self._offered.items() if rows != self.videos.get(key)}

    def take_offer(self, key: str) -> None:
        if self._session and _key(self._session) == key:
            self._opened_with = None
        self._put(key, False, self._offered[key])
        self.changed.emit()

    def decline_offer(self, key: str) -> None:
        del self._offered[key]
        self.changed.emit()

    def recover(self) -> bool:
        """Whether a killed window left a table behind. It is this one's from now on."""
        self.videos = self._copy.adopt_orphans()
        self.changed.emit()
        return bool(self.videos)

    def follow(self, session: "Session", joins: bool) -> None:
        """This video is on show. Unless it `joins`, it belongs here only if it already has rows."""
        is_known = _key(session) in {*self.videos, *(key for key, _ in self._jobs)}
        if session is not self._session and (joins or is_known):
            from tracker.gui.video.files.table_rows import track_hashes

            self._session, self._taken_at = session, None
            self._opened_with = track_hashes(session.project) if is_known else None
            session.changed.connect(self._notice_run)
            self.changed.emit()

    def leave(self) -> None:
        """Call it before the video on show is closed."""
        session = self._session
        if session and not self.update():
            kept = "keeps its earlier rows" if _key(session) in self.videos else "has no rows"
            self.warned.emit(
                f"Nothing was tracked in {session.project.video_path.name}, "
                f"so it {kept} in the table of videos."
            )
        self._session = None
        self.changed.emit()

    def update(self) -> bool:
        """Measure the video on show, on a worker. False if it has nothing to measure."""
        if (session := self._session) is None:
            return False
        from tracker.gui.video.files.table_rows import measuring, track_hashes
        from tracker.measurement.survey import is_due

        commit_typing()
        if session.revision is not None and session.revision == self._taken_at:
            return True
        project, key = session.snapshot(), _key(session)
        if not (tracks := track_hashes(project)):
            return False
        is_opened_again = self._opened_with is not None
        offers = self._opened_with is not None and tracks <= self._opened_with
        if not offers:
            self._opened_with = None
        for superseded in {(key, True), (key, offers)} & self._jobs.keys():
            self._jobs.pop(superseded).cancel()
        stop = Event()
        task = Task(partial(measuring, session.video.another(), project, stop))
        take = partial(self._offer, key) if offers else partial(self._put, key, is_opened_again)
        task.produced.connect(take)
        task.ended.connect(partial(self._end, key, offers))
        self._jobs[key, offers] = _Job(task, stop, is_due(project))
        self._taken_at = session.revision
        task.start()
        self.changed.emit()
        return True

    def may_discard(self, parent: QWidget, banner: Banner) -> bool:
        """Whether the table is saved, or the user has agreed to drop it."""
        self.update()
        self._wait(for_slow=False)
        if self.videos == self._saved and not self._jobs:
            return True
        answer = dialogs.ask(parent, "Save the table of videos?", "Save", "Discard")
        return self.save(parent, banner) if answer == "Save" else answer == "Discard"

    def save(self, parent: QWidget, banner: Banner) -> bool:
        """Ask where it goes, and write it. False if that was cancelled or failed."""
        from tracker.gui.video.files.table_rows import files_of, sheets_of

        path = dialogs.choose_destination(parent, "Table", "measurements", [".xlsx", ".csv"])
        if path is None:
            return False
        self.update()
        self._wait(for_slow=True)
        files = files_of(sheets_of(self.videos), path, wants_decimal_commas())
        if not dialogs.may_replace(parent, [each for each in files if each != path]):
            return False
        with banner.catching():
            with replacing_all(list(files)) as drafts:
                for draft, data in zip(drafts, files.values(), strict=True):
                    draft.write_bytes(data)
            self._saved = dict(self.videos)
            self._copy.discard()
            banner.notice(f"Wrote {', '.join(each.name for each in files)} in {path.parent}.")
            return True
        return False

    def clear(self) -> None:
        for job in self._jobs.values():
            job.cancel()
        self.videos, self._saved, self._jobs, self._session = {}, {}, {}, None
        self._offered = {}
        self._copy.discard()
        self.changed.emit()

    def _notice_run(self) -> None:
        """A run counts as tracking again even if it gives the same results."""
        if self._opened_with and self._session and self._session.running:
            self._opened_with, self._taken_at = set(), None

    def _wait(self, for_slow: bool) -> None:
        for job in list(self._jobs.values()):
            if for_slow or not job.is_slow:
                job.task.wait()

    def _offer(self, key: str, measured: "Measured") -> None:
        self._offered[key] = measured
        if key in self.offers:
            self.warned.emit(
                f"The table of videos keeps the earlier rows of {Path(key).name}; "
                "to replace them, open the table or track the video again."
            )

    def _put(self, key: str, is_opened_again: bool, measured: "Measured") -> None:
        self._offered.pop(key, None)
        if is_opened_again and self.videos.get(key, measured) != measured:
            self.remarked.emit(f"Replaced the rows of {Path(key).name} in the table of videos.")
        self.videos[key] = measured
        if self.videos == self._saved:
            self._copy.discard()
            return
        try:
            self._copy.write(self.videos)
        except InputError as error:
            self.warned.emit(f"Autosave of the table of videos failed. {error}")

    def _end(self, key: str, offers: bool, error: str) -> None:
        del self._jobs[key, offers]
        if error:
            self._taken_at = None
            self.warned.emit(f"{Path(key).name} was not measured for the table of videos. {error}")
        self.changed.emit()


def _key(session: "Session") -> str:
    return str(session.project.video_path.resolve())
