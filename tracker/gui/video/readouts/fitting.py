"""Fitting a shape to the plotted curve: the range on the plot, and the panel of coefficients."""

from functools import partial
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFormLayout, QWidget

from tracker.gui.common.takeaway.sheet import Cell, Sheet
from tracker.gui.common.tasks import LatestRequestWorker
from tracker.gui.common.theme import current_theme
from tracker.gui.common.widgets import action, column, combo, label, row, small_tool
from tracker.gui.video.readouts.time_plot import TimePlot
from tracker.gui.video.state.session import Session
from tracker.measurement.curves import Curve
from tracker.measurement.edits import add_fit, change_fit, remove_fit
from tracker.measurement.fit_models import SHAPES
from tracker.measurement.fits import Fit, fit_curve
from tracker.measurement.quantities import plotted
from tracker.project.parts import FitRequest

_BAND_COLOUR = "#5a96ff"
_FEWEST_FRAMES = 5  # that any shape can be fitted to


class Subject(NamedTuple):
    """Which curve is plotted, in the terms of a FitRequest."""

    targets: tuple[int, ...]
    quantity: str


class Fitting(QWidget):
    """Shows one of the project's fits to the plotted curve. Every change to it is an edit.

    The fit covers a band on the plot, whose edges can be dragged. It follows the range too.
    """

    switched = Signal()  # to another fit, or to none

    def __init__(self, session: Session, plot: TimePlot) -> None:
        super().__init__()
        self._session = session
        self._plot = plot
        self._subject: Subject | None = None
        self._number: int | None = 0  # of the fit on show, among the subject's; None hides them
        self._range = session.project.setup.range
        self.is_on = False
        self.fit: Fit | None = None
        self.shape = combo(tooltip="Fit a shape to the plotted curve. “No fit” only hides the fit.")
        self.shape.offer({"": "No fit"} | {name: f"Fit a {name}" for name in SHAPES})
        self.shape.activated.connect(self._take_the_shape)
        self.band = pg.LinearRegionItem(
            brush=f"{_BAND_COLOUR}20", pen=pg.mkPen(_BAND_COLOUR, width=3)
        )
        # Its edges take a drag even where the plot's cursor is, and its inside leaves that alone.
        self.band.setZValue(10)
        self.band.movable = False
        self.band.sigRegionChangeFinished.connect(self._take_the_band)
        self.line = pg.PlotCurveItem(antialias=True)
        self.setAccessibleName("The fit")
        self._equation = label(role="heading")
        another = action(self, "Add another fit to this curve", self._add_another, picture="add")
        self.another = small_tool(another)
        self.remove = small_tool(action(self, "Remove this fit", self._remove, picture="close"))
        self._coefficients = QFormLayout(verticalSpacing=2, horizontalSpacing=16)
        self.remarks = label(role="muted", wrap=True)
        self.remarks.setMinimumSize(1, 1)
        heading = row(self._equation, None, self.another, self.remove, spacing=2)
        self.setLayout(column(heading, self._coefficients, self.remarks, None, margin=3, spacing=3))
        self.worker = LatestRequestWorker()
        self.worker.finished.connect(self._show_fit)
        self.worker.failed.connect(self._show_nothing)
        session.changed.connect(self._notice_the_range)
        session.closing.connect(self.worker.discard)

    def turn_to(self, subject: Subject | None) -> None:
        """Call this as soon as another curve is chosen. None is for a plot that has no fit."""
        if subject != self._subject:
            self._subject = subject
            self._number = 0
        self.shape.setEnabled(subject is not None)
        request = self._request
        self.shape.setCurrentIndex(max(0, self.shape.findData(request.shape)) if request else 0)

    def bring_up(self, place: int) -> None:
        """Show the fit at this place in the project's, which must be one to the present curve."""
        self._number = self._places.index(place)
        self.switched.emit()

    def apply_to(self, curve: Curve | None) -> None:
        """Call this whenever the plot has been drawn anew."""
        self.worker.discard()
        request = self._request
        self.is_on = bool(curve and request)
        if not (curve and request):
            self._show_nothing("")
            return
        self._plot.addItem(self.band, ignoreBounds=True)
        self._plot.addItem(self.line, ignoreBounds=True)
        times_s = self._plot.times_s
        shown = request.frames or (curve.frames if len(curve.frames) else (0,))
        self.band.blockSignals(True)
        self.band.setBounds((times_s[0], times_s[-1]))
        self.band.setRegion((times_s[min(shown)], times_s[max(shown)]))
        self.band.blockSignals(False)
        self.worker.request(partial(fit_curve, curve, request.shape, request.frames))

    def sheet(self) -> Sheet:
        """The coefficients on show."""
        header = ["Coefficient", "Value", "Standard error"]
        if not (fit := self.fit):
            return Sheet(header, [])
        rows: list[list[Cell]] = [
            [
                f"{each.meaning.capitalize()}, {each.symbol} ({each.unit})",
                each.value,
                each.uncertainty,
            ]
            for each in fit.coefficients
        ]
        about = f"{fit.curve.name}: {fit.equation}, fitted to {fit.span}."
        return Sheet(header, rows, [about, fit.caution] if fit.caution else [about])

    @property
    def _places(self) -> list[int]:
        """Where the present curve's fits are among the project's."""
        fits = enumerate(self._session.project.fits)
        return [place for place, each in fits if (each.targets, each.quantity) == self._subject]

    @property
    def _place(self) -> int | None:
        """Likewise for the one on show."""
        places = self._places
        if self._number is None or not places:
            return None
        return places[min(self._number, len(places) - 1)]

    @property
    def _request(self) -> FitRequest | None:
        return None if self._place is None else self._session.project.fits[self._place]

    def _take_the_shape(self) -> None:
        project = self._session.project
        shape = self.shape.currentData()
        hidden_shapes = [project.fits[place].shape for place in self._places]
        if not shape:
            self._number = None
        elif self._request:
            self._change("Change a fit's shape", shape=shape)
        elif shape in hidden_shapes:
            self._number = hidden_shapes.index(shape)
        else:
            self._add(shape, project.setup.range)
        self.switched.emit()

    def _add_another(self) -> None:
        """It starts on the frames that follow, as suits the next flight of a bouncing ball."""
        if request := self._request:
            last = self._session.project.frame_count - 1
            frames = request.frames
            if frames and last - frames[1] >= _FEWEST_FRAMES:
                frames = frames[1] + 1, last
            self._add(request.shape, frames)

    def _add(self, shape: str, frames: tuple[int, int] | None) -> None:
        assert self._subject
        request = FitRequest(**self._subject._asdict(), shape=shape, frames=frames)
        if self._session.edit("Add a fit", partial(add_fit, request=request)):
            self._number = len(self._places) - 1

    def _remove(self) -> None:
        if self._place is not None:
            self._session.edit("Remove a fit", partial(remove_fit, place=self._place))

    def _change(self, text: str, **values: Any) -> None:
        if self._place is not None:
            self._session.edit(text, partial(change_fit, place=self._place, **values))

    def _take_the_band(self) -> None:
        self._move_to(tuple(map(self._plot.frame_at, self.band.getRegion())))

    def _move_to(self, frames: tuple[int, ...]) -> None:
        self._change("Change a fit's frames", frames=frames)

    def _notice_the_range(self) -> None:
        chosen = self._session.project.setup.range
        is_new = chosen != self._range and not self._session.history.canRedo()
        self._range = chosen
        if chosen and is_new and self._plot.isVisible():
            # Not from within the edit that has just chosen it.
            QTimer.singleShot(0, self, partial(self._move_to, chosen))

    def _show_nothing(self, why: str) -> None:
        self.fit = None
        self.line.setData([], [])
        self._equation.clear()
        while self._coefficients.rowCount():
            self._coefficients.removeRow(0)
        self.remarks.setText(why)

    def _show_fit(self, fit: Fit) -> None:
        extent = f"Fitted to {fit.span}; drag the blue edges on the plot to change that."
        scatter = f"The points miss it by {fit.rms:.2g} {fit.curve.unit} (rms)."
        self._show_nothing(" ".join([extent, fit.caution or scatter]))
        self.fit = fit
        self._equation.setText(fit.equation)
        for coefficient in fit.coefficients:
            value = label(str(coefficient))
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            value.setToolTip("The value, and its standard error")
            name = label(f"{coefficient.meaning.capitalize()}, {coefficient.symbol}")
            self._coefficients.addRow(name, value)
        pen = pg.mkPen(current_theme().text, style=Qt.PenStyle.DashLine)
        self.line.setData(
            *plotted(fit.curve.quantity, *fit.line()), pen=pen, name=f"Fit: {fit.equation}"
        )
