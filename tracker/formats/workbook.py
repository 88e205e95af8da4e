"""A table as an Excel workbook: numbers as numbers, and names as text."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO, NamedTuple

from tracker.formats.comparison import comparison_tables
from tracker.formats.fit_table import FIT_COLUMNS, kept_fit_rows
from tracker.formats.readable_table import readable_table
from tracker.formats.scores import ERROR_COLUMNS, SCORE_COLUMNS, error_rows, score_rows
from tracker.formats.summary_table import (
    SUMMARY_COLUMNS,
    VISIT_COLUMNS,
    ZONE_COLUMNS,
    summary_rows,
    visit_rows,
    zone_rows,
)
from tracker.formats.tables import COLUMNS, rows
from tracker.measurement.kept_fits import work_out
from tracker.project.project import Project

ROWS_PER_SHEET = 2**20 - 1  # all that a spreadsheet shows, less the header
_CREATED = datetime(2000, 1, 1)  # a fixed date, so that the same results give the same bytes


class Sheet(NamedTuple):
    """One table of a workbook. Without rows it is left out."""

    title: str
    columns: Sequence[str]
    table: Iterable[list[Any]]


def write_workbook(project: Project, file: BinaryIO) -> None:
    """The chosen quantities, every other table that has rows, and last all the CSV's columns."""
    write_sheets(
        file,
        Sheet("Measurements", *readable_table(project)),
        Sheet("Summary", SUMMARY_COLUMNS, summary_rows(project)),
        Sheet("Zones", ZONE_COLUMNS, zone_rows(project)),
        Sheet("Visits", VISIT_COLUMNS, visit_rows(project)),
        Sheet("Fits", FIT_COLUMNS, kept_fit_rows(work_out(project, project.fits))),
        Sheet("Scores", SCORE_COLUMNS, score_rows(project)),
        Sheet("Errors", ERROR_COLUMNS, error_rows(project)),
        *map(Sheet._make, comparison_tables(project)),
        Sheet("Trajectories", COLUMNS, rows(project)),
    )


def write_sheets(file: BinaryIO, *sheets: Sheet) -> None:
    """Rows that do not fit on one sheet continue on the next."""
    import xlsxwriter  # here, so that the window does not wait for it

    # Rows wait on disk, so that a long video's are never all in memory.
    with TemporaryDirectory() as scratch:
        built = Path(scratch) / "built.xlsx"
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        try:
            with xlsxwriter.Workbook(built, options) as book:
                book.set_properties({"created": _CREATED})
                for sheet in sheets:
                    _fill(book, *sheet)
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
        file.write(built.read_bytes())


def _fill(book: Any, title: str, columns: Sequence[str], table: Iterable[list[Any]]) -> None:
    for count, row in enumerate(table):
        full_sheets, place = divmod(count, ROWS_PER_SHEET)
        if place == 0:
            numbered = f"{title} {full_sheets + 1}" if full_sheets else title
            sheet = _add_sheet(book, numbered, columns)
        for column, value in enumerate(row):
            if isinstance(value, str):
                _write_text(sheet, place + 1, column, value)
            elif value is not None:
                sheet.write_number(place + 1, column, value)


def _add_sheet(book: Any, title: str, columns: Sequence[str]) -> Any:
    sheet = book.add_worksheet(title)
    for place, heading in enumerate(columns):
        sheet.set_column(place, place, width=max(14, len(heading) + 2))
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, columns, book.add_format({"bold": True}))
    return sheet


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter 3.2 takes a string of this shape for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, "<", "r", text.removeprefix("<r"))
    else:
        sheet.write_string(row, column, text)
