"""Tracking live from a camera."""

import threading
from collections.abc import Generator
from contextlib import closing
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QStackedWidget

from tracker.base.errors import InputError
from tracker.formats.formats import export_trajectories
from tracker.gui.common import dialogs
from tracker.gui.common.banner import Banner
from tracker.gui.common.inputs import Dropdown, NumberBox
from tracker.gui.common.mode import Mode
from tracker.gui.common.tasks import Task
from tracker.gui.common.widgets import button, column, label, row
from tracker.gui.video.picture.canvas import Canvas
from tracker.gui.video.picture.contents import Picture
from tracker.gui.video.picture.gestures import BoxDrawn, Gesture
from tracker.gui.video.picture.viewport import Viewport
from tracker.gui.video.state.opening import Opened
from tracker.project.files.storage import link_video
from tracker.project.live import LiveRun
from tracker.project.parts import Setup
from tracker.rendering.scene import sightings
from tracker.tracking.boxes import checked_box
from tracker.tracking.registry import CAMERA_PRESET, DEFAULT_TRACKER, TRACKERS
from tracker.video.camera import request_access


class LiveView(Mode):
    """The camera's picture, with one tracker that follows the box drawn on it."""

    recorded = Signal(object)  # an Opened, to carry on with as with any video

    def __init__(self, banner: Banner) -> None:
        super().__init__()
        self._banner = banner
        self.run: LiveRun | None = None
        self.canvas: Canvas | None = None
        self._task: Task | None = None
        self._stopping = threading.Event()
        self._unexported = False
        self.device = NumberBox(0, 99)
        self.device.setPrefix("Camera ")
        self.tracker = Dropdown()
        for name, entry in TRACKERS.items():
            self.tracker.addItem(entry.label, name)
        self.tracker.setCurrentIndex(self.tracker.findData(DEFAULT_TRACKER))
        self.record = QCheckBox("Record the video")
        self.start = button("Start", self._start, "camera", primary=True)
        self.stop = button("Stop", self._stopping.set, "stop")
        self.export = button("Export the track…", self._export, "export")
        self._hint = label(role="muted")
        self._stage = QStackedWidget()
        controls = row(
            self.device, self.tracker, self.record, self.start, self.stop, None, self.export
        )
        layout = column(controls, self._hint, self._stage)
        layout.setStretchFactor(self._stage, 1)
        self.setLayout(layout)
        self._refresh()

    def title(self) -> str:
        return "Camera"

    def may_close(self) -> bool:
        if not self._unexported:
            return True
        if self._task:
            return (
                dialogs.ask(self, "The camera is still tracking.", "Discard the track") is not None
            )
        answer = dialogs.ask(self, "Export the camera's track first?", "Export", "Discard")
        return answer == "Discard" or (answer == "Export" and self._export())

    def shut_down(self) -> None:
        if self._task:
            self._task.cancel()

    def _start(self) -> None:
        recording = None
        if not self.may_close():
            return
        if self.record.isChecked():
            recording = dialogs.choose_destination(self, "Recording", "camera", [".mp4"])
            if recording is None:
                return
        try:
            request_access(self.device.value())  # here, since the run opens it on a worker
        except InputError as error:
            self._banner.error(str(error))
            return
        setup = Setup(trackers=(self.tracker.currentData(),), preset=CAMERA_PRESET)
        run = LiveRun(self.device.value(), setup, recording)
        self.run = run
        self._unexported = False
        self._stopping.clear()
        self._banner.hide()

        def steps() -> Generator[Picture, None, None]:
            with closing(run.frames()) as results:
                for frame, *_ in results:
                    assert run.project
                    yield Picture(
                        frame.image, frame.index, sightings=sightings(run.project, frame.index)
                    )
                    if self._stopping.is_set():
                        return

        self._task = Task(steps)
        self._task.produced.connect(self._show)
        self._task.ended.connect(lambda error: self._finish(run, recording, error))
        self._task.start()
        self._refresh()

    def _show(self, picture: Picture) -> None:
        assert picture.image is not None
        height, width = picture.image.shape[:2]
        if not self.canvas or (self.canvas.viewport.width, self.canvas.viewport.height) != (
            width,
            height,
        ):
            self.canvas = Canvas(Viewport(width, height))
            self.canvas.setProperty("is_picture", True)
            self.canvas.gestured.connect(self._aim)
            self._stage.setCurrentIndex(self._stage.addWidget(self.canvas))
        self.canvas.show_picture(picture)

    def _aim(self, gesture: Gesture) -> None:
        if isinstance(gesture, BoxDrawn) and self._task and self.run and self.canvas:
            viewport = self.canvas.viewport
            with self._banner.catching():
                self.run.aim(checked_box(gesture.box, viewport.width, viewport.height))
                self._unexported = True

    def _finish(self, run: LiveRun, recording: Path | None, error: str) -> None:
        self._task = None
        self._refresh()
        if recording and run.project and not error:
            with self._banner.catching():
                video = link_video(run.project)
                self._unexported = False
                self.recorded.emit(Opened(recording, run.project, video, unsaved=True))
        if problem := error or run.interruption:
            self._banner.error(problem)

    def _export(self) -> bool:
        path = dialogs.choose_destination(self, "Trajectory", "camera", [".csv", ".json"])
        if path and self.run and self.run.project:
            with self._banner.catching():
                export_trajectories(self.run.project, path)
                self._banner.notice(f"Wrote {path}.")
                self._unexported = False
        return not self._unexported

    def _refresh(self) -> None:
        live = self._task is not None
        for widget in (self.device, self.tracker, self.record, self.start):
            widget.setEnabled(not live)
        self.stop.setEnabled(live)
        self.export.setEnabled(not live and self._unexported)
        idle = "Choose a camera and press Start. A recording opens as a project when you stop."
        self._hint.setText(
            "Drag a box around the target; drag again to correct it." if live else idle
        )
