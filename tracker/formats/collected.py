"""The measurements of several videos, as one table of each kind with a `video` column."""

import io
from collections.abc import Iterable
from typing import Any

from tracker.base.names import readable
from tracker.formats.fit_table import FIT_COLUMNS, kept_fit_rows
from tracker.formats.summary_table import SUMMARY_COLUMNS, ZONE_COLUMNS, summary_rows, zone_rows
from tracker.formats.tables import write_delimited
from tracker.formats.workbook import Sheet
from tracker.measurement import survey
from tracker.measurement.flattening import flattening
from tracker.measurement.kept_fits import fit_title, work_out
from tracker.measurement.steadying import untold
from tracker.project.project import Project
from tracker.project.untracked import with_keyframes

Measured = dict[str, list[dict[str, Any]]]
"""The rows of each table, by its title, and their cells by column. JSON can hold it."""

TABLES = {"Summary": SUMMARY_COLUMNS, "Zones": ZONE_COLUMNS, "Fits": FIT_COLUMNS}


def measure(project: Project) -> dict[str, Measured]:
    """By target's name. A fit to a distance or an angle goes with the first of its targets."""
    found: dict[str, Measured] = {
        target.name: {title: [] for title in TABLES} for target in project.targets
    }
    for title, rows in ("Summary", summary_rows(project)), ("Zones", zone_rows(project)):
        for row in rows:
            cells = dict(zip(TABLES[title], row, strict=True))
            found[cells["target"]][title].append(cells)
    for kept in work_out(project, project.fits):
        own = found[project.target(kept.request.targets[0]).name]["Fits"]
        own += (dict(zip(FIT_COLUMNS, row, strict=True)) for row in kept_fit_rows([kept]))
    return found


def cautions(project: Project) -> list[str]:
    """What must be said of a surveyed project's measurements, as sentences."""
    said = [*map(str, untold(project)), *survey.notes(project)]
    if flattened := flattening(project, with_keyframes(project).tracks()):
        said.append(f"{flattened}; choose a smaller one, or the automatic one.")
    for request, name, _, refusal in work_out(project, project.fits):
        if refusal:
            said.append(f"No fit of {fit_title(name, request)}. {refusal}")
    return said


def collected(title: str, videos: Iterable[tuple[str, Measured]]) -> Sheet:
    """One of TABLES, from each video's name and measurements."""
    columns = TABLES[title]
    rows = [
        [readable(name), *map(cells.get, columns)]
        for name, measured in videos
        for cells in measured[title]
    ]
    return Sheet(title, ("video", *columns), rows)


def as_csv(sheet: Sheet, decimal_comma: bool = False) -> bytes:
    text = io.StringIO()
    write_delimited(text, sheet.columns, sheet.table, decimal_comma)
    return text.getvalue().encode("utf-8-sig" if decimal_comma else "utf-8")
