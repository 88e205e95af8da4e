"""The dialog in which a strip of frames is chosen and seen, and then copied or saved."""

from collections.abc import Generator
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QDialog,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from tracker.base.errors import InputError
from tracker.base.files import write_bytes
from tracker.formats.strip_layout import Strip, parse_frames, suggested_frames
from tracker.gui.common.tasks import Task
from tracker.gui.common.widgets import button, column, combo, label, row
from tracker.gui.video.files.export_jobs import Export, ExportJobs, Steps
from tracker.gui.video.state.session import Session
from tracker.project.inspecting import Progress
from tracker.project.particles_again import lacking_particles, with_particles
from tracker.project.project import Project
from tracker.project.untracked import with_keyframes

SETTLE_MS = 350  # so that typing a number does not draw a strip for each digit
_SHARE_OF_WINDOW = 0.85


class StripDialog(QDialog):
    """It draws from a copy of the project, on a worker, after every change."""

    def __init__(self, parent: QWidget, session: Session, jobs: ExportJobs) -> None:
        super().__init__(parent)
        self.setWindowTitle("Strip of frames")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(parent.window().size() * _SHARE_OF_WINDOW)
        self._session = session
        self._jobs = jobs
        self._project = project = with_keyframes(jobs.snapshot())
        self._task: Task | None = None
        self._drawn: tuple[Project, Strip] | None = None  # what `_image` shows
        self._image = QImage()
        self._due = QTimer(self, singleShot=True)
        self._due.timeout.connect(self._draw)

        self.frames = QLineEdit(", ".join(map(str, suggested_frames(project))))
        self.frames.setToolTip("Their numbers, from 0")
        self.frames.textEdited.connect(lambda: self._redraw(SETTLE_MS))
        self.rows = combo(["Trackers overlaid", "A row for each tracker"])
        self.rows.setVisible(len(project.tracker_names()) > 1)
        self.rows.activated.connect(lambda: self._redraw())
        self.particles = self._switch("Particles", True)
        self.boxes = self._switch("Boxes", True)
        self.truth = self._switch("Ground truth", False)
        self.truth.setHidden(project.truth is None)
        self.follow = self._switch("Follow the target", False)
        self.follow.setToolTip("Zoom each frame to the selected target")
        self.preview = QLabel(alignment=Qt.AlignmentFlag.AlignCenter)
        self.preview.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.status = label(wrap=True)
        self.copy = button("Copy", self._copy)
        self.save = button("Save as PNG or SVG…", self._save, "export", primary=True)
        self._lay_out()
        self.finished.connect(self._cancel)
        session.closing.connect(self.reject)
        self._redraw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_preview()

    def _switch(self, text: str, on: bool) -> QCheckBox:
        switch = QCheckBox(text)
        switch.setChecked(on)
        switch.toggled.connect(lambda: self._redraw())
        return switch

    def _lay_out(self) -> None:
        buttons = (button("Close", self.reject), self.copy, self.save)
        for each in buttons:
            each.setAutoDefault(False)  # Enter in the field only finishes the field
        switches = (self.particles, self.boxes, self.truth, self.follow)
        choices = row(label("Frames"), self.frames, self.rows, *switches, spacing=10)
        foot = row(self.status, *buttons)
        foot.setStretchFactor(self.status, 1)
        layout = column(choices, self.preview, foot, margin=14, spacing=10)
        layout.setStretchFactor(self.preview, 1)
        self.setLayout(layout)

    def _cancel(self) -> None:
        self._due.stop()
        if self._task:
            self._task.cancel()
            self._task = None

    def _redraw(self, after_ms: int = 0) -> None:
        self._cancel()
        for each in (self.copy, self.save, self.preview):
            each.setEnabled(False)
        self.status.setText("Drawing…")
        self._due.start(after_ms)

    def _draw(self) -> None:
        try:
            strip = Strip(
                parse_frames(self.frames.text(), self._project),
                a_row_each=self.rows.currentIndex() == 1,
                particles=self.particles.isChecked(),
                boxes=self.boxes.isChecked(),
                truth=self.truth.isChecked(),
                follow=self._session.target.id if self.follow.isChecked() else None,
            )
        except InputError as error:
            self.status.setText(str(error))
            return
        self._task = Task(partial(self._steps, self._project, strip))
        self._task.produced.connect(partial(self._receive, strip))
        self._task.ended.connect(self._report_failure)
        self._task.start()

    def _steps(
        self, project: Project, strip: Strip
    ) -> Generator[Progress | tuple[Project, bytes], None, None]:
        from tracker.formats.strip import render_strip  # matplotlib is slow to load

        with self._session.video.another() as video:
            if strip.particles:
                project = yield from with_particles(video, project, strip.frames)
            yield project, render_strip(video, project, strip, "png")

    def _receive(self, strip: Strip, item: Progress | tuple[Project, bytes]) -> None:
        if isinstance(item, Progress):
            self.status.setText(
                f"Tracking again for the particles: {item.done} of {item.total} frames"
            )
            return
        self._project, png = item
        self._drawn = self._project, strip
        self._image = QImage.fromData(png)
        for each in (self.copy, self.save, self.preview):
            each.setEnabled(True)
        self._show_preview()
        note = self._jobs.caveat().strip()
        if strip.particles and lacking_particles(self._project, strip.frames):
            note = f"Some particles are not shown, since tracking again gave other results. {note}"
        self.status.setText(note)

    def _report_failure(self, error: str) -> None:
        if error:
            self.status.setText(error)

    def _show_preview(self) -> None:
        if not self._image.isNull():
            ratio = self.devicePixelRatioF()
            fitted = self._image.scaled(
                (self.preview.size() * ratio).boundedTo(self._image.size() * ratio),
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            fitted.setDevicePixelRatio(ratio)
            self.preview.setPixmap(QPixmap.fromImage(fitted))

    def _copy(self) -> None:
        QApplication.clipboard().setImage(self._image)
        self.status.setText(f"The strip is on the clipboard.{self._jobs.caveat()}")

    def _save(self) -> None:
        assert self._drawn
        drawn, strip = self._drawn
        session = self._session

        def write(project: Project, path: Path) -> Steps:
            from tracker.base.figures import figure_format
            from tracker.formats.strip import render_strip

            with session.video.another() as video:
                rendered = render_strip(video, project, strip, figure_format(path))
            yield rendered  # where Cancel takes effect
            write_bytes(path, rendered)

        export = Export("Strip of frames", (".png", ".svg"), write, "strip", footage="plain")
        self._jobs.start(export, drawn)
        if self._jobs.task:  # the window's banner says how it went
            self.accept()
