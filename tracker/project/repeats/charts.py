"""A comparison's figures, as values that both the window and Matplotlib draw."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.verdict import Interval
from tracker.project.kept_repeats import Comparison, Entry
from tracker.project.project import Project
from tracker.project.repeats.standings import Shown, Standings, setting_title
from tracker.project.success import OVERLAPS
from tracker.project.timing import real_times

_AUC = "AUC, with its 95% interval"
_SIDE_BY_SIDE = 0.3  # the width over which the trackers at one value are spread, in values


class Curve(NamedTuple):
    """A line, or with `bounds` a row of dots with their intervals."""

    label: str
    colour: str
    x: Array
    y: Array
    bounds: Array | None = None  # (points, 2), NaN where there is no interval


class Chart(NamedTuple):
    """One pair of axes."""

    x_title: str
    y_title: str
    curves: list[Curve]
    columns: Sequence[str] = ()  # the names of x = 0, 1, …
    rows: Sequence[str] = ()  # of y = 0, −1, …; the intervals then lie along x
    marks_zero: bool = False  # on x


def means_chart(standings: Standings) -> Chart:
    """A row for each tracker or, in a sweep, a curve over the values."""
    settings = standings.settings
    if len(settings) == 1:
        return _rows(_AUC, [(each.label, each.colour, each.interval) for each in standings.entries])
    labels = list(dict.fromkeys(entry.label for entry in standings.entries))

    def place(entry: Entry) -> float:
        shift = (labels.index(entry.label) + 0.5) / len(labels) - 0.5
        return settings.index(entry.setting) + _SIDE_BY_SIDE * shift

    keys, _, values = zip(*(setting.partition("=") for setting in settings), strict=True)
    return Chart(setting_title(keys[0]), _AUC, _against(standings, place), columns=values)


def gains_chart(standings: Standings) -> Chart:
    """A row for each pair at one setting. An interval that crosses zero may be chance."""
    gains = [(each.label, each.a.colour, each.interval) for each in standings.gains()]
    return _rows("Gain in AUC, with its 95% interval", gains)._replace(marks_zero=True)


def evaluations_chart(standings: Standings) -> Chart:
    curves = _against(standings, lambda entry: entry.evaluations)
    return Chart("Evaluations of the likelihood in a frame", _AUC, curves)


def time_chart(standings: Standings) -> Chart:
    return Chart("Time for a frame (ms)", _AUC, _against(standings, lambda entry: entry.ms))


def success_chart(successes: Sequence[tuple[str, str, Array]]) -> Chart:
    """Each is a label, a colour, and a share for each of OVERLAPS."""
    curves = [Curve(label, colour, OVERLAPS, shares) for label, colour, shares in successes]
    return Chart("Overlap with the true box (IoU)", "Share of frames above", curves)


def mean_success_chart(standings: Standings) -> Chart:
    """At one setting."""
    return success_chart([(e.label, e.colour, np.array(e.success)) for e in standings.entries])


def errors_chart(standings: Standings, times_s: Array) -> Chart:
    """At one setting. `times_s` are those of the comparison's frames."""
    curves = [
        Curve(entry.label, entry.colour, times_s, np.array(entry.errors_px, float))
        for entry in standings.entries
    ]
    return Chart("Time (s)", "Mean centre error (px)", curves)


def times_of(project: Project, comparison: Comparison) -> Array:
    """Those of the comparison's frames, in seconds."""
    return real_times(project, np.array(comparison.frames, int))


class View(NamedTuple):
    """One way to look at a comparison: a chart, and the table that goes with it."""

    title: str
    chart: Callable[[Standings, Array], Chart]  # also given `times_of` the comparison
    spans_the_sweep: bool  # otherwise it is to be given the entries of one setting
    table: Callable[[Standings], Shown] = Standings.shown_means


VIEWS = {
    "means": View("Accuracy", lambda standings, _: means_chart(standings), True),
    "gains": View(
        "Paired differences",
        lambda standings, _: gains_chart(standings),
        False,
        Standings.shown_gains,
    ),
    "evaluations": View("Against evaluations", lambda own, _: evaluations_chart(own), True),
    "time": View("Against time", lambda standings, _: time_chart(standings), True),
    "success": View("Success plot", lambda standings, _: mean_success_chart(standings), False),
    "errors": View("Error over time", errors_chart, False),
}


def _rows(title: str, rows: Sequence[tuple[str, str, Interval]]) -> Chart:
    curves = [
        Curve(label, colour, np.array([mean]), np.array([-place], float), np.array([[low, high]]))
        for place, (label, colour, (mean, low, high, _)) in enumerate(rows)
    ]
    return Chart(title, "", curves, rows=[curve.label for curve in curves])


def _against(standings: Standings, x_of: Callable[[Entry], float | None]) -> list[Curve]:
    """Each tracker's AUC, with a point for each setting."""
    points = defaultdict(list)
    for entry in standings.entries:
        if (x := x_of(entry)) is not None:
            points[entry.label, entry.colour].append((x, *entry.interval[:3]))
    tables = {style: np.array(sorted(own)) for style, own in points.items()}
    return [
        Curve(*style, table[:, 0], table[:, 1], table[:, 2:]) for style, table in tables.items()
    ]
