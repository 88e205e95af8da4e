"""Find faces: on the frame on show, or in the whole clip."""

from collections.abc import Generator
from functools import partial

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMenu, QWidget

from tracker.gui.common.icons import icon
from tracker.gui.common.progress import show_progress
from tracker.gui.common.tasks import LatestRequestWorker, Task
from tracker.gui.common.widgets import action, button, commit_typing, fill_menu
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.finder_choice import FinderChoice
from tracker.gui.video.state.session import Session
from tracker.project.edits import add_target
from tracker.project.project import Project
from tracker.redaction.people import box_faces
from tracker.redaction.scanning import FaceScan
from tracker.tracking.boxes import Box


class FaceSearch(QObject):
    """Faces on one frame are offered on the stage. Those of the whole clip become targets."""

    scanned = Signal()  # and some were found

    def __init__(
        self, session: Session, stage: Stage, finders: FinderChoice, window: QWidget
    ) -> None:
        super().__init__(session)
        self._session = session
        self._stage = stage
        self._finders = finders
        self._window = window
        self.task: Task | None = None
        self.find = action(self, "On this &frame", self._search, "Ctrl+F")
        self._use_all = action(self, "Use &all these faces", self._use_offered)
        everywhere = action(self, "In the whole &clip, to hide them…", self._scan, "Ctrl+Shift+F")
        self.menu = fill_menu(QMenu("Find &faces", window), [self.find, self._use_all, everywhere])
        self.menu.setIcon(icon("face"))
        self.use_all = button(self._use_all.iconText(), self._use_offered, primary=True)
        self.use_all.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.use_all.setStyleSheet("padding: 2px 10px")
        self._worker = LatestRequestWorker()
        self._worker.finished.connect(self._offer)
        self._worker.failed.connect(session.failed)
        stage.offer_changed.connect(self._enable)
        session.frame_shown.connect(self._enable)
        session.closing.connect(self._worker.discard)
        session.closing.connect(self._cancel)
        self._enable()

    def add(self, frame: int, boxes: list[Box]) -> bool:
        """Make targets of those that have none, and select the first. False if there were none."""
        session = self._session
        boxed = {each.id for each in session.project.targets if each.starts or each.locked}
        boxed |= {each.target.id for each in session.project.tracks()}
        if not session.edit("Add faces", partial(box_faces, frame=frame, boxes=boxes)):
            return False
        if new := [each.id for each in session.project.targets if each.id not in boxed]:
            session.select(new[0])
        else:
            session.remarked.emit("A target is on each of these faces already.")
        return bool(new)

    def _enable(self) -> None:
        self._use_all.setEnabled(bool(self._stage.offered_faces))
        self.use_all.setVisible(bool(self._stage.offered_faces))

    def _search(self) -> None:
        frame = self._session.frame
        if frame and (finder := self._finders.finder(decides_covers=False)):
            self._worker.request(lambda: (frame.index, finder.in_picture(frame.image)))

    def _offer(self, found: tuple[int, list[Box]]) -> None:
        frame, faces = found
        self._stage.offer_faces(frame, faces)
        if not faces:
            self._session.remarked.emit(
                "No face was found on this frame; try another, or drag a box yourself."
            )

    def _use_offered(self) -> None:
        frame, faces = self._session.index, self._stage.offered_faces
        self._stage.offer_faces(frame, [])
        self.add(frame, faces)

    def _scan(self) -> None:
        """It works on a copy, behind a progress dialog, so that nothing is edited meanwhile."""
        commit_typing()
        session = self._session
        if self.task or not (finder := self._finders.finder(decides_covers=True)):
            return
        session.run_must_stop.emit("to find the faces")
        self._stage.offer_faces(session.index, [])
        reader, project = session.video.another(), session.project.copy()
        scan = FaceScan(reader, project, finder)

        def steps() -> Generator[None, None, None]:
            with reader:
                yield from scan.steps()

        self.task = Task(steps)
        words = "Finding the faces, and following each…"
        show_progress(self.task, self._window, words, scan.step_count, self._cancel)
        self.task.ended.connect(partial(self._take, scan))
        self.task.start()

    def _cancel(self) -> None:
        if self.task:
            self.task.cancel()
            self.task = None

    def _take(self, scan: FaceScan, error: str) -> None:
        def add(project: Project) -> None:
            scan.add_to(project)
            if not project.targets:  # the window always has one to draw
                add_target(project)

        self.task = None
        if error:
            self._session.failed.emit(error)
        elif not self._session.project.found_faces.has_any:
            self._session.remarked.emit("No face was found; drag a box around any yourself.")
        elif self._session.edit("Find faces", add):
            self.scanned.emit()
