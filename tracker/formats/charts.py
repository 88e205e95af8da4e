"""Drawing a comparison's charts with Matplotlib."""

import numpy as np
from matplotlib.axes import Axes

from tracker.project.repeats.charts import Chart

_MOST_DOTTED = 15  # a longer curve is a line alone


def chart_size(chart: Chart) -> tuple[float, float]:
    """In inches."""
    return 6, (1 + 0.32 * len(chart.rows) if chart.rows else 4.2)


def draw_chart(axes: Axes, chart: Chart) -> None:
    axes.set(xlabel=chart.x_title, ylabel=chart.y_title)
    for label, colour, x, y, bounds in chart.curves:
        marker = "o" if bounds is not None or len(x) <= _MOST_DOTTED else ""
        axes.plot(x, y, color=colour, lw=1.5, marker=marker, markersize=5, label=label)
        if bounds is not None:
            draw_bars = axes.hlines if chart.rows else axes.vlines
            draw_bars(y if chart.rows else x, bounds[:, 0], bounds[:, 1], color=colour, lw=1.5)
    if chart.marks_zero:
        axes.axvline(0, color="black", lw=0.8)
    if chart.columns:
        axes.set_xticks(range(len(chart.columns)), chart.columns)
    if chart.rows:
        axes.set_yticks(-np.arange(len(chart.rows)), chart.rows)
        axes.set_ylim(0.5 - len(chart.rows), 0.5)
    elif chart.curves:
        axes.figure.legend(loc="outside upper center", ncols=3, frameon=False, fontsize="small")
