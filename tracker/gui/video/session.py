"""One open project: its undo history, the selected target, and the frame on show."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.gui.common.tasks import Newest
from tracker.gui.video.opening import Opened
from tracker.project.history import Change, Patch
from tracker.project.parts import Target
from tracker.project.project import Project
from tracker.project.storage import save_project
from tracker.project.trajectory import Details
from tracker.video.source import Frame

DETAIL_BYTES = 160 * 2**20


class _Step(QUndoCommand):
    def __init__(self, session: "Session", text: str, change: Change) -> None:
        super().__init__(text)
        self._session, self._change = session, change

    def undo(self) -> None:
        self._apply(self._change.undo)

    def redo(self) -> None:
        self._apply(self._change.redo)

    def _apply(self, patch: Patch) -> None:
        patch.apply(self._session.project)


class Session(QObject):
    changed = Signal()  # the project, the selection or the ground truth
    frame_shown = Signal()
    about_to_edit = Signal()  # a run in progress must end first
    failed = Signal(str)

    def __init__(self, opened: Opened, parent: QObject) -> None:
        super().__init__(parent)
        assert opened.video
        self.project, self.video, self.truth = opened.project, opened.video, opened.truth
        self.project.details = Details(DETAIL_BYTES)
        self.project_file = opened.project_file
        self.selected = self.project.targets[0].id
        self.running = False
        self.history = QUndoStack(self, undoLimit=500)
        self.history.indexChanged.connect(self.changed)
        if opened.unsaved:
            self.history.resetClean()
        self.frame: Frame | None = None  # the one on show
        self.wanted = 0  # the one asked for, which may still be being decoded
        self._loader = Newest()
        self._loader.finished.connect(self._show)
        self._loader.failed.connect(self.failed)
        self.seek(min(self.target.keyframes, default=0))

    @property
    def name(self) -> str:
        return (self.project_file or self.project.video_path).name

    @property
    def unsaved(self) -> bool:
        return self.running or not self.history.isClean()

    @property
    def target(self) -> Target:
        targets = self.project.targets
        return next((target for target in targets if target.id == self.selected), targets[-1])

    @property
    def target_truth(self) -> Array | None:
        """Ground truth belongs to the first target."""
        return self.truth if self.target is self.project.targets[0] else None

    @property
    def index(self) -> int:
        return self.frame.index if self.frame else self.wanted

    def select(self, target_id: int) -> None:
        self.selected = target_id
        self.changed.emit()

    def seek(self, index: int) -> None:
        self.wanted = wanted = min(max(index, 0), self.project.frame_count - 1)
        self._loader.request(lambda: self.video[wanted])

    def show_decoded(self, frame: Frame) -> None:
        self._loader.discard()
        self.wanted = frame.index
        self._show(frame)

    def edit(self, text: str, change: Callable[[Project], object]) -> bool:
        """Make an undoable edit. One that is refused changes nothing, and says why."""
        self.about_to_edit.emit()
        before = self.project.copy()
        try:
            change(self.project)
        except InputError as error:
            Patch.between(self.project, before).apply(self.project)
            self.changed.emit()
            self.failed.emit(str(error))
            return False
        self.commit(text, before)
        return True

    def edit_setup(self, text: str, **values: object) -> None:
        self.edit(text, lambda project: setattr(project, "setup", project.setup.changed(**values)))

    def calibrate(self, text: str, **values: object) -> None:
        self.edit(text, lambda p: setattr(p, "calibration", p.calibration.changed(**values)))

    def commit(self, text: str, before: Project) -> None:
        change = Change.between(before, self.project)
        if change.is_empty:
            self.changed.emit()
        else:
            self.history.push(_Step(self, text, change))

    def undo(self) -> None:
        self.about_to_edit.emit()
        self.history.undo()

    def redo(self) -> None:
        self.about_to_edit.emit()
        self.history.redo()

    def save(self, path: Path) -> None:
        self.about_to_edit.emit()
        save_project(self.project, path)
        self.project_file = path
        self.history.setClean()
        self.changed.emit()

    def close(self) -> None:
        self.history.indexChanged.disconnect()
        self._loader.discard()
        self.video.close()

    def _show(self, frame: Frame) -> None:
        self.frame = frame
        self.frame_shown.emit()
