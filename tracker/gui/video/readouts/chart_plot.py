"""A comparison's chart in the window."""

import numpy as np
import pyqtgraph as pg

from tracker.gui.common.plot import Plot
from tracker.gui.common.takeaway.sheet import Sheet
from tracker.project.repeats.charts import Chart, Curve

_MOST_DOTTED = 15  # a longer curve is a line alone
_MOST_WIDE = 50  # and a longer one still is thin, which is far quicker to draw
_ZERO_COLOUR = "#8892a4"
_ROW_NAME_GAP_PX = 14


class ChartPlot(Plot):
    """On screen its legend is the table beside it."""

    def __init__(self) -> None:
        super().__init__()
        self._chart = Chart("", "", [])
        self.setMouseEnabled(x=False, y=False)
        self.hideButtons()

    def show_chart(self, chart: Chart) -> None:
        self._chart = chart
        self.clear()
        self.name_axes(chart.x_title, chart.y_title)
        self._name_ticks(chart)
        if chart.marks_zero:
            self.addItem(pg.InfiniteLine(0, pen=pg.mkPen(self.ink(_ZERO_COLOUR))))
        for curve in chart.curves:
            self._draw(curve, along_x=bool(chart.rows))
        self.enableAutoRange()
        if chart.rows:
            self.setYRange(0.5 - len(chart.rows), 0.5, padding=0)

    def sheet(self) -> Sheet:
        """Its points, each with its interval if they have any."""
        chart = self._chart
        rows: list[list[str | float]] = []
        for label, _, x, y, bounds in chart.curves:
            places = [chart.columns[round(each)] for each in x] if chart.columns else x.tolist()
            figures = [*([] if chart.rows else [y]), *([] if bounds is None else bounds.T)]
            for place, own in zip(places, np.transpose(figures).tolist(), strict=True):
                rows.append([label, place, *own])
        header = ["Series", chart.x_title, *filter(None, [chart.y_title])]
        has_bounds = any(curve.bounds is not None for curve in chart.curves)
        return Sheet([*header, "Low", "High"] if has_bounds else header, rows)

    def _name_ticks(self, chart: Chart) -> None:
        rows = [(-place, name) for place, name in enumerate(chart.rows)]
        self.getAxis("bottom").setTicks([[*enumerate(chart.columns)]] if chart.columns else None)
        left = self.getAxis("left")
        left.setTicks([rows] if rows else None)
        # The axis would find its width only after it had left out the names that did not fit.
        widths = [self.fontMetrics().horizontalAdvance(name) for name in chart.rows]
        left.setWidth(max(widths) + _ROW_NAME_GAP_PX if widths else None)

    def _draw(self, curve: Curve, along_x: bool) -> None:
        label, colour, x, y, bounds = curve
        ink = self.ink(colour)
        dots = {}
        if bounds is not None or len(x) <= _MOST_DOTTED:
            dots = {"symbol": "o", "symbolSize": 8, "symbolPen": None, "symbolBrush": ink}
        self.line(x, y, colour, name=label, width=2 if len(x) <= _MOST_WIDE else 1, **dots)
        if bounds is not None and np.isfinite(bounds).all():
            low, high = bounds.T
            reach = (
                {"left": x - low, "right": high - x}
                if along_x
                else {"bottom": y - low, "top": high - y}
            )
            bars = pg.ErrorBarItem(x=x, y=y, pen=pg.mkPen(ink, width=2), **reach)
            bars.setZValue(-1)  # so that no interval hides another tracker's dot
            self.addItem(bars)
