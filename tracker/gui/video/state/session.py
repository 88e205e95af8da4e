"""One open project: its undo history, the selected target, and the frame on show."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.video.state.opening import Opened
from tracker.measurement.edits import calibrate
from tracker.project.history import Change, Patch, disturbs_tracking
from tracker.project.parts import Target
from tracker.project.project import Project
from tracker.project.recorder import Recorder
from tracker.project.starting import recover_templates
from tracker.project.trajectory import Details
from tracker.video.source import Frame

DETAIL_BYTES = 160 * 2**20

Edit = Callable[[Project], object]


class _Step(QUndoCommand):
    def __init__(self, text: str, project: Project, change: Change) -> None:
        super().__init__(text)
        self._project = project
        self._change = change

    def undo(self) -> None:
        self._change.undo.apply(self._project)

    def redo(self) -> None:
        self._change.redo.apply(self._project)


class Session(QObject):
    """The state that the parts of the workspace share. Every edit goes through `edit`."""

    changed = Signal()  # the project or the selection
    frame_shown = Signal()
    run_must_stop = Signal(str)  # why, in words that follow "Tracking stopped"
    failed = Signal(str)
    warned = Signal(str)
    remarked = Signal(str)  # a passing message
    closing = Signal()

    def __init__(self, opened: Opened, parent: QObject) -> None:
        super().__init__(parent)
        assert opened.video
        self.project = opened.project
        self.project.details = Details(DETAIL_BYTES)
        self.video = opened.video
        recover_templates(self.project, self.video)
        self.project_file = opened.project_file
        self.file_digest = opened.file_digest  # of `project_file`, as last read or written here
        self.selected = self.project.targets[0].id
        self.history = QUndoStack(self, undoLimit=500)
        self._steps_taken = 0
        self.history.indexChanged.connect(self._count_step)
        if opened.unsaved:
            self.history.resetClean()
        self._before_run: Project | None = None
        self._recorder: Recorder | None = None
        # Edits made during the present run, which can be undone and redone without stopping it.
        self._undoable_in_run = 0
        self._redoable_in_run = 0
        self._warnings_reported = 0
        self.frame: Frame | None = None  # the one on show
        self.wanted = 0  # the one asked for, which may still be being decoded
        self._loader = LatestRequestWorker()
        self._loader.finished.connect(self._show)
        self._loader.failed.connect(self.failed)
        self.seek(min(self.target.starts, default=0))

    @property
    def name(self) -> str:
        return (self.project_file or self.project.video_path).name

    @property
    def running(self) -> bool:
        return self._before_run is not None

    @property
    def unsaved(self) -> bool:
        return self.running or not self.history.isClean()

    @property
    def revision(self) -> int | None:
        """Changes with every edit, undo and redo. None in mid-run, which no step equals."""
        return None if self.running else self._steps_taken

    @property
    def target(self) -> Target:
        targets = self.project.targets
        return next((target for target in targets if target.id == self.selected), targets[-1])

    @property
    def target_truth(self) -> Array | None:
        """Ground truth belongs to the first target."""
        return self.project.truth if self.target is self.project.targets[0] else None

    @property
    def index(self) -> int:
        return self.frame.index if self.frame else self.wanted

    @property
    def next_undo(self) -> str:
        """The name of the step that `undo` would take back; empty if there is none."""
        if self.running and not self._undoable_in_run:
            return "Track"
        return self.history.undoText()

    @property
    def next_redo(self) -> str:
        """Likewise for `redo`. A run replaces the steps that were undone before it."""
        if self.running and not self._redoable_in_run:
            return ""
        return self.history.redoText()

    def select(self, target_id: int) -> None:
        """Make this the target that edits and readouts apply to."""
        self.selected = target_id
        self.changed.emit()

    def seek(self, index: int) -> None:
        """Ask for a frame. `frame_shown` follows once it is decoded."""
        wanted = min(max(index, 0), self.project.frame_count - 1)
        self.wanted = wanted
        self._loader.request(lambda: self.video[wanted])

    def show_decoded(self, frame: Frame) -> None:
        """Show a frame that a run has decoded anyway."""
        self._loader.discard()
        self.wanted = frame.index
        self._show(frame)

    def edit(self, text: str, change: Edit) -> bool:
        """Make an undoable edit. One that is refused changes nothing, and says why."""
        if self.running and self._would_disturb_the_run(change):
            self.run_must_stop.emit(f"for your edit ({text.lower()})")
        before = self.project.copy()
        try:
            change(self.project)
        except InputError as error:
            Patch.between(self.project, before).apply(self.project)
            self.changed.emit()
            self.failed.emit(str(error))
            return False
        self._commit(text, before)
        return True

    def edit_setup(self, text: str, **values: object) -> None:
        """Change fields of the setup, as one step of the history."""
        self.edit(text, lambda project: setattr(project, "setup", project.setup.changed(**values)))

    def calibrate(self, text: str, **values: object) -> None:
        """Change fields of the calibration, as one step of the history."""
        self.edit(text, lambda project: calibrate(project, **values))

    def begin_run(self, recorder: Recorder) -> None:
        """From now until `end_run`, the results that it records make one step of the history."""
        self._before_run = self.project.copy()
        self._recorder = recorder
        self._undoable_in_run = 0
        self._redoable_in_run = 0
        self.changed.emit()

    def end_run(self) -> bool:
        """Returns whether it changed any result."""
        assert self._before_run and self._recorder
        # Only the results belong to this step. Edits made meanwhile are steps of their own.
        before = replace(self.project, trajectories=self._before_run.trajectories)
        self._recorder.finish(self.project)
        self._before_run = None
        self._recorder = None
        return self._commit("Track", before)

    def undo(self) -> None:
        if self.running and not self._undoable_in_run:
            self._undo_the_run()
            return
        if self.running:
            self._undoable_in_run -= 1
            self._redoable_in_run += 1
        self.history.undo()

    def redo(self) -> None:
        if not self.next_redo:
            return
        if self.running:
            self._undoable_in_run += 1
            self._redoable_in_run -= 1
        self.history.redo()

    def snapshot(self) -> Project:
        """A copy to save or export. In mid-run, it is what stopping now would leave."""
        project = self.project.copy()
        if self._recorder:
            self._recorder.finish(project)
        return project

    def mark_saved(self, path: Path, digest: str | None, revision: int | None) -> None:
        """Take note that the file now holds the project as it was at `revision`."""
        self.project_file = path
        self.file_digest = digest
        if revision is not None and revision == self.revision:
            self.history.setClean()
        else:
            self.history.resetClean()
        self.changed.emit()

    def report_warnings(self) -> None:
        """Pass on what the video's readers, on any thread, have found since the last call."""
        for warning in self.video.warnings[self._warnings_reported :]:
            self._warnings_reported += 1
            self.warned.emit(warning)

    def close(self) -> None:
        """Let go of the video, and tell the parts to drop their work."""
        self.closing.emit()
        self.history.indexChanged.disconnect()
        self._loader.discard()
        self.video.close()

    def _count_step(self) -> None:
        self._steps_taken += 1
        self.changed.emit()

    def _would_disturb_the_run(self, change: Edit) -> bool:
        before = self.snapshot()
        after = before.copy()
        try:
            change(after)
        except InputError:
            return False
        return disturbs_tracking(before, after)

    def _undo_the_run(self) -> None:
        assert self._before_run
        before = self._before_run
        self.run_must_stop.emit("for Undo")
        # A run that has changed nothing yet leaves no step, and the one before it must stay.
        if Patch.between(before, self.project).changes_results:
            self.history.undo()

    def _commit(self, text: str, before: Project) -> bool:
        change = Change.between(before, self.project)
        if change.is_empty:
            self.changed.emit()
            return False
        if self.running:
            self._undoable_in_run += 1
            self._redoable_in_run = 0
        self.history.push(_Step(text, self.project, change))
        return True

    def _show(self, frame: Frame) -> None:
        self.frame = frame
        self.frame_shown.emit()
        self.report_warnings()
