"""The exports that are videos."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from tracker.base.errors import InputError
from tracker.formats import movies
from tracker.formats.drawing import Look
from tracker.gui.common.widgets import action, commit_typing
from tracker.gui.video.files.crop_dialog import CropDialog
from tracker.gui.video.files.export_jobs import Export, ExportJobs, Steps
from tracker.gui.video.files.film import Film, Framing
from tracker.gui.video.files.hiding_dialog import HidingDialog
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.finder_choice import FinderChoice
from tracker.gui.video.state.models import Models
from tracker.gui.video.state.session import Session
from tracker.project.edits import change_target
from tracker.project.project import Project
from tracker.redaction.covered import require_something_to_cover, what_is_kept
from tracker.redaction.covers import hides_every_face


class VideoExports(QObject):
    """Their entries in the Export menu."""

    doubt_chosen = Signal(object)  # as from HidingDialog

    def __init__(
        self,
        session: Session,
        stage: Stage,
        finders: FinderChoice,
        jobs: ExportJobs,
        window: QWidget,
    ) -> None:
        super().__init__(window)
        self._finders = finders
        self._models = Models(session)
        self._session = session
        self._stage = stage
        self._jobs = jobs
        self._window = window
        self.entries: list[QAction | QMenu] = [
            action(self, "Annotated &video, as shown…", self._annotated, "Ctrl+Shift+E"),
            action(self, "Short &GIF, as shown…", self._gif),
            action(self, "Video with the targets &hidden…", self.hide_targets),
            action(self, "Video cropped to fo&llow this target…", self._ask_about_crop),
        ]

    def _annotated(self) -> None:
        def count_frames(project: Project) -> int:
            return len(movies.movie_frames(project, in_range=True))

        write = self._reading(partial(movies.export_video, look=self._look(), in_range=True))
        self._jobs.start(
            Export(
                "Annotated video",
                [".mp4"],
                write,
                count_steps=count_frames,
                footage="plain",
                measures=True,
            )
        )

    def _gif(self) -> None:
        def count_frames(project: Project) -> int:
            return len(movies.movie_frames(project, gif=True, in_range=True))

        write = self._reading(partial(movies.export_gif, look=self._look(), in_range=True))
        self._jobs.start(
            Export("GIF", [".gif"], write, count_steps=count_frames, footage="plain", measures=True)
        )

    def hide_targets(self, framing: Framing | None = None, sound: bool = True) -> None:
        """Ask who is hidden and how, and then write the whole picture, or else this crop."""
        commit_typing()
        session = self._session
        try:
            if session.running:  # to stop it would leave its targets half covered
                raise InputError("Tracking is under way; let it finish before you hide anyone.")
            require_something_to_cover(session.project)
        except InputError as error:
            session.failed.emit(str(error))
            return
        if not self._finders.search(bool(framing) or hides_every_face(session.project)):
            return
        if framing:
            keep = partial(change_target, target_id=framing.target_id, kept=True)
            session.edit("Keep a target", keep)
        dialog = HidingDialog(self._window, session, self._finders, self._models, framing)
        dialog.form.show_values({"keep_the_sound": sound})
        dialog.doubt_chosen.connect(self.doubt_chosen)

        def write() -> None:
            assert dialog.film
            sound = dialog.options.keep_the_sound
            afterword = f" {what_is_kept(dialog.film.project, session.video, sound)}"
            afterword += f" {dialog.verdict.text()}" if dialog.doubts else ""
            self._write(dialog.film, sound, afterword)

        dialog.agreed.connect(write)
        dialog.open()

    def _ask_about_crop(self) -> None:
        commit_typing()
        dialog = CropDialog(self._window, self._session)

        def go_on() -> None:
            assert dialog.film
            if dialog.options.hide_the_others:
                self.hide_targets(dialog.framing, dialog.options.keep_the_sound)
            else:
                self._write(dialog.film, dialog.options.keep_the_sound)

        dialog.agreed.connect(go_on)
        dialog.open()

    def _write(self, film: Film, sound: bool, afterword: str = "") -> None:
        export = Export(
            "Cropped video" if film.plan else "Covered video",
            [".mp4"],
            self._reading(lambda video, _, path: film.write(video, path, sound)),
            "cropped" if film.plan else "covered",
            lambda _: len(film.frames),
            afterword=afterword,
            footage="blurred" if film.painter else "plain",
        )
        self._jobs.start(export, film.project)

    def _look(self) -> Look:
        stage, session = self._stage, self._session
        followed = session.target.id if stage.viewport.following else None
        return Look(stage.layers, stage.side_by_side, session.project.truth, followed)

    def _reading(self, export: Callable[..., Steps]) -> Callable[[Project, Path], Steps]:
        """Give an export a reader of the video for itself."""

        def write(project: Project, path: Path) -> Steps:
            with self._session.video.another() as video:
                yield from export(video, project, path)

        return write
