"""The page of measurements: targets' motion, or a distance or an angle, and a fit to it."""

from PySide6.QtWidgets import QMenu, QStackedWidget, QVBoxLayout

from tracker.gui.common.tick_menu import TickMenu
from tracker.gui.common.widgets import column, combo, fill_menu, label, panel, row, tool
from tracker.gui.video.picture.stale_mark import StaleMark
from tracker.gui.video.readouts.fit_menu import FitMenu
from tracker.gui.video.readouts.fitting import Fitting, Subject
from tracker.gui.video.readouts.legend import Legend
from tracker.gui.video.readouts.motion_figures import PATH, Measured, key_of, measure
from tracker.gui.video.readouts.motion_table import MotionTable
from tracker.gui.video.readouts.page import Page
from tracker.gui.video.readouts.path_plot import PathPlot
from tracker.gui.video.readouts.speed_warning import SpeedWarning
from tracker.gui.video.readouts.time_plot import TimePlot
from tracker.gui.video.state.quantity_choice import offered_quantities, quantity_menu
from tracker.gui.video.state.session import Session
from tracker.measurement.curves import gauge_name
from tracker.measurement.kept_fits import gauge_of, work_out
from tracker.measurement.quantities import period_of
from tracker.measurement.series import MOTION
from tracker.project.parts import Gauge

_WIDEST_CHOICE_PX = 230  # targets' names make up a gauge's, and may be long


class MotionPage(Page):
    """The selected target by the main tracker, and in the plot any others that are ticked.

    A fit's coefficients take the table's place.
    """

    def __init__(self, session: Session) -> None:
        super().__init__(
            session, lambda project, target: measure(project, target, self._choice, self._beside)
        )
        self._choice = "position_y"  # a plain copy of the dropdown's, for the worker to read
        self._beside: frozenset[int] = frozenset()  # plotted with the selected target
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
        self.columns = quantity_menu(session, self)
        self.targets = TickMenu(
            "&Targets in the plot", self, self._offer_targets, self._plot_targets
        )
        shown = fill_menu(QMenu("Which quantities and targets", self), [self.columns, self.targets])
        self.legend = Legend()
        self.plot.theme_changed.connect(self.figures.request)  # for the legend's colours
        self.fits = FitMenu(session, self)
        self.fits.chosen.connect(self._show_fit)
        self.controls.setLayout(
            row(
                StaleMark(session),
                None,
                self.caption,
                tool(shown, "Show"),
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
        self._lay_out(
            self._tables, panel(column(self.legend, self._plots, spacing=1)), table_percent=52
        )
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
        self.quantity.setCurrentIndex(self.quantity.findData(key_of(gauge)))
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
            if self._choice == key_of(gauge):
                return Subject(gauge.targets, gauge.kind)
        return Subject((self._session.target.id,), self._choice) if self._choice in MOTION else None

    def _offer_quantities(self) -> None:
        project = self._session.project
        unit = project.calibration.shown_unit
        titles = offered_quantities(project)
        titles[PATH] = f"Path: y against x ({unit})"
        titles |= {key_of(gauge): gauge_name(project, gauge) for gauge in project.gauges}
        self.quantity.offer(titles, preferred=self._choice)
        self.caption.setText(self._session.target.name)
        self.targets.menuAction().setVisible(len(project.targets) > 1)
        if self.quantity.currentData() != self._choice:  # its gauge has been removed
            self._choose()
        self.fitting.turn_to(self._subject())

    def _choose(self) -> None:
        self._choice = self.quantity.currentData()
        self.fitting.turn_to(self._subject())
        self.plot.enableAutoRange(axis="y")
        self.figures.request()
        if self._choice == PATH or self._beside:
            self.ask_for_room()

    def _offer_targets(self) -> tuple[dict[str, str], list[str]]:
        names = {str(target.id): target.name for target in self._session.project.targets}
        return names, [*map(str, (self._session.target.id, *self._beside))]

    def _plot_targets(self, keys: list[str]) -> None:
        self._beside = frozenset(map(int, keys)) if len(keys) > 1 else frozenset()
        self._choose()

    def _show(self, measured: Measured) -> None:
        was_fitting = self.fitting.is_on
        is_path = measured.choice == PATH
        self.table.show_columns(measured.frames, measured.columns)
        self.plot.start_over(measured.times_s)
        self.path.start_over()
        if is_path:
            self.path.name_axes(measured.titles[0], measured.titles[1], on_screen=False)
        else:
            self.plot.name_quantity(measured.titles[0], period_of(measured.choice))
        for line in measured.lines:
            if is_path:
                self.path.add_path(line.frames, line.values, line.colour, line.name)
            else:
                self.plot.add_series(line.frames, line.values, line.colour, True, line.name)
        self.legend.show_names([(line.colour, line.target) for line in measured.lines])
        self.fitting.apply_to(measured.curve)
        self.warning.say(measured.flattening)
        if self.fitting.is_on and not was_fitting:
            self.ask_for_room()
        self._plots.setCurrentWidget(self.path if is_path else self.plot)
        self._tables.setCurrentWidget(self.fitting if self.fitting.is_on else self.table)
