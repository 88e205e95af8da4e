"""A Monte Carlo study's results, as JSON, CSV and plots."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tracker.base.arrays import Array
from tracker.base.files import write_text
from tracker.base.verdict import paired_differences
from tracker.simulation.method_spec import MethodSpec
from tracker.simulation.methods import PLAIN, REFERENCE
from tracker.studies.error_plots import draw_boxes, make_logarithmic, needs_log_scale
from tracker.studies.monte_carlo import Chunk, Study

Row = dict[str, Any]


@dataclass
class MethodResult:
    """One method's results, added up chunk by chunk. The means are over all the study's runs."""

    method: MethodSpec
    errors: Array  # (runs,)
    squared_by_step: Array  # (steps,), summed over the runs
    done: int = 0
    ess: float = 0.0
    distinct: float = 0.0
    total_evaluations: float = 0.0  # a step's, summed over the runs
    seconds: float = 0.0

    def add(self, chunk: Chunk) -> None:
        """Chunks must come in the order of their runs."""
        count = len(chunk.errors)
        self.errors[self.done : self.done + count] = chunk.errors
        self.done += count
        self.squared_by_step += chunk.squared_by_step
        self.ess += float(chunk.ess.sum()) / len(self.errors)
        self.distinct += float(chunk.distinct.sum()) / len(self.errors)
        self.total_evaluations += chunk.evaluations * count
        self.seconds += chunk.seconds

    @property
    def evaluations(self) -> float:
        """Of the likelihood, in the average step."""
        return self.total_evaluations / self.done

    @property
    def rms_by_step(self) -> Array:
        """The root mean square of the error over the runs: (steps,)."""
        return np.sqrt(self.squared_by_step / self.done)


def collect(study: Study, chunks: Iterable[Chunk]) -> list[MethodResult]:
    """A result for each of the study's methods."""
    results = [
        MethodResult(method, np.empty(study.runs), np.zeros(study.benchmark.steps))
        for method in study.methods
    ]
    for chunk in chunks:
        results[chunk.method].add(chunk)
    return results


def plain_of(results: Sequence[MethodResult]) -> MethodResult | None:
    """That of the plain filter, if it was run."""
    return next((each for each in results if each.method.name == PLAIN), None)


def summary_rows(study: Study, results: list[MethodResult]) -> list[Row]:
    """A row for each method. docs/simulations.md explains the keys."""
    plain = plain_of(results)
    rows = []
    for own in results:
        variance = float(own.errors.var(ddof=1)) if study.runs > 1 else None
        row = {
            "method": own.method.name,
            "particles": own.method.count,
            "runs": study.runs,
            "error_mean": float(own.errors.mean()),
            "error_se": None if variance is None else (variance / study.runs) ** 0.5,
            "error_variance": variance,
            "evaluations_per_step": own.evaluations,
            "ess_mean": own.ess,
            "distinct_mean": own.distinct,
            "seconds": own.seconds,
            "p_value": rank_sum(own.errors, plain.errors) if plain and own is not plain else None,
        }
        rows.append(row | study.benchmark.own_figures(own.errors))
    return rows


def pair_rows(results: list[MethodResult]) -> list[Row]:
    """For every two methods, the mean error of a minus b over the same runs, and its interval."""
    pairs = paired_differences({own.method.name: own.errors for own in results})
    return [
        {
            "a": a,
            "b": b,
            "difference": gap.mean,
            "low": gap.low if gap.has_bounds else None,
            "high": gap.high if gap.has_bounds else None,
        }
        for a, b, gap in pairs
    ]


def caveats(study: Study) -> list[str]:
    """What a reader must know to read this study's results rightly."""
    mismatch = study.benchmark.mismatch
    if mismatch and any(method.name == REFERENCE for method in study.methods):
        return [f"On {study.name} the reference is no floor, and can be beaten: {mismatch}."]
    return []


def rank_sum(first: Array, second: Array) -> float:
    """The p-value of the two-sided Wilcoxon rank-sum test."""
    from scipy.stats import ranksums  # slow to import

    return float(ranksums(first, second).pvalue)


def settings_of(study: Study) -> dict[str, Any]:
    """Everything that decides the results, defaults included."""
    methods = {method.name: method.describe() for method in study.methods}
    return {**study.benchmark.model_dump(), "seed": study.seed, "methods": methods}


def provenance_of(study: Study) -> Row:
    """The columns from which the study can be repeated. Constants are named as `--set` takes them."""
    constants = {
        f"{method.name}.{key}": value
        for method in study.methods
        for key, value in method.describe().items()
    }
    return {
        "benchmark": study.name,
        "seed": study.seed,
        **study.benchmark.model_dump(),
        **constants,
    }


def write_rows(path: Path, rows: list[Row]) -> None:
    """As CSV, with the first row's keys for a header."""
    table = io.StringIO()
    writer = csv.DictWriter(table, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_text(path, table.getvalue())


def _write_runs(path: Path, study: Study, results: list[MethodResult]) -> None:
    """Every cell is a number, so a setting in words is a column of ones, headed `KEY=VALUE`."""
    particles = {f"{method.name}.particles": method.count for method in study.methods}
    settings = dict(
        (key, value) if type(value) in (int, float) else (f"{key}={value}", 1)
        for key, value in (provenance_of(study) | particles).items()
    )
    table = io.StringIO()
    csv.writer(table, lineterminator="\n").writerow(
        ["run", *(own.method.name for own in results), *settings]
    )
    ending = ",".join(map(str, settings.values()))
    for run, errors in enumerate(np.column_stack([own.errors for own in results])):
        print(run, *errors.tolist(), ending, sep=",", file=table)
    write_text(path, table.getvalue())


def write_study(study: Study, results: list[MethodResult], folder: Path) -> None:
    """`summary.csv`, `runs.csv`, `errors.png` and `run.png`."""
    from tracker.base.figures import saved_figure  # Matplotlib is slow to import
    from tracker.studies.run_plots import draw_run

    provenance = provenance_of(study)
    write_rows(folder / "summary.csv", [row | provenance for row in summary_rows(study, results)])
    _write_runs(folder / "runs.csv", study, results)

    with saved_figure(folder / "errors.png", (11, 4.2)) as figure:
        over_time, spread = figure.subplots(1, 2)
        steps = np.arange(study.benchmark.steps) + 1
        for own in results:
            over_time.plot(
                steps, own.rms_by_step, color=own.method.row.colour, label=own.method.row.label
            )
        over_time.set(xlabel="Step", ylabel="RMS error over the runs", title=study.name)
        over_time.legend()
        errors = [own.errors for own in results]
        if needs_log_scale([own.rms_by_step for own in results]):
            make_logarithmic(over_time, "y")
        draw_boxes(spread, [own.method.row.label for own in results], errors)
    with saved_figure(folder / "run.png", (11, 4.6)) as figure:
        draw_run(figure.add_subplot(title=f"{study.name}: the first run"), study)
