"""A comparison over several seeds in the window: started, cancelled, and kept as one step."""

import time

from PySide6.QtCore import QObject, Signal

from tracker.base.errors import InputError
from tracker.evaluation.repeats import Progress, compare
from tracker.gui.common.tasks import Task
from tracker.gui.video.state.models import Models
from tracker.gui.video.state.session import Session
from tracker.project.kept_repeats import Comparison, ReferenceKind
from tracker.project.repeats.trial import trials_of
from tracker.project.sweeps import Sweep

_SETTLED_AFTER_S = 2  # until then the pace says little


class Repeating(QObject):
    """It runs on a copy of the project. An edit made meanwhile at most outdates the result."""

    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._models = Models(session)
        self._task: Task | None = None
        self.progress = Progress(0, 0)
        self._began_s = 0.0  # on the monotonic clock, when the first frame was done
        session.closing.connect(self.cancel)

    @property
    def running(self) -> bool:
        return self._task is not None

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far, once there is one."""
        done, total = self.progress
        spent_s = time.monotonic() - self._began_s
        return spent_s * (total - done) / done if done and spent_s > _SETTLED_AFTER_S else None

    def start(self, seeds: int, sweep: Sweep | None, reference: ReferenceKind | None) -> None:
        """On the selected target, against this reference if it has it, or else against its best."""
        try:
            if not self._models.make_ready():
                return
            project = self._session.snapshot()
            trials = trials_of(project, self._session.target.id)
        except InputError as error:
            self._session.failed.emit(str(error))
            return
        trial = (reference and trials.get(reference)) or next(iter(trials.values()))
        self.cancel()
        self.progress = Progress(0, 0)
        self._task = Task(lambda: compare(project, trial, seeds, sweep))
        self._task.produced.connect(self._take)
        self._task.ended.connect(self._finish)
        self._task.start()
        self.changed.emit()

    def cancel(self) -> None:
        """The earlier comparison stays."""
        if self._task:
            self._task.cancel()
            self._finish("")

    def _take(self, news: Progress | Comparison) -> None:
        if isinstance(news, Comparison):
            self._session.edit("Run repeats", lambda project: setattr(project, "comparison", news))
            return
        if not self.progress.done:
            self._began_s = time.monotonic()
        self.progress = news
        self.changed.emit()

    def _finish(self, error: str) -> None:
        self._task = None
        if error:
            self._session.failed.emit(error)
        self.changed.emit()
