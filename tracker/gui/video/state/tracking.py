"""A run of the trackers in the window: started, paused, stopped, and undone as one step."""

from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from tracker.base import compile_notice
from tracker.base.errors import InputError
from tracker.gui.common.tasks import Task
from tracker.gui.common.widgets import commit_typing
from tracker.gui.video.state.models import Models
from tracker.gui.video.state.session import Session
from tracker.project.planning import plan_again, plan_all
from tracker.project.recorder import Recorder
from tracker.project.repairing import plan_repair
from tracker.project.reviewed import Reviewed
from tracker.project.running import failures_in
from tracker.running.legs import FrameResult, Leg, frames_to_visit
from tracker.running.run import follow
from tracker.tracking.estimate import Status
from tracker.tracking.registry import tracker_entry
from tracker.video.source import Frame

_REDRAW_MS = 40


class Tracking(QObject):
    """Runs the trackers on a worker, and records their results in the session's project."""

    changed = Signal()
    starting = Signal()
    completed = Signal()  # it reached its last frame
    found_other_results = Signal(object)  # the Reviewed, which are still in place
    announced = Signal(str)  # why the run paused or stopped, when the user may not expect it
    _compiling = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._models = Models(session)
        self._task: Task | None = None
        self.done = 0  # frames
        self.total = 0
        self.is_compiling = False  # whether the next frame waits for that
        self.pause_on_loss = False
        self.following = True  # the picture keeps up with the run, until the user looks elsewhere
        self._cut_short_at: int | None = None  # where an unfinished run is in the undo history
        self._latest: Frame | None = None
        self._lost: set[Leg] = set()
        self._reviewed: Reviewed | None = None
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._redraw.timeout.connect(self._show_progress)
        self._compiling.connect(self._notice_compiling)
        self._announce_compiling = self._compiling.emit
        session.run_must_stop.connect(self._interrupt)
        session.changed.connect(self._notice_undo)

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def paused(self) -> bool:
        return bool(self._task and self._task.paused)

    @property
    def cut_short(self) -> bool:
        """Whether the latest run ended early, and has not been undone."""
        return self._cut_short_at is not None

    def track_all(self) -> None:
        self._start(lambda: plan_all(self._session.project))

    def track_again(self) -> None:
        session = self._session
        self._start(lambda: plan_again(session.project, session.target.id, session.index))

    def repair(self) -> None:
        """Track the range, or the doubtful stretch that is on show or next, again with `precise`."""
        session = self._session
        self._start(lambda: plan_repair(session.project, session.target.id, session.index))

    def toggle_pause(self) -> None:
        if self._task:
            self._task.set_paused(not self._task.paused)
            self.following = True
            self.changed.emit()

    def stop(self) -> None:
        """What was tracked stays."""
        if self._task:
            self._task.cancel()
            self._finish("")

    def _interrupt(self, reason: str) -> None:
        if self.running:
            self.stop()
            self.announced.emit(
                f"Tracking stopped {reason}, after {self.done} of {self.total} frames."
            )

    def _notice_undo(self) -> None:
        if self._cut_short_at is not None and self._session.history.index() < self._cut_short_at:
            self._cut_short_at = None

    def _notice_compiling(self) -> None:
        self.is_compiling = True
        self.changed.emit()

    def _start(self, plan: Callable[[], list[Leg]]) -> None:
        self.starting.emit()
        commit_typing()
        session = self._session
        try:
            legs = plan()  # first, so that a mistake is refused before any download
            setup = session.project.setup
            is_repair = any(leg.repairs for leg in legs)
            if not (
                Models.obtain(leg.spec for leg in legs) if is_repair else self._models.make_ready()
            ):
                return
            if session.project.setup != setup:
                legs = plan()
        except InputError as error:
            session.failed.emit(str(error))
            return
        self._interrupt("for this new run")
        reader = session.video.another()

        def steps() -> Generator[FrameResult, None, None]:
            with reader:
                yield from follow(reader, legs)

        self.done = 0
        self.total = frames_to_visit(legs)
        self.following = True
        self._cut_short_at = None
        self._lost = set()
        self._reviewed = None if is_repair else Reviewed(session.project, legs)
        recorder = Recorder(session.project, legs, self._reviewed)
        session.begin_run(recorder)
        self._task = Task(steps)
        self._task.produced.connect(partial(self._record, recorder))
        self._task.ended.connect(self._finish)
        compile_notice.listeners.append(self._announce_compiling)
        self._task.start()
        self.changed.emit()

    def _record(self, recorder: Recorder, result: FrameResult) -> None:
        recorder.record(result)
        self.done += 1
        self.is_compiling = False
        self._latest = result.frame
        for failure in failures_in(result):
            self._session.warned.emit(failure)
        lost = {each.leg for each in result.outcomes if each.estimate.status is Status.LOST}
        newly_lost = lost - self._lost
        self._lost = lost
        if self.pause_on_loss and newly_lost and self.done < self.total:
            self.toggle_pause()
            self._show_progress()
            names = ", ".join(sorted({tracker_entry(leg.spec.name).label for leg in newly_lost}))
            self.announced.emit(f"{names} lost the target at frame {result.frame.index}.")
        elif not self._redraw.isActive():
            self._redraw.start()

    def _show_progress(self) -> None:
        if self._latest and self.following:
            self._session.show_decoded(self._latest)
        self._latest = None
        self._session.report_warnings()
        self._session.changed.emit()
        self.changed.emit()

    def _finish(self, error: str) -> None:
        session = self._session
        self._task = None
        with suppress(ValueError):
            compile_notice.listeners.remove(self._announce_compiling)
        self._redraw.stop()
        has_changed = session.end_run()
        if error:
            session.failed.emit(error)
        if self.done < self.total:
            self._cut_short_at = session.history.index() if has_changed else None
            self._latest = None  # an edit may be about to be made on the frame on show
        else:
            self.completed.emit()
        self._show_progress()
        reviewed, self._reviewed = self._reviewed, None
        if reviewed and self.done == self.total:
            if reviewed.conflicts(session.project):
                self.found_other_results.emit(reviewed)
            elif not (has_changed or error):
                self.announced.emit("Tracking again gave the same results.")
