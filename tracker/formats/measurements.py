"""Tables of measurements: summaries, distances and angles, times in zones, and fitted coefficients."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tracker.base.errors import InputError
from tracker.base.files import replacing
from tracker.formats.fit_table import FIT_COLUMNS, coefficient_rows, kept_fit_rows
from tracker.formats.summary_table import (
    SUMMARY_COLUMNS,
    VISIT_COLUMNS,
    ZONE_COLUMNS,
    summary_rows,
    visit_rows,
    zone_rows,
)
from tracker.formats.tables import measured_cell, write_delimited
from tracker.formats.workbook import Sheet, write_sheets
from tracker.measurement.curves import gauge_curve
from tracker.measurement.fits import Fit
from tracker.measurement.kept_fits import work_out
from tracker.project.project import Project
from tracker.project.timing import real_times


def check_table_name(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"Measurements are written as tables; end {path.name} in .csv or .xlsx.")


def require_gauges(project: Project) -> None:
    if not project.gauges:
        raise InputError("There is no distance or angle; add one (--distance, --angle-of) first.")


def require_zones(project: Project) -> None:
    if not project.zones:
        raise InputError("There is no zone; add one (--zone) first.")


def export_gauges(project: Project, path: Path, decimal_comma: bool = False) -> None:
    """A row for each frame, and a column for each distance and angle."""
    require_gauges(project)
    curves = [gauge_curve(project, gauge) for gauge in project.gauges]
    frames = np.unique(np.concatenate([curve.frames for curve in curves]))
    values = np.full((len(frames), len(curves)), np.nan)
    for column, curve in enumerate(curves):
        values[np.searchsorted(frames, curve.frames), column] = curve.values
    real_times_s = real_times(project)
    mark = {"out_of_date": "yes"} if any(curve.out_of_date for curve in curves) else {}

    def rows() -> Iterator[list[Any]]:
        for frame, measured in zip(frames.tolist(), values, strict=True):
            time_s = round(float(project.times_s[frame]), 6)
            real_time_s = round(float(real_times_s[frame]), 9)
            yield [frame, time_s, real_time_s, *map(measured_cell, measured), *mark.values()]

    columns = ["frame", "time_s", "real_time_s", *(curve.title for curve in curves), *mark]
    _export(path, "Distances and angles", columns, rows(), decimal_comma)


def export_zones(project: Project, path: Path, decimal_comma: bool = False) -> None:
    """A row for each target and zone."""
    require_zones(project)
    _export(path, "Zones", ZONE_COLUMNS, zone_rows(project), decimal_comma)


def export_visits(project: Project, path: Path, decimal_comma: bool = False) -> None:
    """A row for each visit of a target to a zone."""
    require_zones(project)
    _export(path, "Visits", VISIT_COLUMNS, visit_rows(project), decimal_comma)


def export_summary(project: Project, path: Path, decimal_comma: bool = False) -> None:
    """A row for each target."""
    _export(path, "Summary", SUMMARY_COLUMNS, summary_rows(project), decimal_comma)


def export_fits(fits: Sequence[Fit], path: Path, decimal_comma: bool = False) -> None:
    """A row for each coefficient."""
    rows = [row for fit in fits for row in coefficient_rows(fit)]
    _export(path, "Fits", FIT_COLUMNS, rows, decimal_comma)


def export_kept_fits(project: Project, path: Path, decimal_comma: bool = False) -> None:
    """Likewise for the project's fits. One that cannot be made has a row that says why."""
    _export(
        path, "Fits", FIT_COLUMNS, kept_fit_rows(work_out(project, project.fits)), decimal_comma
    )


def _export(
    path: Path, title: str, columns: Sequence[str], rows: Iterable[list[Any]], decimal_comma: bool
) -> None:
    check_table_name(path)
    with replacing(path) as draft:
        if path.suffix.lower() == ".xlsx":
            with draft.open("wb") as book:
                write_sheets(book, Sheet(title, columns, rows))
        else:
            # Units such as ° and m/s² are not ASCII, so a spreadsheet needs the byte-order mark.
            encoding = "utf-8-sig" if decimal_comma else "utf-8"
            with draft.open("w", encoding=encoding, newline="") as text:
                write_delimited(text, columns, rows, decimal_comma)
