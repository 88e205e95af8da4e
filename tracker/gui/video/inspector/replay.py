"""Getting the swarm's rounds for the frame on show, by tracking again on a worker."""

from collections.abc import Generator
from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from tracker.base.errors import InputError
from tracker.gui.common.tasks import Task
from tracker.gui.video.state.session import Session
from tracker.project.inspecting import (
    Inspection,
    Progress,
    TrackerInspection,
    inspect,
    plan_inspection,
)

SETTLE_MS = 150  # playing or scrubbing must not start a run for every frame that passes
_FRAMES_KEPT = 100


class Replay(QObject):
    """It does nothing until it is switched on. A newer frame cancels the work on an older one."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._is_on = False
        self._task: Task | None = None
        self._inputs: object = None  # what the kept frames were worked out from
        self._frame: int | None = None
        self._kept: dict[int, dict[str, TrackerInspection]] = {}
        self.status = ""  # why there is nothing to show yet
        self._due = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._due.timeout.connect(self._start)
        session.changed.connect(self._notice_change)
        session.frame_shown.connect(self._notice_change)

    @property
    def trackers(self) -> dict[str, TrackerInspection]:
        """Each tracker's work on the selected target in the frame on show, once it is known."""
        return self._kept.get(self._session.index, {})

    def switch(self, on: bool) -> None:
        """Off, it cancels its work."""
        self._is_on = on
        self._frame = None
        self._cancel()
        self._notice_change()

    def _notice_change(self) -> None:
        if not self._is_on:
            return
        session = self._session
        drawn = [
            (each.id, each.keyframes, each.template, each.stretches, each.lifetime)
            for each in session.project.targets
        ]
        inputs = (session.target.id, session.project.setup, drawn)
        if inputs != self._inputs:
            self._inputs = inputs
            self._kept = {}
        elif session.index == self._frame:
            return
        self._frame = session.index
        self._cancel()
        if not self.trackers:
            self._due.start()
        self._report("Waiting for the video to stand still…")

    def _cancel(self) -> None:
        self._due.stop()
        if self._task:
            self._task.cancel()
            self._task = None

    def _start(self) -> None:
        session = self._session
        # Looking changes nothing, so a locked target can be looked at too.
        unlocked = tuple(each.changed(locked=False) for each in session.project.targets)
        try:
            project = replace(session.project, targets=unlocked)
            legs = plan_inspection(project, session.target.id, session.index)
        except InputError as error:
            self._report(str(error))
            return
        reader = session.video.another()

        def steps() -> Generator[Progress | Inspection, None, None]:
            with reader:
                yield from inspect(reader, legs)

        self._task = Task(steps)
        self._task.produced.connect(self._receive)
        self._task.ended.connect(self._report)
        self._task.start()
        self._report("Tracking up to this frame…")

    def _receive(self, item: Progress | Inspection) -> None:
        if isinstance(item, Progress):
            self._report(f"Tracking up to this frame: {item.done} of {item.total} frames")
            return
        if len(self._kept) >= _FRAMES_KEPT:
            del self._kept[next(iter(self._kept))]
        self._kept[item.frame.index] = item.trackers
        self.changed.emit()

    def _report(self, status: str) -> None:
        self.status = status
        self.changed.emit()
