"""Plots over time, as a figure."""

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tracker.base.arrays import Array
from tracker.base.figures import saved_figure
from tracker.formats.formats import require_results
from tracker.measurement.curves import Curve, gauge_curve
from tracker.measurement.fits import Fit
from tracker.measurement.quantities import (
    TIME_TITLE,
    chosen_quantities,
    period_of,
    plotted,
    readings,
)
from tracker.measurement.series import QUANTITIES, Series
from tracker.project.project import Project
from tracker.project.timing import real_times
from tracker.project.untracked import with_keyframes
from tracker.rendering.scene import Styles

_DASHES = ("-", "--", ":", "-.")
_MOST_NAMED = 24
_MOST_GAUGES_NAMED = 6
_MOST_FITS = 24
_MOST_STACKED = 3


def figure_size(
    project: Project, quantities: Sequence[str], fits: Sequence[Fit] = ()
) -> tuple[float, float]:
    """In inches."""
    rows, columns = _grid(_panel_count(project, quantities, fits))
    return 5 + 3 * columns, max(4, 0.7 + 2.5 * rows)


def _grid(count: int) -> tuple[int, int]:
    """Rows and columns. A few panels go one above another, where their times line up."""
    columns = 1 if count <= _MOST_STACKED else 2
    return math.ceil(count / columns), columns


def _panel_count(project: Project, quantities: Sequence[str], fits: Sequence[Fit]) -> int:
    """The distances share a panel, and so do the angles."""
    gauge_kinds = {gauge.kind for gauge in project.gauges}
    return len(fits[:_MOST_FITS]) + len(quantities) + len(gauge_kinds)


def draw_plots(
    figure: Figure,
    project: Project,
    quantities: Sequence[str],
    truth: Array | None,
    fits: Sequence[Fit] = (),
) -> None:
    """`truth` is that of the first target."""
    count = _panel_count(project, quantities, fits)
    rows, columns = _grid(count)
    panels = (
        figure.add_subplot(rows, columns, place, xlabel=TIME_TITLE) for place in range(1, count + 1)
    )
    for fit in fits[:_MOST_FITS]:
        _draw_fit(next(panels), fit)
    _draw_tracks(figure, {key: next(panels) for key in quantities}, project, truth)
    for kind in dict.fromkeys(gauge.kind for gauge in project.gauges):
        curves = [gauge_curve(project, gauge) for gauge in project.gauges if gauge.kind == kind]
        _draw_gauges(next(panels), curves)


def _draw_fit(axes: Axes, fit: Fit) -> None:
    curve = fit.curve
    shown = (fit.span.first <= curve.frames) & (curve.frames <= fit.span.last)
    axes.plot(*plotted(curve.quantity, curve.times_s[shown], curve.values[shown]), ".", ms=4)
    lines = [fit.equation, *(f"{each.symbol} = {each}" for each in fit.coefficients)]
    axes.plot(*plotted(curve.quantity, *fit.line()), color="black", lw=1, label="\n".join(lines))
    axes.set_title(curve.name, fontsize="medium")
    axes.set_ylabel(curve.unit)
    axes.legend(fontsize="small").set_in_layout(False)


def _draw_gauges(axes: Axes, curves: list[Curve]) -> None:
    """They are all distances, or all angles."""
    for curve in curves:
        axes.plot(curve.times_s, curve.values, ".-", lw=1.3, markersize=2, label=curve.name)
        axes.set_ylabel(f"{curve.quantity.capitalize()} ({curve.unit})")
    named = list(axes.lines)[:_MOST_GAUGES_NAMED]
    axes.legend(handles=named, fontsize="small").set_in_layout(False)


def _draw_tracks(
    figure: Figure, panels: dict[str, Axes], project: Project, truth: Array | None
) -> None:
    tracks = project.tracks()
    numbers = {target.id: number for number, target in enumerate(project.targets)}
    styles = Styles(project)
    has_one_tracker = len(project.tracker_names()) == 1
    # Tracks that look alike are one line with gaps, since thousands of lines are slow to draw.
    pieces: dict[tuple[str, str], list[Array]] = defaultdict(list)
    looks = []
    labels = []
    for track in tracks:
        number = numbers[track.target.id]
        series = Series(project, track.trajectory, None if number else truth, track.target)
        label, colour = styles.of_whole(track)
        if has_one_tracker:
            label, colour = styles.staleness.marked(track.target.name, track), track.target.colour
        frames = track.trajectory.frames
        # Keyframes alone are dots: a line would claim the frames between, and one draws nothing.
        only_keyframes = len(frames) <= len(track.target.keyframes)
        style = "o" if only_keyframes else _DASHES[number % len(_DASHES)]
        columns = [*readings(series, [*panels]).values()]
        pieces[style, colour].append(np.column_stack([real_times(project, frames), *columns]))
        pieces[style, colour].append(np.full((1, 1 + len(panels)), np.nan))
        looks.append((style, colour))
        labels.append(label)
    lines = {}
    for (style, colour), alike in pieces.items():
        times, *columns = np.vstack(alike).T
        for (key, axes), values in zip(panels.items(), columns, strict=True):
            (line,) = axes.plot(
                *plotted(key, times, values), style, color=colour, lw=1.3, markersize=4
            )
            lines[style, colour] = line
    for key, axes in panels.items():
        axes.set_ylabel(QUANTITIES[key].title(project))
        if period := period_of(key):
            axes.set_yticks(np.linspace(-period / 2, period / 2, 5))
    name_lines(figure, [lines[look] for look in looks], labels)


def name_lines(figure: Figure, lines: Sequence[Line2D], labels: Sequence[str]) -> None:
    """A legend above the panels."""
    figure.legend(
        lines[:_MOST_NAMED],
        labels[:_MOST_NAMED],
        loc="outside upper center",
        ncols=4,
        frameon=False,
    )


def export_plots(project: Project, path: Path, fits: Sequence[Fit] = ()) -> None:
    """The fits, the chosen quantities of every track, and then the distances and angles."""
    require_results(project)
    quantities = chosen_quantities(project)
    with saved_figure(path, figure_size(project, quantities, fits)) as figure:
        draw_plots(figure, with_keyframes(project), quantities, None, fits)
