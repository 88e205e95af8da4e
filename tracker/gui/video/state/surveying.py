"""Surveying the video in the background, whenever the measurements are waiting for that."""

from collections.abc import Collection, Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from tracker.gui.common.tasks import LatestRequestWorker, Task
from tracker.gui.video.state.session import Session
from tracker.measurement import survey
from tracker.measurement.changes import what_changed
from tracker.measurement.lens import lens_of
from tracker.measurement.markings import with_marks_on
from tracker.measurement.steadying import marked_frames
from tracker.project.project import Project
from tracker.project.spans import Span

_FRAMES_A_STEP = 10  # between the moments at which it can be cancelled


class _Need(NamedTuple):
    """What one survey is for."""

    span: Span
    curvature: float | None  # of the lens; None unless the camera is to be followed

    def covers(self, other: "_Need") -> bool:
        return self.curvature == other.curvature and all(map(self.span.holds, other.span))


class Surveying(QObject):
    """What it finds is a fact of the video, like the cuts, and so no step of the history."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._expected: Collection[int] = ()
        self._need: _Need | None = None  # that of the survey which is under way, or has failed
        self._task: Task | None = None
        self.percent = 0
        self.error = ""
        self._comparer = LatestRequestWorker()
        self._comparer.finished.connect(self._tell)
        session.changed.connect(self._check)
        session.closing.connect(self._close)
        self._check()

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def state(self) -> str:
        """Why the measurements are not final, as a sentence; empty if they are."""
        if self._need is None:
            return ""
        unknown = "how the camera moved"
        if self._need.curvature is None:
            unknown = "when each picture was shot"
        if self.error:
            return f"The measurements do not allow for {unknown}. {self.error}"
        return f"The measurements are not final: working out {unknown}."

    def expect_marks_on(self, frames: Collection[int]) -> None:
        """Survey as if these frames were marked already."""
        self._expected = frames
        self._check()

    def _check(self) -> None:
        project = with_marks_on(self._session.project, self._expected)
        need = self._need_of(project)
        if need and self._need and (need == self._need if self.error else self._need.covers(need)):
            return
        if need or self._need:
            self._stop()
            if need:
                self._start(project.copy(), need)
            self.changed.emit()
        if not need and project.is_measured_as_stored and not self._session.running:
            self._adopt(replace(project, is_measured_as_stored=False))

    def _need_of(self, project: Project) -> _Need | None:
        if survey.lacks_camera_path(project):
            return _Need(survey.span_to_survey(project), lens_of(project).curvature)
        # The rest a run notes by itself, and it matters only once there is something to measure.
        is_marked = marked_frames(project) or any(len(t.keyframes) > 1 for t in project.targets)
        if self._session.running or not (is_marked or project.trajectories):
            return None
        return _Need(survey.span_to_survey(project), None) if survey.is_due(project) else None

    def _start(self, project: Project, need: _Need) -> None:
        video = self._session.video
        work = survey.survey_camera if self._session.running else survey.survey
        first, last = need.span

        def steps() -> Generator[int, None, None]:
            with video.another() as reader, closing(work(reader, project)) as frames:
                for done, _ in enumerate(frames):
                    if done % _FRAMES_A_STEP == 0:
                        yield 100 * done // (last - first + 1)

        self._need = need
        self._task = Task(steps)
        self._task.produced.connect(self._advance)
        self._task.ended.connect(partial(self._finish, project))
        self._task.start()

    def _advance(self, percent: int) -> None:
        if percent != self.percent:
            self.percent = percent
            self.changed.emit()

    def _finish(self, surveyed: Project, error: str) -> None:
        """One that has failed is not tried again until something else is needed."""
        self._task = None
        self.error = error
        if not error:
            self._stop()
            self._adopt(surveyed)
        self.changed.emit()

    def _adopt(self, surveyed: Project) -> None:
        project = self._session.project
        before = project.copy()
        survey.adopt_survey(project, surveyed)
        if before.is_measured_as_stored:
            self._comparer.request(partial(what_changed, before, project.copy()))
        self._session.changed.emit()

    def _tell(self, changes: str | None) -> None:
        if changes:
            self._session.warned.emit(changes)

    def _stop(self) -> None:
        if self._task:
            self._task.cancel()
        self._task, self._need, self.percent, self.error = None, None, 0, ""

    def _close(self) -> None:
        self._session.changed.disconnect(self._check)
        self._comparer.discard()
        self._stop()
