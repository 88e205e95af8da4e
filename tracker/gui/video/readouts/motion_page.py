"""The page of measurements: a target's motion, or a distance or an angle, and a fit to it."""

from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QStackedWidget, QVBoxLayout

from tracker.base.arrays import Array
from tracker.gui.common.widgets import combo, label, row
from tracker.gui.video.picture.stale_mark import StaleMark
from tracker.gui.video.readouts.fit_menu import FitMenu
from tracker.gui.video.readouts.fitting import Fitting, Subject
from tracker.gui.video.readouts.motion_table import MotionTable
from tracker.gui.video.readouts.page import Page
from tracker.gui.video.readouts.path_plot import PathPlot
from tracker.gui.video.readouts.speed_warning import SpeedWarning
from tracker.gui.video.readouts.time_plot import TimePlot
from tracker.gui.video.state.session import Session
from tracker.measurement.curves import Curve, gauge_curve, gauge_name, series_curve
from tracker.measurement.flattening import flattening
from tracker.measurement.kept_fits import gauge_of, work_out
from tracker.measurement.series import ALONG_AXES, MOTION, TURNING, Series
from tracker.project.parts import Gauge
from tracker.project.project import Project
from tracker.project.timing import real_times
from tracker.project.trajectory import Trajectory
from tracker.project.untracked import with_keyframes

PATH = "path"  # the choice of y against x
_SYMBOLS = "x", "y", "vx", "vy", "speed", "ax", "ay", "heading", "r", "θ", "ω"
_HEADINGS = dict(zip(MOTION, _SYMBOLS, strict=True))
_TIME = "Time (s)"
_WIDEST_CHOICE_PX = 230  # targets' names make up a gauge's, and may be long


class _Measured(NamedTuple):
    times_s: Array  # of every frame of the video
    frames: Array  # those with a result
    columns: dict[str, Array]  # by heading, for each of those frames
    titles: list[str]  # of the columns, in full and with their units
    curve: Curve | None  # None for the path
    plotted: str  # the curve's title
    flattening: str | None = None  # a warning


def _key_of(gauge: Gauge) -> str:
    return f"gauge {gauge.targets}"


def _measure(project: Project, target_id: int, choice: str) -> _Measured:
    times_s = real_times(project)
    for gauge in project.gauges:
        if choice == _key_of(gauge):
            curve = gauge_curve(project, gauge)
            columns = {"t": curve.times_s, f"{gauge.kind} ({curve.unit})": curve.values}
            title = f"{gauge.kind.capitalize()} ({curve.unit})"
            return _Measured(times_s, curve.frames, columns, [_TIME, title], curve, title)
    project = with_keyframes(project)
    track = project.main_track(target_id)
    series = Series(project, track.trajectory if track else Trajectory(project.frame_count))
    frames = series.trajectory.frames
    columns = {"t": times_s[frames]}
    # The table has no room for all, so it has those that go with the plotted one.
    shown = {"speed": MOTION["speed"]} | TURNING if choice in TURNING else ALONG_AXES
    for key, quantity in shown.items():
        columns[_HEADINGS[key]] = quantity.of_results(series)
    plotted = series_curve(series, project.target(target_id), choice) if choice in MOTION else None
    warning = flattening(project, [track] if track else [])
    titles = {"t": _TIME} | {key: quantity.title(project) for key, quantity in shown.items()}
    return _Measured(
        times_s, frames, columns, [*titles.values()], plotted, titles.get(choice, ""), warning
    )


