"""Measuring a paper's tables: each printed figure beside ours, and beside what bounds it."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from tracker.base.arrays import Array
from tracker.parallel.workers import Workers
from tracker.simulation.benchmarks import BENCHMARKS
from tracker.simulation.methods import PLAIN, REFERENCE
from tracker.studies.monte_carlo import Chunk, Study, run_chunk
from tracker.studies.papers.fairness import judge
from tracker.studies.report import Row, collect, rank_sum, settings_of, summary_rows, write_rows

Progress = Callable[[Iterable[Chunk], int], Iterable[Chunk]]
Rows = list[Row]

_ERROR = "error_mean"
_ROUGH_COLUMNS = ("se", "variance", "paper_se", "z", "z_reference", "reach", "p_vs_pf", "seconds")


@dataclass(frozen=True)
class Cell:
    """One figure of a table."""

    benchmark: str
    method: str
    particles: int
    printed: float | None = None
    settings: Mapping[str, float] = field(default_factory=dict)

    def rival(self, method: str, particles: int) -> "Cell":
        """Another filter on the same data."""
        fields = BENCHMARKS[self.benchmark].model_fields
        shared = {key: value for key, value in self.settings.items() if key in fields}
        return Cell(self.benchmark, method, particles, None, shared)

    @property
    def key(self) -> tuple[Any, ...]:
        """Equal for cells that are the same experiment."""
        return self.benchmark, self.method, self.particles, *self.settings.items()


class Table(NamedTuple):
    """One of a paper's tables."""

    title: str
    cells: list[Cell]
    measure: str = _ERROR  # the column of a study's summary that it prints


class Paper(NamedTuple):
    """A paper, and how to regenerate what it shows."""

    citation: str
    runs: int  # that each of its printed figures is a mean of
    tables: Callable[[], list[Table]]
    draw: Callable[[Path, int, Rows], None]  # into a folder, given the seed and all the rows


class _Measured(NamedTuple):
    summary: Row
    errors: Array  # (runs,)


class _Rivals(NamedTuple):
    reference: Cell
    same_cost: Cell  # the plain filter with as many likelihood evaluations
    same_size: Cell  # the plain filter with as many particles


@dataclass
class Reproduction:
    """A paper's experiments, each run `runs` times."""

    paper: Paper
    runs: int
    seed: int
    _done: dict[tuple[Any, ...], _Measured] = field(default_factory=dict)

    def tables(self, workers: Workers, progress: Progress) -> list[tuple[Table, Rows]]:
        """Measure every cell. docs/papers.md explains the columns of a row."""
        tables = self.paper.tables()
        cells = [cell for table in tables for cell in table.cells]
        self._measure(cells, workers, progress)
        # Only now is each method's cost known.
        self._measure([other for cell in cells for other in self._rivals(cell)], workers, progress)
        return [(table, [self._row(table, cell) for cell in table.cells]) for table in tables]

    def write(self, tables: list[tuple[Table, Rows]], folder: Path) -> None:
        """`table.csv`, and the paper's figures."""
        rows = [
            {"table": table.title, **row, **self._provenance(cell)}
            for table, own in tables
            for cell, row in zip(table.cells, own, strict=True)
        ]
        write_rows(folder / "table.csv", rows)
        self.paper.draw(folder, self.seed, rows)

    def _provenance(self, cell: Cell) -> Row:
        """The cells differ in their constants, so these share one column, as JSON."""
        settings = json.dumps(settings_of(self._study(cell)))
        return {"runs": self.runs, "seed": self.seed, "settings": settings}

    def _study(self, cell: Cell) -> Study:
        return Study.of(
            cell.benchmark, [cell.method], cell.particles, self.runs, self.seed, cell.settings
        )

    def _rivals(self, cell: Cell) -> _Rivals:
        cost = round(self._done[cell.key].summary["evaluations_per_step"])
        return _Rivals(
            cell.rival(REFERENCE, 1), cell.rival(PLAIN, cost), cell.rival(PLAIN, cell.particles)
        )

    def _measure(self, cells: list[Cell], workers: Workers, progress: Progress) -> None:
        studies = {cell.key: self._study(cell) for cell in cells if cell.key not in self._done}
        work = [chunk for study in studies.values() for chunk in study.chunks()]
        chunks = iter(progress(workers.run(run_chunk, work), len(work)))
        for key, study in studies.items():
            (result,) = collect(study, islice(chunks, len(study.chunks())))
            (summary,) = summary_rows(study, [result])
            self._done[key] = _Measured(summary, result.errors)
        next(chunks, None)  # lets the progress bar close

    def _row(self, table: Table, cell: Cell) -> Row:
        own = self._done[cell.key].summary
        same_cost = self._done[self._rivals(cell).same_cost.key].summary
        settings = (f"{key}={value:g}" for key, value in cell.settings.items())
        of_errors = self._error_columns(cell)
        return {
            "case": " ".join([cell.benchmark, *settings]),
            "method": cell.method,
            "particles": own["particles"],
            "printed": cell.printed,
            "measured": own[table.measure],
            **(of_errors if table.measure == _ERROR else dict.fromkeys(of_errors)),
            "evaluations": own["evaluations_per_step"],
            "pf_same_cost": same_cost[table.measure] if own["particles"] > 1 else None,
            "seconds": own["seconds"],
        }

    def _error_columns(self, cell: Cell) -> Row:
        own = self._done[cell.key]
        rivals = self._rivals(cell)
        best = self._done[rivals.reference.key]
        plain = self._done[rivals.same_size.key]
        is_floor = not BENCHMARKS[cell.benchmark].mismatch
        by_own = by_best = None
        if cell.printed is not None:
            by_own = judge(cell.printed, self.paper.runs, own.errors)
            by_best = judge(cell.printed, self.paper.runs, best.errors)
        return {
            "se": own.summary["error_se"],
            "variance": own.summary["error_variance"],
            "paper_se": by_own and by_own.spread,
            "z": by_own and by_own.distance,
            "reach": by_own and by_own.share_reaching,
            "floor": best.summary[_ERROR] if is_floor else None,
            "reference": None if is_floor else best.summary[_ERROR],
            "z_reference": by_best and by_best.distance,
            "p_vs_pf": None if cell.method == PLAIN else rank_sum(own.errors, plain.errors),
        }


def as_text(rows: Rows) -> tuple[list[str], list[list[str]]]:
    """The headings and cells of a table for people, without its empty columns."""
    keys = [key for key in rows[0] if any(row[key] is not None for row in rows)]
    cells = [[_shown(key, row[key]) for key in keys] for row in rows]
    return [key.replace("_", " ") for key in keys], cells


def _shown(key: str, value: Any) -> str:
    if value is None:
        return "–"
    if not isinstance(value, float):
        return str(value)
    if key in _ROUGH_COLUMNS:
        return f"{value:.2g}" if abs(value) < 10 else f"{value:.0f}"
    return f"{value:.4g}"
