"""Find faces: on the frame on show, or in the whole clip."""

from collections.abc import Generator
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget

from tracker.gui.common.icons import icon
from tracker.gui.common.progress import show_progress
from tracker.gui.common.tasks import LatestRequestWorker, Task
from tracker.gui.common.widgets import action, commit_typing, fill_menu
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.known_faces import KnownFaces
from tracker.gui.video.state.session import Session
from tracker.redaction.scanning import FaceScan
from tracker.tracking.boxes import Box


class FaceSearch(QObject):
    """Faces on one frame are offered on the stage. Those of the whole clip become targets."""

    scanned = Signal()  # and some were found

    def __init__(self, session: Session, stage: Stage, known: KnownFaces, window: QWidget) -> None:
        super().__init__(session)
        self._session = session
        self._stage = stage
        self._known = known
        self._window = window
        self.task: Task | None = None
        self.find = action(self, "On this &frame", self._search, "Ctrl+F")
        everywhere = action(self, "In the whole &clip, to hide them…", self._scan, "Ctrl+Shift+F")
        self.menu = fill_menu(QMenu("Find &faces", window), [self.find, everywhere])
        self.menu.setIcon(icon("face"))
        self._worker = LatestRequestWorker()
        self._worker.finished.connect(self._offer)
        self._worker.failed.connect(session.failed)
        session.closing.connect(self._worker.discard)
        session.closing.connect(self._cancel)

    def _search(self) -> None:
        if (frame := self._session.frame) and (finder := self._known.finder()):
            self._worker.request(lambda: (frame.index, finder(frame.image)))

    def _offer(self, found: tuple[int, list[Box]]) -> None:
        frame, faces = found
        self._stage.offer_faces(frame, faces)
        if not faces:
            self._session.remarked.emit(
                "No face was found on this frame; try another, or drag a box yourself."
            )

    def _scan(self) -> None:
        """It works on a copy, behind a progress dialog, so that nothing is edited meanwhile."""
        commit_typing()
        session = self._session
        session.run_must_stop.emit("to find the faces")
        if self.task or not (finder := self._known.finder()):
            return
        reader = session.video.another()
        scan = FaceScan(reader, session.project.copy(), finder)

        def steps() -> Generator[None, None, None]:
            with reader:
                yield from scan.steps()

        self.task = Task(steps)
        words = "Finding the faces, and following each…"
        show_progress(self.task, self._window, words, 2 * len(scan.frames), self._cancel)
        self.task.ended.connect(partial(self._take, scan))
        self.task.start()

    def _cancel(self) -> None:
        if self.task:
            self.task.cancel()
            self.task = None

    def _take(self, scan: FaceScan, error: str) -> None:
        self.task = None
        self._known.by_frame |= scan.faces
        if error:
            self._session.failed.emit(error)
        elif not any(scan.faces.values()):
            self._session.remarked.emit("No face was found; drag a box around any yourself.")
        elif self._session.edit("Find faces", scan.add_to):
            self.scanned.emit()
