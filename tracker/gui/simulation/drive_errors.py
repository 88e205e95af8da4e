"""How far each method has been from the robot, as a plot and as a table."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from tracker.gui.common.plot import Plot
from tracker.gui.common.takeaway.sheet import Sheet
from tracker.gui.common.theme import current_theme
from tracker.simulation.driving import Record
from tracker.simulation.methods import METHODS

_FEWEST_STEPS = 40  # on the axis, so that the first few do not fill it
_LEAST_ERROR_M = 1e-3  # a logarithmic axis has no zero
_DECADES = range(-3, 4)


class ErrorPlot(Plot):
    """The axis is logarithmic, since an error falls from metres to centimetres."""

    def __init__(self) -> None:
        super().__init__("Step", "Error (m)")
        self._log: Sequence[Record] = []
        self.setAccessibleName("The error in each step")
        self.setToolTip(
            "The distance from each estimate to the robot. A dotted line is a kidnapping."
        )
        self.setMouseEnabled(x=False, y=False)
        self.hideButtons()
        self.setLogMode(y=True)
        self.getAxis("left").setTicks([[(power, f"{10.0**power:g}") for power in _DECADES]])

    def show_log(self, log: Sequence[Record]) -> None:
        """A dotted line marks each kidnapping."""
        self._log = log
        self.clear()
        steps = np.arange(len(log))
        errors = np.maximum([record.errors for record in log], _LEAST_ERROR_M)
        for name, own in zip(log[0].estimates, errors.T, strict=True):
            self.line(steps, own, METHODS[name].colour, name=METHODS[name].label)
        pen = pg.mkPen(current_theme().muted, style=Qt.PenStyle.DotLine)
        for step in np.flatnonzero([record.kidnapped for record in log]).tolist():
            self.addItem(pg.InfiniteLine(step, pen=pen, name="Kidnapping"))
        lowest, highest = np.log10([min(errors.min(), 0.1), max(errors.max(), 10)])
        self.setRange(xRange=(0, max(steps[-1], _FEWEST_STEPS)), yRange=(lowest, highest))

    def sheet(self) -> Sheet:
        """A row for each step: where the robot was, and where each method put it."""
        header = ["Step", "Robot x (m)", "Robot y (m)", "Kidnapped"]
        for name in self._log[0].estimates:
            header += [f"{METHODS[name].label} {each} (m)" for each in ("x", "y", "error")]
        rows = [
            [
                step,
                *record.position.tolist(),
                int(record.kidnapped),
                *np.column_stack([[*record.estimates.values()], record.errors]).ravel().tolist(),
            ]
            for step, record in enumerate(self._log)
        ]
        return Sheet(header, rows)
