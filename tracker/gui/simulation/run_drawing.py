"""Drawing a run up to some step: a state over time, or a target in the plane."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from tracker.base.arrays import Array
from tracker.gui.common.plot import Plot
from tracker.gui.common.theme import current_theme
from tracker.gui.simulation.traces import Run, Trace
from tracker.simulation.models.planar import Planar

_BEFORE = "Before refinement"


def draw_observations(plot: Plot, run: Run, step: int) -> None:
    """The first entry of each observation so far."""
    seen = run.data.observations[:step, 0, 0]
    _dots(plot, np.column_stack([np.arange(step) + 1, seen]), current_theme().muted, "Observation")
    plot.setXRange(1, run.study.benchmark.steps)


def draw_series(plot: Plot, run: Run, step: int) -> None:
    """The truth, and each method's estimate in a band of ±2σ."""
    steps = np.arange(step) + 1
    truth = run.truth[:, 0]
    plot.name_axes("Step", "State, with ±2σ")
    plot.line(steps, truth[:step], current_theme().text, name="Truth", width=2)
    for trace in run.traces.values():
        mean = trace.mean[:step, 0]
        reach = 2 * trace.deviation[:step, 0]
        plot.line(steps, mean, trace.colour, name=trace.label)
        tint = plot.ink(trace.colour)
        tint.setAlpha(38)
        edges = (pg.PlotCurveItem(steps, mean + side * reach) for side in (1, -1))
        plot.addItem(pg.FillBetweenItem(*edges, brush=tint))
    margin = 0.3 * np.ptp(truth) + 1e-3
    plot.setRange(xRange=(1, len(truth)), yRange=(truth.min() - margin, truth.max() + 1.5 * margin))


def draw_likelihood(plot: Plot, run: Run, trace: Trace, step: int) -> None:
    """One step's likelihood, with the particles below it before refinement and on it after."""
    theme = current_theme()
    now = step - 1
    truth = run.truth[now, 0]
    before = trace.before[now, :, 0]
    after = trace.after[now, :, 0]
    everything = np.r_[before, after, truth, trace.mean[now] + 2 * trace.deviation[now] * (-1, 1)]
    pad = 0.15 * np.ptp(everything) + 1e-3
    x = np.sort(np.r_[np.linspace(everything.min() - pad, everything.max() + pad, 500), after])
    (fit,) = run.study.benchmark.log_likelihood(x[None, :, None], run.data.observations[now], step)
    curve = np.exp(fit - fit.max())

    plot.name_axes("State (dashed: the truth)", "Likelihood")
    plot.line(x, curve, theme.accent, name="Likelihood")
    plot.line(
        np.full(2, truth), np.array([0, 1.05]), theme.text, style=Qt.PenStyle.DashLine, name="Truth"
    )
    _dots(plot, np.column_stack([before, np.full(len(before), -0.08)]), theme.muted, _BEFORE)
    on_curve = np.column_stack([after, np.interp(after, x, curve)])
    _dots(plot, on_curve, trace.colour, f"{trace.label}, as weighted", trace.weights[now])
    plot.setRange(xRange=(x[0], x[-1]), yRange=(-0.15, 1.08), padding=0)


def draw_plane(plot: Plot, run: Run, step: int) -> None:
    """The true path, every fifth bearing, and each method's path with a ring of ±2σ."""
    theme = current_theme()
    now = step - 1
    for earlier in range(now, -1, -5):
        plot.path(_ray(run, earlier), theme.accent if earlier == now else theme.line)
    plot.name_axes("x (the observer is at 0, 0; rings are ±2σ)", "y")
    plot.path(run.truth[:step], theme.text, name="Truth", width=2)
    turn = np.linspace(0, 2 * np.pi, 60)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    for trace in run.traces.values():
        plot.path(trace.mean[:step], trace.colour, name=trace.label)
        ring = trace.mean[now] + 2 * trace.deviation[now] * circle
        plot.path(ring, trace.colour, style=Qt.PenStyle.DotLine)
    _frame(plot, np.vstack([run.truth, (0, 0)]))


def draw_cloud(plot: Plot, run: Run, trace: Trace, step: int) -> None:
    """One step's particles in the plane, about the truth and its bearing."""
    theme = current_theme()
    now = step - 1
    plot.name_axes("x (the line is this step's bearing)", "y")
    plot.path(_ray(run, now), theme.accent, name="Bearing")
    _dots(plot, trace.before[now], theme.muted, _BEFORE)
    _dots(plot, trace.after[now], trace.colour, f"{trace.label}, as weighted", trace.weights[now])
    plot.addItem(
        pg.ScatterPlotItem(
            pos=run.truth[now:step], symbol="x", size=13, brush=theme.text, name="Truth"
        )
    )
    _frame(plot, np.vstack([trace.before[now], trace.after[now], run.truth[now]]))


def _ray(run: Run, row: int) -> Array:
    """The ends (2, 2) of a line from the observer, along the bearing in that row of observations."""
    benchmark = run.study.benchmark
    assert isinstance(benchmark, Planar)
    bearing = run.data.observations[row, 0, benchmark.bearing_output]
    reach = 1.3 * np.linalg.norm(run.truth, axis=1).max()
    return reach * np.array([(0, 0), (np.cos(bearing), np.sin(bearing))])


def _dots(plot: Plot, points: Array, colour: str, name: str, weights: Array | None = None) -> None:
    size = 5 if weights is None else np.clip(np.rint(5 * np.sqrt(weights)), 3, 14)
    fill = plot.ink(colour)
    fill.setAlpha(170)
    plot.addItem(pg.ScatterPlotItem(pos=points, size=size, pen=None, brush=fill, name=name))


def _frame(plot: Plot, points: Array) -> None:
    x, y = points.T
    plot.setRange(xRange=(x.min(), x.max()), yRange=(y.min(), y.max()), padding=0.15)
