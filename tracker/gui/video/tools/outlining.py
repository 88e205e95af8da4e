"""The tools that take several clicks: a plane, a zone, and a line that is really straight."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from tracker.gui.common.widgets import action
from tracker.gui.video.picture.gestures import MeasureEdited, PointClicked
from tracker.gui.video.picture.stage import Stage
from tracker.gui.video.state.session import Edit, Session
from tracker.gui.video.state.surveying import Surveying
from tracker.measurement.edits import add_straight, add_zone, set_plane
from tracker.measurement.markings import Click, clicks_on, with_marks_on
from tracker.measurement.survey import lacks_camera_path
from tracker.project.marking import upright_order
from tracker.project.parts import Point
from tracker.project.project import Project

_PLANE_CORNERS = 4
_FEWEST_POINTS = 3


class Outlining(QObject):
    """Corners may be clicked on different frames. The shape is kept on that of the last."""

    changed = Signal()
    finished = Signal(object)  # the MeasureEdited

    def __init__(self, session: Session, stage: Stage, surveying: Surveying) -> None:
        super().__init__(session)
        self._session = session
        self._stage = stage
        self._surveying = surveying
        self.is_waiting = False  # for the camera's motion, with all the corners clicked
        self.finish = action(self, "Finish the shape", self._finish, "Return Enter", "accept")
        self.finish.setVisible(False)
        surveying.changed.connect(self._resume)

    def clear(self) -> None:
        self._set([])

    def click(self, click: PointClicked) -> None:
        stage = self._stage
        clicks = [*stage.drafted, Click(click.point, self._session.index)]
        if stage.tool == "lens":
            self._click_along_a_line(clicks, click.on_corner)
        elif self.is_waiting:
            return
        elif stage.drafted and not stage.corners and not self._lacks_camera_path(clicks):
            self._refuse("The earlier corners cannot be placed on this frame")
        elif stage.tool == "zone" and click.on_corner == 0:
            if self.finish.isVisible():
                self._finish()
        else:
            self._set(clicks)
            if stage.tool == "plane" and len(clicks) == _PLANE_CORNERS:
                self._finish()

    def _click_along_a_line(self, clicks: list[Click], on_point: int | None) -> None:
        """A lens bends each frame about its own centre, so a line cannot be carried to another."""
        if clicks[-1].frame != clicks[0].frame:
            self._refuse("A straight line is marked on one frame")
        elif on_point is None:
            longer_way = np.ptp([each.point for each in clicks], axis=0).argmax()
            self._set(sorted(clicks, key=lambda each: each.point[longer_way]))
        else:
            self._set(clicks[:on_point] + clicks[on_point + 1 : -1])

    def _finish(self) -> None:
        tool, clicks = self._stage.tool, self._stage.drafted
        frame = clicks[-1].frame
        is_carried = any(each.frame != frame for each in clicks)
        self.is_waiting = is_carried and self._surveying.running and self._lacks_camera_path(clicks)
        if self.is_waiting:
            self.changed.emit()
            return
        points = clicks_on(self._session.project, clicks, frame)
        if not points or (is_carried and self._lacks_camera_path(clicks)):
            self._set([each for each in clicks if each.frame == clicks[0].frame])
            self._refuse("The camera's motion between those corners' frames cannot be told")
            return
        edit: Edit
        if tool == "plane":
            text, edit = "Calibrate", partial(_set_plane, corners=points, frame=frame)
        elif tool == "zone":
            text, edit = "Draw a zone", partial(add_zone, corners=points, frame=frame)
        else:
            text, edit = "Mark a straight line", partial(add_straight, points=points, frame=frame)
        self.finished.emit(MeasureEdited(text, edit, is_new=True))
        if tool == "plane":  # it has been taken, or has no room for a better corner
            self.clear()

    def _resume(self) -> None:
        if self.is_waiting and not self._surveying.running:
            self._finish()

    def _lacks_camera_path(self, clicks: list[Click]) -> bool:
        frames = [each.frame for each in clicks]
        return lacks_camera_path(with_marks_on(self._session.project, frames))

    def _refuse(self, cause: str) -> None:
        frame = self._stage.drafted[-1].frame
        self._session.failed.emit(f"{cause}; go on with it on frame {frame}, or press Esc.")

    def _set(self, clicks: list[Click]) -> None:
        stage = self._stage
        self.is_waiting = False
        stage.drafted = clicks
        self.finish.setVisible(stage.tool != "plane" and len(clicks) >= _FEWEST_POINTS)
        self.finish.setIconText("Straighten" if stage.tool == "lens" else "Finish")
        self._surveying.expect_marks_on([] if stage.tool == "lens" else [c.frame for c in clicks])
        stage.refresh()
        self.changed.emit()


def _set_plane(project: Project, corners: list[Point], frame: int) -> None:
    old = project.calibration.plane
    width, height = (old.width, old.height) if old else (1.0, 1.0)  # until the user types them
    set_plane(project, upright_order(corners), width, height, frame)
