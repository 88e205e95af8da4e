"""What must be known before a video is cropped or covered. It is worked out off the GUI thread."""

from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial

from PySide6.QtCore import QObject, Signal

from tracker.base.errors import InputError
from tracker.gui.common.tasks import Task
from tracker.gui.video.state.finder_choice import FinderChoice
from tracker.gui.video.state.models import Models
from tracker.gui.video.state.session import Session
from tracker.project.cuts import find_all_cuts
from tracker.project.planning import plan_untracked
from tracker.project.project import Project
from tracker.project.running import failures_in, run_legs
from tracker.project.trajectory import Details
from tracker.redaction.covers import hides_every_face
from tracker.redaction.finding import search
from tracker.running.legs import Leg, frames_to_visit
from tracker.video.source import Video

_Steps = Generator[list[str] | None, None, None]  # each with its warnings, if it can have any


class Preparation(QObject):
    """Enough for a crop: the cuts. Each stage works on a copy, whose results are taken at its end."""

    progressed = Signal(str, int, int)  # what is being done, the steps done, and all of them
    ready = Signal()
    failed = Signal(str)
    declined = Signal()  # the user has cancelled a download, or will not have the cascade

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._task: Task | None = None
        self._done = 0
        self.is_tracking = False  # then no target may be edited, or the results would not fit

    def advance(self) -> None:
        """Call it after every edit. A stage that is under way goes on, and the rest follow it."""
        if self._task is None:
            try:
                self._next_stage()
            except InputError as error:
                self.failed.emit(str(error))

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()

    def _next_stage(self) -> None:
        project = self._session.project
        if project.has_all_cuts:
            self._after_the_cuts()
        else:
            self._run("Finding the cuts…", project.frame_count, find_all_cuts)

    def _after_the_cuts(self) -> None:
        self.ready.emit()

    def _run(self, words: str, total: int, work: Callable[[Video, Project], _Steps]) -> None:
        copy, reader = self._session.project.copy(), self._session.video.another()
        copy.details = Details(0)  # the window's own are not for another thread

        def steps() -> _Steps:
            with reader:
                yield from work(reader, copy)

        self._done = 0
        self._task = Task(steps)
        self._task.produced.connect(partial(self._count, words, total))
        self._task.ended.connect(partial(self._finish, copy))
        self._task.start()
        self.progressed.emit(words, 0, total)

    def _count(self, words: str, total: int, warnings: list[str] | None) -> None:
        self._done += 1
        self.progressed.emit(words, self._done, total)
        for warning in warnings or []:
            self._session.warned.emit(warning)

    def _finish(self, copy: Project, error: str) -> None:
        self._task = None
        was_tracking, self.is_tracking = self.is_tracking, False
        if error:
            self.failed.emit(error)
        else:
            self._take(copy, was_tracking)
            self.advance()

    def _take(self, copy: Project, was_tracking: bool) -> None:
        project = self._session.project
        if copy.has_all_cuts and not project.has_all_cuts:
            project.found_cuts, project.dissolves = copy.found_cuts, copy.dissolves
            project.has_all_cuts = True
            self._session.changed.emit()


class CoverPreparation(Preparation):
    """The faces, the cuts, and each target both ways, in the command line's order.

    Tracking that is cancelled leaves nothing, since half a track would pass for a whole one.
    """

    def __init__(self, session: Session, finders: FinderChoice, models: Models) -> None:
        super().__init__(session)
        self._finders = finders
        self._models = models
        self._tracked_at: int | None = None  # a revision, so that a failing tracker is tried once

    def _next_stage(self) -> None:
        due = self._finders.search(hides_every_face(self._session.project))
        if due is None:
            self.declined.emit()
        elif len(due.frames):
            work = partial(search, frames=due.frames, finder=due.finder)
            self._run("Looking for faces…", len(due.frames), work)
        else:
            super()._next_stage()

    def _after_the_cuts(self) -> None:
        session = self._session
        if self._tracked_at == session.revision or not plan_untracked(session.project):
            self.ready.emit()
        elif self._models.make_ready():
            legs = plan_untracked(session.project)  # again, since the preset may have changed
            self.is_tracking = True
            self._run("Tracking both ways…", frames_to_visit(legs), partial(_track, legs))
        else:
            self.declined.emit()

    def _take(self, copy: Project, was_tracking: bool) -> None:
        super()._take(copy, was_tracking)
        if was_tracking:
            self._session.edit("Track", lambda own: setattr(own, "trajectories", copy.trajectories))
            self._tracked_at = self._session.revision


def _track(legs: list[Leg], video: Video, project: Project) -> _Steps:
    with closing(run_legs(video, project, legs)) as results:
        yield from map(failures_in, results)
