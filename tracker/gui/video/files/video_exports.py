"""The exports that are videos."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from tracker.base.errors import InputError
from tracker.gui.common.widgets import action, commit_typing
from tracker.gui.video.files.export_jobs import Export, ExportJobs, Steps
from tracker.gui.video.files.video_options import (
    BlurDialog,
    BlurOptions,
    CropOptions,
    OptionsDialog,
    stretches,
)
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.session import Session
from tracker.project.export import blur, crop, movies
from tracker.project.export.cover import Gap, uncovered
from tracker.project.export.drawing import Look
from tracker.project.export.formats import require_results
from tracker.project.project import Project


class VideoExports(QObject):
    """Their entries in the Export menu."""

    frame_wanted = Signal(int)

    def __init__(self, session: Session, stage: Stage, jobs: ExportJobs, window: QWidget) -> None:
        super().__init__(window)
        self._session = session
        self._stage = stage
        self._jobs = jobs
        self._window = window
        self.entries: list[QAction | QMenu] = [
            action(self, "Annotated &video, as shown…", self._annotated, "Ctrl+Shift+E"),
            action(self, "Short &GIF, as shown…", self._gif),
            action(self, "Video with the targets &blurred…", self._ask_about_blur),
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

    def _ask_about_blur(self) -> None:
        commit_typing()
        project = self._jobs.snapshot()  # the list must be true of the very copy that is written
        try:
            require_results(project)
        except InputError as error:
            self._session.failed.emit(str(error))
            return
        gaps = uncovered(project)
        dialog = BlurDialog(self._window, gaps)
        dialog.gap_chosen.connect(self._show_gap)

        def submit() -> None:
            options = BlurOptions.pick(dialog.form.values)
            dialog.accept()
            self._blur(project, options, gaps)

        dialog.submitted.connect(submit)
        dialog.open()

    def _show_gap(self, gap: Gap) -> None:
        self._session.select(gap.target.id)
        self.frame_wanted.emit(gap.span.first)

    def _blur(self, project: Project, options: BlurOptions, gaps: list[Gap]) -> None:
        write = partial(blur.export_blurred, margin=options.margin, sound=options.keep_the_sound)
        warning = f" Check the {stretches(len(gaps))} that it may miss." if gaps else ""
        export = Export(
            "Blurred video",
            [".mp4"],
            self._reading(write),
            name_ending="blurred",
            count_steps=lambda project: len(blur.blur_frames(project)),
            afterword=warning,
            footage="blurred",
        )
        # To be safe, every tracker's box is covered, while only the main one's certainty counts.
        self._jobs.start(export, replace(project, chosen_tracker=None))

    def _ask_about_crop(self) -> None:
        commit_typing()
        target = self._session.target
        words = (
            f"A steady crop that follows {target.name}, for as long as it has a box.\n\n"
            "Nobody in it is blurred. To hide someone, crop the blurred video instead."
        )
        dialog = OptionsDialog(self._window, "Crop to the target", words, CropOptions)

        def submit() -> None:
            options = CropOptions.pick(dialog.form.values)
            try:
                crop.crop_size(self._session.project, options.shape, options.zoom)
                crop.crop_frames(self._session.project, target.id)
            except InputError as error:
                dialog.refuse(str(error))
                return
            dialog.accept()
            self._crop(target.id, options)

        dialog.submitted.connect(submit)
        dialog.open()

    def _crop(self, target_id: int, options: CropOptions) -> None:
        write = partial(
            crop.export_cropped,
            target_id=target_id,
            shape=options.shape,
            zoom=options.zoom,
            sound=options.keep_the_sound,
        )
        export = Export(
            "Cropped video",
            [".mp4"],
            self._reading(write),
            name_ending="cropped",
            count_steps=lambda project: len(crop.crop_frames(project, target_id)),
            footage="plain",
        )
        self._jobs.start(export)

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
