"""The tables of targets' summaries and of visits to zones, for files of their own and the workbook."""

from typing import Any

from tracker.formats.tables import measured_cell
from tracker.measurement.summary import Summary, summaries
from tracker.measurement.zones import zone_times
from tracker.project.project import Project
from tracker.project.staleness import Staleness

SUMMARY_COLUMNS = (*Summary._fields[:-1], "unit", "out_of_date", "lost_share")
ZONE_COLUMNS = ("zone", "target", "seconds", "share", "visits", "first_entry_s", "out_of_date")
VISIT_COLUMNS = (
    *("zone", "target", "visit", "first_frame", "last_frame"),
    *("entry_s", "exit_s", "seconds", "out_of_date"),
)


def summary_rows(project: Project) -> list[list[Any]]:
    """A row for each target."""
    unit, marks = project.calibration.shown_unit, _stale_marks(project)
    return [
        [
            each.target.name,
            *map(measured_cell, each[1:-1]),
            unit,
            marks.get(each.target.id),
            measured_cell(each.lost_share),
        ]
        for each in summaries(project)
    ]


def zone_rows(project: Project) -> list[list[Any]]:
    """A row for each target and zone."""
    marks = _stale_marks(project)
    rows = []
    for zone, target, seconds, share, visits in zone_times(project):
        first_entry_s = measured_cell(visits[0].entry_s) if visits else None
        times = measured_cell(seconds), measured_cell(share)
        rows.append(
            [zone.name, target.name, *times, len(visits), first_entry_s, marks.get(target.id)]
        )
    return rows


def visit_rows(project: Project) -> list[list[Any]]:
    """A row for each visit."""
    marks = _stale_marks(project)
    rows = []
    for zone, target, _, _, visits in zone_times(project):
        for number, (span, entry_s, exit_s) in enumerate(visits, start=1):
            times = map(measured_cell, (entry_s, exit_s, exit_s - entry_s))
            rows.append([zone.name, target.name, number, *span, *times, marks.get(target.id)])
    return rows


def _stale_marks(project: Project) -> dict[int, str]:
    staleness = Staleness(project)
    return {each.target.id: "yes" for each in project.main_tracks() if staleness.mask(each).any()}
