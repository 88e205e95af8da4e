"""Looking for the video's cuts, once and in the background."""

from collections.abc import Generator

from PySide6.QtCore import QObject, QTimer

from tracker.gui.common.tasks import Task
from tracker.gui.video.state.session import Session
from tracker.project.cuts import note_transition, scan_for_cuts
from tracker.video.cuts import Transition

DELAY_MS = 500  # so that the first picture does not wait for it
_FRAMES_A_STEP = 10  # between the moments at which it can be paused or cancelled


class CutScan(QObject):
    """It rests during a run, which needs the cores and finds the cuts on its own frames."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self._task = Task(self._steps)
        self._task.produced.connect(self._note)
        self._task.ended.connect(self._finish)
        self._due = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._due.timeout.connect(self._task.start)
        session.changed.connect(self._give_way)
        session.closing.connect(self._due.stop)
        session.closing.connect(self._task.cancel)
        if not session.project.has_all_cuts:
            self._due.start()

    def _steps(self) -> Generator[Transition | None, None, None]:
        with self._session.video.another() as reader:
            for frame, cut in enumerate(scan_for_cuts(reader)):
                if cut or frame % _FRAMES_A_STEP == 0:
                    yield cut

    def _give_way(self) -> None:
        if self._task.paused != self._session.running:
            self._task.set_paused(self._session.running)

    def _note(self, cut: Transition | None) -> None:
        if cut:
            note_transition(self._session.project, cut)
            self._session.changed.emit()

    def _finish(self, error: str) -> None:
        """An unreadable frame is reported when the user comes to it."""
        self._session.project.has_all_cuts |= not error
