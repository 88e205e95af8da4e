"""What `swarmtrack evaluate` writes: its tables, `results.json`, `timing.json` and its plots."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from tracker.base.arrays import Array
from tracker.base.figures import saved_figure
from tracker.base.files import write_text
from tracker.base.text import as_cell
from tracker.base.verdict import mean_interval
from tracker.evaluation.scores import DISTANCES_PX, Score
from tracker.evaluation.starts import Starts
from tracker.evaluation.summaries import Summary, standings_of
from tracker.formats.charts import chart_size, draw_chart
from tracker.project.repeats.charts import evaluations_chart, means_chart, time_chart
from tracker.project.repeats.standings import MEAN_COLUMNS, PAIR_COLUMNS, Shown, Standings, kept
from tracker.project.success import OVERLAPS
from tracker.tracking.registry import tracker_entry

_CHARTS = {"auc.png": means_chart, "cost.png": evaluations_chart, "time.png": time_chart}
REPORT_FILES = (
    *("results.json", "timing.json", "table.csv", "pairs.csv", "means.csv"),
    *("success.png", "precision.png", *_CHARTS),
)
_DASHES = ("-", "--", ":", "-.")  # for the values of a sweep


class Column(NamedTuple):
    """How a figure is shown in the printed table."""

    title: str
    style: str


# By the attribute of a Score, which is also the name in results.json and table.csv.
COLUMNS = {
    "auc": Column("AUC", ".3f"),
    "precision": Column("Precision", ".3f"),
    "lost": Column("Lost", ".1%"),
    "f_score": Column("F-score", ".3f"),
    "hits": Column("Hits", ".3f"),
    "sure_but_wrong": Column("Sure but wrong", ".1%"),
    "wrongly_lost": Column("Wrongly lost", ".1%"),
    "corrections": Column("Corrections", ".1f"),
}


class _Curve(NamedTuple):
    summary: Summary
    shares: Array
    headline: float  # the figure in the legend, which also orders it


def printed_row(score: Score) -> list[str]:
    """The figures under the titles of COLUMNS."""
    return [format(getattr(score, key), column.style) for key, column in COLUMNS.items()]


def printed_gains(standings: Standings) -> Shown:
    """The paired differences, with a last column for their standard errors."""
    header, rows = standings.shown_gains()
    for (_, cells), (_, _, gain) in zip(rows, standings.gains(), strict=True):
        cells.append(f"{gain.standard_error:.3f}" if gain.has_bounds else "–")
    return Shown([*header, "Standard error"], rows)


def write_report(summaries: list[Summary], starts: Starts, folder: Path) -> None:
    """Times go in files of their own, so that the same seeds give the same other files.

    The controls, which the user did not choose, are only in `means.csv` and its three plots.
    """
    chosen = [each for each in summaries if not each.entrant.is_control]
    standings = standings_of(summaries)
    _write_json(folder / "results.json", _results(chosen, starts))
    _write_json(folder / "timing.json", _timing(chosen))
    header = ["sequence", "tracker", *COLUMNS, "setting", "auc_se"]
    _write_csv(folder / "table.csv", header, (row for each in chosen for row in _rows(each)))
    _write_csv(folder / "pairs.csv", [*PAIR_COLUMNS, "difference_se"], _pairs(standings))
    _write_csv(folder / "means.csv", MEAN_COLUMNS, standings.mean_rows())

    success = [_Curve(each, each.overall.success, each.overall.auc) for each in chosen]
    precision = [_Curve(e, e.overall.precision_curve, e.overall.precision) for e in chosen]
    _plot(folder / "success.png", "Success (AUC)", "IoU threshold", OVERLAPS, success)
    _plot(
        folder / "precision.png",
        "Precision (at 20 px)",
        "Centre error, px",
        DISTANCES_PX,
        precision,
    )
    for name, make in _CHARTS.items():
        chart = make(standings)
        with saved_figure(folder / name, chart_size(chart)) as figure:
            draw_chart(figure.add_subplot(), chart)


def _write_json(path: Path, value: dict[str, Any]) -> None:
    write_text(path, json.dumps(value, indent=2) + "\n")


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[list[Any]]) -> None:
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerows([header, *rows])
    write_text(path, table.getvalue())


def _rows(summary: Summary) -> list[list[Any]]:
    """Of `table.csv`: one for each sequence, and one for their mean."""
    rows = []
    for sequence, part in [*summary.by_sequence.items(), ("(mean)", summary)]:
        figures = _figures(part.overall).values()
        error = kept(mean_interval(part.aucs).standard_error)
        rows.append([as_cell(sequence), summary.name, *figures, summary.entrant.setting, error])
    return rows


def _pairs(standings: Standings) -> list[list[Any]]:
    chosen = standings.without_controls()
    return [
        [*row, kept(each.interval.standard_error)]
        for row, each in zip(chosen.pair_rows(), chosen.differences(), strict=True)
    ]


def _results(summaries: list[Summary], starts: Starts) -> dict[str, Any]:
    return {"version": 1, "starts": starts, "trackers": _by_tracker(summaries, _described)}


def _timing(summaries: list[Summary]) -> dict[str, Any]:
    return _by_tracker(summaries, lambda summary: {"fps": round(summary.fps, 1)})


def _by_tracker(
    summaries: list[Summary], describe: Callable[[Summary], dict[str, Any]]
) -> dict[str, Any]:
    """Each tracker at the sweep's first value, and under `sweep` at every one."""
    trackers: dict[str, Any] = {}
    for summary in summaries:
        own = trackers.setdefault(summary.name, describe(summary))
        if setting := summary.entrant.setting:
            own.setdefault("sweep", {})[setting] = describe(summary)
    return trackers


def _figures(score: Score) -> dict[str, float]:
    return {key: round(getattr(score, key), 4) for key in COLUMNS}


def _figures_and_counts(summary: Summary) -> dict[str, Any]:
    score = summary.overall
    counts = {str(status): count._asdict() for status, count in score.statuses.items()}
    return {**_figures(score), "statuses": counts}


def _described(summary: Summary) -> dict[str, Any]:
    settings = summary.entrant.spec.describe()
    settings.pop("seed", None)
    return {
        **_figures_and_counts(summary),
        "settings": settings,
        "seeds": {seed: _figures_and_counts(own) for seed, own in summary.by_seed.items()},
        "sequences": {name: _figures_and_counts(own) for name, own in summary.by_sequence.items()},
        "success_curve": summary.overall.success.round(4).tolist(),
        "precision_curve": summary.overall.precision_curve.round(4).tolist(),
    }


def _plot(path: Path, title: str, label: str, thresholds: Array, curves: list[_Curve]) -> None:
    settings = list(dict.fromkeys(curve.summary.entrant.setting for curve in curves))
    with saved_figure(path, (6, 4.5)) as figure:
        axes = figure.add_subplot(
            title=title, xlabel=label, ylabel="Share of frames", ylim=(0, 1.01)
        )
        for summary, shares, headline in sorted(curves, key=lambda curve: -curve.headline):
            entry = tracker_entry(summary.name)
            setting = summary.entrant.setting
            legend = f"{entry.label}{setting and f', {setting}:'} {headline:.3f}"
            dashes = _DASHES[settings.index(setting) % len(_DASHES)]
            axes.plot(thresholds, shares, dashes, color=entry.colour, lw=2, label=legend)
        axes.margins(x=0)
        axes.legend(fontsize="x-small" if len(settings) > 1 else None).set_in_layout(False)
