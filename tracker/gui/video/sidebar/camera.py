"""The sections of the Measure page for the camera's motion and for its lens."""

import numpy as np
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from tracker.base.errors import InputError
from tracker.gui.common.widgets import action, column, combo, label, row, tool
from tracker.gui.video.picture.lens_preview import LensPreview
from tracker.gui.video.state.session import Session
from tracker.gui.video.state.surveying import Surveying
from tracker.measurement.steadying import needs_camera_path, reference_frame
from tracker.project.camera_path import UNTOLD
from tracker.project.project import Project

_MOTIONS = {"auto": "automatic", "still": "still", "moving": "moving"}
_NO_TARGET = "none"


class Camera(QWidget):
    """How its motion is to be told, and what was found."""

    def __init__(self, session: Session, surveying: Surveying) -> None:
        super().__init__()
        self._session = session
        self._surveying = surveying
        self.motion = combo(
            tooltip="Automatic works the motion out once there is a scale, an origin or a zone, "
            "and moving does so at once."
        )
        self.motion.offer(_MOTIONS)
        self.motion.activated.connect(self._choose_motion)
        self.landmark = combo(
            tooltip="Where too little background shows, track something that does not move, "
            "and choose it here."
        )
        # A long name must not widen the sidebar.
        self.landmark.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.landmark.activated.connect(self._choose_landmark)
        self.state = label(role="muted", wrap=True)
        heading = label("Camera", "heading")
        heading.setMinimumWidth(125)  # as in the forms above and below
        rows = QFormLayout(verticalSpacing=4)
        rows.addRow(heading, self.motion)
        rows.addRow(label("Fixed point"), self.landmark)
        self.setLayout(column(rows, self.state, spacing=4))
        session.changed.connect(self._refresh)
        surveying.changed.connect(self._refresh)
        self._refresh()

    def _choose_motion(self) -> None:
        self._session.calibrate("Say how the camera moves", camera=self.motion.currentData())

    def _choose_landmark(self) -> None:
        key = self.landmark.currentData()
        landmark = None if key == _NO_TARGET else int(key)
        self._session.calibrate("Choose the fixed point", landmark=landmark)

    def _refresh(self) -> None:
        project = self._session.project
        camera, landmark = project.calibration.camera, project.calibration.landmark
        names = {str(target.id): target.name for target in project.targets}
        self.landmark.offer({_NO_TARGET: "none"} | names)
        self.landmark.setCurrentIndex(max(0, self.landmark.findData(str(landmark))))
        self.motion.setCurrentIndex(self.motion.findData(camera))
        self.motion.setEnabled(landmark is None)
        self.state.setText(self._surveying.state or _finding(project))


class Lens(QWidget):
    """The lines that its curvature is fitted to."""

    def __init__(self, session: Session, lens_tool: QAction) -> None:
        super().__init__()
        self._session = session
        self.state = label(role="muted", wrap=True)
        self.compare = action(self, "Show it straightened", self.preview, picture="shown")
        self.clear = action(self, "Clear the straight lines", self._clear, picture="remove")
        buttons = tool(self.compare), tool(self.clear), tool(lens_tool, "Mark a straight line")
        heading = row(label("Lens", "heading"), None, *buttons, spacing=2)
        self.setLayout(column(heading, self.state, spacing=4))
        session.changed.connect(self._refresh)
        self._refresh()

    def preview(self) -> None:
        """Show the frame of the latest line, as shot and straightened."""
        session = self._session
        try:
            frame = session.video[session.project.calibration.straight[-1].frame]
        except InputError as error:
            session.failed.emit(str(error))
        else:
            LensPreview(session.project, frame, self).open()

    def _clear(self) -> None:
        self._session.calibrate("Clear the straight lines", straight=())

    def _refresh(self) -> None:
        count = len(self._session.project.calibration.straight)
        for each in (self.compare, self.clear, self.state):
            each.setVisible(bool(count))
        self.state.setText(f"Its curvature is allowed for, from {count} line{'s' * (count > 1)}.")


def _finding(project: Project) -> str:
    calibration, path = project.calibration, project.camera_path
    if calibration.landmark is not None:
        return f"Measured against {project.target(calibration.landmark).name}, taken to be fixed."
    if calibration.camera == "still":
        return "The camera is taken to be still."
    if not (path and needs_camera_path(project)):
        return "Looked at once there is a scale, origin or zone."
    frame = reference_frame(project)
    scene = path.scenes[frame - path.first] if path.covers(frame, frame) else UNTOLD
    if scene == UNTOLD:
        return "The camera's motion cannot be told."
    is_still = (path.to_scene[path.scenes == scene] == np.eye(3)).all()
    return "The camera is still." if is_still else "The camera moves; allowed for."