class MotionPage(Page):
    """The selected target by the main tracker. A fit's coefficients take the table's place."""

    def __init__(self, session: Session) -> None:
        super().__init__(session, lambda project, target: _measure(project, target, self._choice))
        self._choice = "position_y"  # a plain copy of the dropdown's, for the worker to read
        self.table = MotionTable(session)
        self.plot = TimePlot(session)
        self.path = PathPlot(session)
        self.fitting = Fitting(session, self.plot)
        self.fitting.switched.connect(self._choose)
        for each in (self.table, self.plot, self.path):
            each.scrubbed.connect(self.scrubbed)
        self.quantity = combo(tooltip="What is plotted")
        self.quantity.setMaximumWidth(_WIDEST_CHOICE_PX)
        self.quantity.activated.connect(self._choose)
        self.caption = label(role="muted")
        self.caption.setMinimumWidth(1)
        self.fits = FitMenu(session, self)
        self.fits.chosen.connect(self._show_fit)
        self.controls.setLayout(
            row(
                StaleMark(session),
                None,
                self.caption,
                self.quantity,
                self.fitting.shape,
                self.fits.button,
            )
        )
        self.fits.refresh()
        self._tables = QStackedWidget()
        self._tables.addWidget(self.table)
        self._tables.addWidget(self.fitting)
        self._plots = QStackedWidget()
        self._plots.addWidget(self.plot)
        self._plots.addWidget(self.path)
        self._lay_out(self._tables, self._plots, table_percent=52)
        self.warning = SpeedWarning(session)
        layout = self.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.setStretch(0, 1)
        layout.insertWidget(0, self.warning)
        self.figures.ready.connect(self._show)
        session.changed.connect(self._offer_quantities)
        self._offer_quantities()

    def show_gauge(self, gauge: Gauge) -> None:
        """Plot this distance or angle."""
        self.quantity.setCurrentIndex(self.quantity.findData(_key_of(gauge)))
        self._choose()

    def _show_fit(self, place: int) -> None:
        project = self._session.project
        request = project.fits[place]
        if gauge := gauge_of(project, request):
            self.show_gauge(gauge)
        elif request.quantity in MOTION and len(request.targets) == 1:
            self._session.select(*request.targets)
            self.quantity.setCurrentIndex(self.quantity.findData(request.quantity))
            self._choose()
        else:  # from a file that was edited by hand
            (kept,) = work_out(project, [request])
            self._session.failed.emit(kept.refusal)
            return
        self.fitting.bring_up(place)

    def _subject(self) -> Subject | None:
        for gauge in self._session.project.gauges:
            if self._choice == _key_of(gauge):
                return Subject(gauge.targets, gauge.kind)
        return Subject((self._session.target.id,), self._choice) if self._choice in MOTION else None

    def _offer_quantities(self) -> None:
        project = self._session.project
        unit = project.calibration.shown_unit
        titles = {key: quantity.title(project) for key, quantity in MOTION.items()}
        titles[PATH] = f"Path: y against x ({unit})"
        titles |= {_key_of(gauge): gauge_name(project, gauge) for gauge in project.gauges}
        self.quantity.offer(titles, preferred=self._choice)
        self.caption.setText(f"{self._session.target.name}, in {unit} and s")
        if self.quantity.currentData() != self._choice:  # its gauge has been removed
            self._choose()
        self.fitting.turn_to(self._subject())

    def _choose(self) -> None:
        self._choice = self.quantity.currentData()
        self.fitting.turn_to(self._subject())
        self.plot.enableAutoRange(axis="y")
        self.figures.request()
        if self._choice == PATH:
            self.ask_for_room()

    def _show(self, measured: _Measured) -> None:
        colour = self._session.target.colour
        curve = measured.curve
        was_fitting = self.fitting.is_on
        name = self._session.target.name
        unit = self._session.project.calibration.shown_unit
        self.table.show_columns(measured.frames, measured.columns, measured.titles)
        self.plot.start_over(measured.times_s)
        if curve:
            self.plot.name_quantity(measured.plotted)
            self.plot.add_series(curve.frames, curve.values, colour, dotted=True, name=curve.name)
        else:
            points = np.column_stack([measured.columns["x"], measured.columns["y"]])
            self.path.name_axes(f"Position x ({unit})", f"Position y ({unit})", on_screen=False)
            self.path.show_path(measured.frames, points, colour, name)
        self.fitting.apply_to(curve)
        self.warning.say(measured.flattening)
        if self.fitting.is_on and not was_fitting:
            self.ask_for_room()
        self._plots.setCurrentWidget(self.plot if curve else self.path)
        self._tables.setCurrentWidget(self.fitting if self.fitting.is_on else self.table)
