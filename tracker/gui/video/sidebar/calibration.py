"""The sections of the Measure page that turn pixels and frames into lengths and times."""

from collections.abc import Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from tracker.base.lengths import converted
from tracker.gui.common.form import SettingsForm
from tracker.gui.common.widgets import action, column, label, row, tool
from tracker.gui.video.state.session import Session
from tracker.measurement.edits import calibrate
from tracker.project.parts import Calibration, Plane
from tracker.project.project import Project

_ANY_PLANE = {"corners": [(0, 1), (1, 1), (1, 0), (0, 0)], "width": 1, "height": 1}


class Lengths(QWidget):
    """The tools that calibrate, and the numbers of whichever has been used."""

    def __init__(self, session: Session, tools: Sequence[QAction]) -> None:
        super().__init__()
        self._session = session
        self.form = _calibration_form(session, "length", "unit", "angle")
        self.plane = SettingsForm(Plane.pick(_ANY_PLANE), ("width", "height"))
        self.form.lengths, self.plane.lengths = ["length"], ["width", "height"]
        self.plane.edited.connect(self._resize_plane)
        self.plane.refused.connect(session.failed)
        self.state = label(role="muted", wrap=True)
        self._clear = action(self, "Go back to pixels", self._back_to_pixels, picture="remove")
        heading = row(label("Lengths", "heading"), None, tool(self._clear))
        buttons = row(*(tool(each, each.iconText()) for each in tools), None, spacing=2)
        self.setLayout(column(heading, buttons, self.state, self.plane, self.form, spacing=4))
        session.changed.connect(self._refresh)
        self._refresh()

    def _resize_plane(self, key: str, value: float) -> None:
        """A unit that is typed with one side becomes that of both."""
        calibration = self._session.project.calibration
        unit = self.plane.typed_unit or calibration.unit
        if plane := calibration.plane:
            sides = {"width": plane.width, "height": plane.height}
            sides = {side: converted(old, calibration.unit, unit) for side, old in sides.items()}
            plane = plane.changed(**sides | {key: value})
            self._session.calibrate("Calibrate", plane=plane, unit=unit)

    def _back_to_pixels(self) -> None:
        def clear(project: Project) -> None:
            calibrate(project, line=None, plane=None, origin=None, angle=0.0)

        self._session.edit("Go back to pixels", clear)

    def _refresh(self) -> None:
        calibration = self._session.project.calibration
        has_axes = bool(calibration.origin or calibration.angle)
        applies = {"length": calibration.line, "unit": calibration.has_scale, "angle": has_axes}
        self.form.show_only([key for key, shown in applies.items() if shown])
        self.form.show_values(dict(calibration))
        self.plane.setVisible(calibration.plane is not None)
        self.plane.show_values(dict(calibration.plane or {}))
        self._clear.setVisible(calibration.has_scale or has_axes)
        self.state.setText(_state_of(calibration))


class Times(QWidget):
    """Where time starts, how fast it passes, and how much speeds are smoothed."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.form = _calibration_form(session, "time_zero", "capture_rate", "smoothing")
        self.form.leave_blank(
            "capture_rate",
            "as in the video",
            "For slow motion or time-lapse: the frames a second at which the clip was shot.",
        )
        self.form.leave_blank(
            "smoothing",
            "automatic",
            "The samples on each side that give a velocity. Leave it empty to choose from the data.",
        )
        self.zero_here = action(self, "Time &zero at this frame", self._zero, picture="clock")
        heading = row(label("Time", "heading"), None, tool(self.zero_here, "Zero at this frame"))
        self.setLayout(column(heading, self.form, spacing=4))
        session.changed.connect(self._refresh)
        self._refresh()

    def _zero(self) -> None:
        self._session.calibrate("Set time zero", time_zero=self._session.index)

    def _refresh(self) -> None:
        self.form.show_values(dict(self._session.project.calibration))


def _calibration_form(session: Session, *keys: str) -> SettingsForm:
    titles = {"time_zero": "Time zero at frame", "angle": "Angle of x, in °"}
    form = SettingsForm(Calibration, keys, titles)

    def calibrate_with(key: str, value: object) -> None:
        unit = {"unit": form.typed_unit} if form.typed_unit else {}
        session.calibrate("Calibrate", **{key: value}, **unit)

    form.edited.connect(calibrate_with)
    form.refused.connect(session.failed)
    return form


def _state_of(calibration: Calibration) -> str:
    if calibration.plane:
        return "The rectangle's real size:"
    if calibration.line:
        return "The line's real length, such as 2.2 m:"
    return (
        "Lengths are in pixels. For real units, use Scale if the camera faces the motion, "
        "or Plane if it is at a slant."
    )
