"""The exports that are videos."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Literal

from pydantic import Field
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from tracker.base.errors import InputError
from tracker.base.settings import Settings, setting
from tracker.gui.common.widgets import action, commit_typing
from tracker.gui.video.files.export_jobs import Export, ExportJobs, Steps
from tracker.gui.video.files.hiding_dialog import HidingDialog, places
from tracker.gui.video.files.options_dialog import OptionsDialog
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.known_faces import KnownFaces
from tracker.gui.video.state.session import Session
from tracker.project.edits import change_target
from tracker.project.export import movies
from tracker.project.export.drawing import Look
from tracker.project.export.formats import require_results
from tracker.project.project import Project
from tracker.redaction import crop
from tracker.redaction.covered import covered_frames, export_covered


class CropOptions(Settings):
    """What the user can choose about the crop."""

    shape: Literal[crop.SHAPES] = Field(  # type: ignore[valid-type]
        crop.DEFAULT_SHAPE, description="Width to height."
    )
    zoom: float = setting(1.0, "1 is the largest crop that fits; 2 is half as wide.", 1, 20)
    size: str = Field("", description="In pixels. It takes the place of the shape.")
    hide_the_others: bool = Field(False, description="Cover the other targets.")
    keep_the_sound: bool = Field(True, description="The video's own sound, if it has any.")


class VideoExports(QObject):
    """Their entries in the Export menu."""

    doubt_chosen = Signal(object)  # as from HidingDialog

    def __init__(
        self, session: Session, stage: Stage, faces: KnownFaces, jobs: ExportJobs, window: QWidget
    ) -> None:
        super().__init__(window)
        self._faces = faces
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
            Export("Annotated video", [".mp4"], write, count_steps=count_frames, footage="plain")
        )

    def _gif(self) -> None:
        def count_frames(project: Project) -> int:
            return len(movies.movie_frames(project, gif=True, in_range=True))

        write = self._reading(partial(movies.export_gif, look=self._look(), in_range=True))
        self._jobs.start(Export("GIF", [".gif"], write, count_steps=count_frames, footage="plain"))

    def hide_targets(self) -> None:
        """Ask who is hidden and how, and then write the whole picture."""

        def count_frames(project: Project) -> int:
            return len(covered_frames(project))

        self._ask_about_covers(export_covered, "Covered video", "covered", count_frames)

    def _ask_about_covers(
        self,
        export: Callable[..., Steps],
        title: str,
        name_ending: str,
        count_frames: Callable[[Project], int],
        sound: bool = True,
    ) -> None:
        """`export` takes a `painter` and `sound`."""
        commit_typing()
        try:
            require_results(self._session.project)
        except InputError as error:
            self._session.failed.emit(str(error))
            return
        finder = self._faces.finder()
        if finder is None:
            return
        dialog = HidingDialog(self._window, self._session, self._faces, finder)
        dialog.form.show_values({"keep_the_sound": sound})
        dialog.doubt_chosen.connect(self.doubt_chosen)

        def submit() -> None:
            project, count = dialog.project, len(dialog.doubts)
            write = partial(export, painter=dialog.painter, sound=dialog.options.keep_the_sound)
            warning = f" Check the {places(count)} where a face may be seen." if count else ""
            warning += "" if dialog.has_searched else " It was not searched for other faces."
            dialog.accept()
            chosen = Export(title, [".mp4"], self._reading(write), name_ending, count_frames)
            self._jobs.start(chosen._replace(afterword=warning, footage="blurred"), project)

        dialog.submitted.connect(submit)
        dialog.open()

    def _ask_about_crop(self) -> None:
        commit_typing()
        target = self._session.target
        words = f"A steady crop that follows {target.name}, for as long as it has a box."
        dialog = OptionsDialog(self._window, "Crop to the target", CropOptions).explain(words)
        dialog.form.leave_blank("size", "as cut, or such as 1080x1920", "In pixels.")

        def submit() -> None:
            options = CropOptions.pick(dialog.form.values)
            chosen = crop.Crop(options.shape, options.zoom, options.size)
            try:
                chosen.window(self._session.project)
                crop.crop_frames(self._session.project, target.id)
            except InputError as error:
                dialog.refuse(str(error))
                return
            dialog.accept()
            self._crop(target.id, chosen, options)

        dialog.submitted.connect(submit)
        dialog.open()

    def _crop(self, target_id: int, chosen: crop.Crop, options: CropOptions) -> None:
        def count_frames(project: Project) -> int:
            return len(crop.crop_frames(project, target_id))

        export = partial(crop.export_cropped, crop=chosen, target_id=target_id)
        names, sound = ("Cropped video", "cropped"), options.keep_the_sound
        if options.hide_the_others:
            self._session.edit(
                "Keep a target", partial(change_target, target_id=target_id, kept=True)
            )
            self._ask_about_covers(export, *names, count_frames, sound)
            return
        title, name_ending = names
        write = self._reading(partial(export, sound=sound))
        self._jobs.start(Export(title, [".mp4"], write, name_ending, count_frames, footage="plain"))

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
