"""A project's comparison as the tables of a workbook."""

from collections.abc import Iterator, Sequence
from typing import Any

from tracker.project.project import Project
from tracker.project.repeats.charts import times_of
from tracker.project.repeats.notes import method_of, warnings_of, why_out_of_date
from tracker.project.repeats.standings import MEAN_COLUMNS, PAIR_COLUMNS, Standings, name_of


def comparison_tables(project: Project) -> Iterator[tuple[str, Sequence[str], list[list[Any]]]]:
    """Each a title, its columns and its rows. There are none without a comparison."""
    comparison = project.comparison
    if comparison is None:
        return
    standings = Standings.of(comparison.entries)
    entries = standings.entries
    notes = [*standings.verdicts(), method_of(project, comparison)]
    yield "Verdict", ["note"], [[note] for note in [*warnings_of(project, comparison), *notes]]

    means = [
        [*row, entry.ms, entry.settings_text]
        for row, entry in zip(standings.mean_rows(), entries, strict=True)
    ]
    seeds = [[e.setting, name_of(e), seed, auc] for e in entries for seed, auc in enumerate(e.auc)]
    moments = list(zip(comparison.frames, times_of(project, comparison).tolist(), strict=True))
    errors = [
        [entry.setting, name_of(entry), *moment, error_px]
        for entry in entries
        for moment, error_px in zip(moments, entry.errors_px, strict=True)
    ]
    reason = why_out_of_date(project, comparison)
    for title, columns, rows in (
        ("Means", [*MEAN_COLUMNS, "ms", "settings"], means),
        ("Pairs", PAIR_COLUMNS, standings.pair_rows()),
        ("Seeds", ["setting", "tracker", "seed", "auc"], seeds),
        ("Mean errors", ["setting", "tracker", "frame", "real_time_s", "error_px"], errors),
    ):
        yield title, [*columns, "out_of_date"], [[*row, reason] for row in rows]
