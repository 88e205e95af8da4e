"""Reading a series of observations from a table, as a spreadsheet or a script saves it."""

import csv
import math
import re
import statistics
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.text import parse_number, read_text, unclear_numbers

EmptyRows = Literal["missing", "skip"]

_DELIMITERS = "\t;|, "  # the first that fits wins, since a comma may also be a decimal mark
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?", "."}
# A column with one of these headings says when a row was observed, and is not an observation.
_LABEL = re.compile(r"(|time|time_s|timestamp|date|datetime|day|frame)(\s*[(\[].*)?")
# These also name a temperature, a stride or a price, so their unit or their values must tell.
_MAYBE_LABEL = re.compile(r"(?:t|step|index)(?:\s*[(\[]\s*(?P<unit>.*?)\.?\s*[)\]])?")
_TIME_UNIT = re.compile(
    r"[fpnuµμm]?(s|se[ck]s?)|(nano|micro|milli)?seconds?|[hday]|[-#]|utc"
    r"|(min|minute|hr|hour|day|week|month|yr|year|frame|step|sample)s?|.*(yy|hh|mm:ss).*"
)
_COMMENT = re.compile(r'\s*"?#(?!N/A|[A-Z/0]+[!?])')  # but #DIV/0! is a spreadsheet's cell
_GROUPED = re.compile(r"[-−+]?\d{1,3}(?:([.,])\d{3})+(?!\1)[.,]\d+")  # 1,210.25 or 1.210,25
_DECIMAL_COMMA = re.compile(r"[-−+]?\d+(,\d+)?([eE][-+]?\d+)?")


class Series(NamedTuple):
    """A file's observations."""

    names: list[str]  # of the columns that were read
    values: Array  # (steps, columns), with NaN for a missing entry
    labels: dict[str, list[str]]  # the columns of times, dates or the like, as written


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_series(
    path: Path, columns: Sequence[str] = (), empty_rows: EmptyRows | None = None
) -> Series:
    """`columns` are headings, or numbers from 1; without them, all but times and words are read."""
    rows = _split(path, read_text(path))
    headings, body = _header_and_body(path, rows)
    timing, doubtful = _timing_columns(headings, body)
    chosen = [_place_of(path, column, headings) for column in columns]
    if not chosen:
        others = [place for place in range(len(headings)) if place not in timing]
        chosen = [place for place in others if not _is_text(body, place)] or others
        if doubtful and chosen:
            raise InputError(
                f"The column {headings[doubtful[0]]} of {path} may be the time or an observation; "
                "name each column of observations with --column."
            )
        chosen = chosen or doubtful or timing[-1:]
    labelled = [place for place in timing if place not in chosen]

    body = _without_spacing(path, body, len(headings), bool(labelled), empty_rows)
    body = [_of_width(path, row, len(headings)) for row in body]
    for place in labelled:
        _refuse_untimed_rows(path, body, place)
    unclear = unclear_numbers(cell for row in body for cell in row.cells)
    values = [
        [_number(path, row.line, headings[place], row.cells[place], unclear) for place in chosen]
        for row in body
    ]
    labels = {headings[place] or "label": [row.cells[place] for row in body] for place in labelled}
    return Series([headings[place] for place in chosen], np.array(values), labels)


def _timing_columns(headings: list[str], body: list[_Row]) -> tuple[list[int], list[int]]:
    """The places of those that may say when, and of those among them that may as well not."""
    sure, bare = [], []
    for place, name in enumerate(headings):
        maybe = _MAYBE_LABEL.fullmatch(name.lower())
        if _LABEL.fullmatch(name.lower()) or (maybe and _TIME_UNIT.fullmatch(maybe["unit"] or "")):
            sure.append(place)
        elif maybe and not maybe["unit"]:
            bare.append(place)
    has_clock = any(headings[place] for place in sure) or "t" in headings
    doubtful = [
        place for place in bare if _falls(body, place) or (has_clock and headings[place] == "T")
    ]
    return sorted(sure + bare), doubtful


def _falls(body: list[_Row], place: int) -> bool:
    """Whether a column's numbers ever go down, as no clock's do."""
    parsed = (_parsed(row.cells[place]) for row in body if place < len(row.cells))
    numbers = [number for number in parsed if number is not None]
    return any(later < earlier for earlier, later in pairwise(numbers))


def _split(path: Path, text: str) -> list[_Row]:
    """The cells of every line but the comments, by the delimiter that the lines of numbers share."""
    lines = [
        (number, line.strip(" "))
        for number, line in enumerate(text.split("\n"), start=1)
        if not line.lower().startswith("sep=") and not _COMMENT.match(line)
    ]
    try:
        tables = {
            mark: [_Row(number, _cells(line, mark)) for number, line in lines]
            for mark in _DELIMITERS
            if mark in text
        }
        whole = [_Row(number, _cells(line, "\0")) for number, line in lines]
    except csv.Error as error:
        raise InputError(f"{path} is not a table ({error}); save it as CSV.") from None

    for mark, rows in tables.items():
        numeric = [row for row in rows if _has_number(row)]
        if 2 * sum(len(row.cells) > 1 for row in numeric) <= len(numeric):
            continue
        if mark != "," or not _commas_are_decimal(path, rows, whole):
            return rows
        break
    return whole


def _cells(line: str, mark: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _commas_are_decimal(path: Path, split: list[_Row], whole: list[_Row]) -> bool:
    """Whether lines such as 1,5 are one number each. Only a heading can settle it."""
    first = next(place for place, row in enumerate(split) if _has_number(row))
    texts = [row.cells[0] for row in whole[first:] if row.cells and not _is_missing(row.cells[0])]
    if not all(map(_DECIMAL_COMMA.fullmatch, texts)):
        return False
    above = [row for row in split[:first] if not all(map(_is_missing, row.cells))]
    if not above:
        raise InputError(
            f"Line {split[first].line} of {path} may be two numbers or one with a decimal comma; "
            "add a first line that names the columns."
        )
    return len(above[-1].cells) == 1


def _header_and_body(path: Path, rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """The headings, and the rows below them. Without a header the columns are called 1, 2, …"""
    numeric = [row for row in rows if _has_number(row)]
    if not numeric:
        raise InputError(f"{path} has no numbers; give a table with one observation in each row.")
    # A title may hold a number, as in "Run 3", but it has more words than a row of the table.
    words = statistics.median_low(map(_words, numeric))
    first = next(row for row in numeric if _words(row) <= words)
    above = [row for row in rows if row.line < first.line and _words(row) > words]
    header = first if _is_numbered_header(first) else _header_among(above)
    if header and len(_trimmed(header.cells)) >= min(2, len(_trimmed(first.cells))):
        body = [row for row in rows if row.line > header.line and row.cells != header.cells]
        if not any(map(_has_number, body)):
            raise InputError(f"{path} has no numbers below its header; add the observations.")
        return _trimmed(header.cells), body

    start = above[-1].line if above else 0
    body = [row for row in rows if row.line >= first.line or (row.line > start and any(row.cells))]
    width = max(len(_trimmed(row.cells)) for row in numeric if row.line >= first.line)
    return [str(number) for number in range(1, width + 1)], body


def _header_among(worded: list[_Row]) -> _Row | None:
    """The last of the rows above the numbers, unless that is a row of units or a mistyped one."""
    if len(worded) < 2:
        return worded[0] if worded else None
    *_, before, last = worded
    width = len(_trimmed(last.cells))
    in_one_table = before.line + 1 == last.line and len(_trimmed(before.cells)) == width
    if in_one_table and (width > 1 or re.match(r"[-+]?\d", last.cells[0])):
        return _header_among(worded[:-1])
    return last


def _is_numbered_header(row: _Row) -> bool:
    """As pandas writes it for columns without names: an empty cell, then 0, 1, …"""
    return row.cells == ["", *map(str, range(len(row.cells) - 1))]


def _place_of(path: Path, column: str, headings: list[str]) -> int:
    places = [
        place for place, name in enumerate(headings) if name.lower() == column.strip().lower()
    ]
    if len(places) > 1:
        raise InputError(f"{path} has the column {column} twice; give its number, from 1.")
    if places:
        return places[0]
    if column.isdecimal() and 1 <= int(column) <= len(headings):
        return int(column) - 1
    raise InputError(f"{path} has no column {column!r}; choose from {', '.join(headings)}.")


def _without_spacing(
    path: Path, body: list[_Row], width: int, labelled: bool, empty_rows: EmptyRows | None
) -> list[_Row]:
    """Drop the empty rows that only space the table out. Any other is a step with no observation."""
    while not any(body[-1].cells) and not (empty_rows == "missing" and body[-1].cells):
        body = body[:-1]
    if empty_rows == "missing":
        return body
    # A real step would have its label, or in a table of several columns at least its delimiters.
    doubtful = [row for row in body if not any(row.cells) and (row.cells or width == 1)]
    if doubtful and not labelled and empty_rows is None:
        raise InputError(
            f"Line {doubtful[0].line} of {path} is empty, which may or may not be a step; "
            "write NA in it, or give --empty-rows missing or --empty-rows skip."
        )
    return [row for row in body if any(row.cells)]


def _of_width(path: Path, row: _Row, width: int) -> _Row:
    if not any(row.cells):
        return _Row(row.line, [""] * width)
    if len(row.cells) < width or any(row.cells[width:]):
        raise InputError(
            f"Line {row.line} of {path} has {len(row.cells)} cells where the table has {width}; "
            "correct or remove that line."
        )
    return row


def _is_text(body: list[_Row], place: int) -> bool:
    """Whether a column holds words, such as remarks, and no number at all."""
    cells = [row.cells[place] for row in body if place < len(row.cells)]
    filled = [cell for cell in cells if not _is_missing(cell)]
    return bool(filled) and not any(re.match(r"\W*\d", cell) for cell in filled)


def _refuse_untimed_rows(path: Path, body: list[_Row], place: int) -> None:
    """A row of units or of totals can look like an observation, except for its time."""
    filled = [row for row in body if any(row.cells)]
    untimed = [row for row in filled if not re.search(r"\d", row.cells[place])]
    if untimed and 2 * len(untimed) <= len(filled):
        row = untimed[0]
        raise InputError(
            f"Line {row.line} of {path} has {row.cells[place]!r} in place of a time; "
            "give it one, or remove that line if it holds units or a summary."
        )


def _number(path: Path, line: int, heading: str, cell: str, unclear: set[str]) -> float:
    if _is_missing(cell):
        return math.nan
    number = _parsed(cell)
    place = f"Line {line} of {path} has {cell!r} in column {heading}"
    if number is None or not math.isfinite(number):
        raise InputError(f"{place}; give a number or NA, or choose other columns with --column.")
    if cell in unclear:
        raise InputError(f"{place}, which reads two ways; use a decimal point and no separators.")
    return number


def _parsed(cell: str) -> float | None:
    grouped = _GROUPED.fullmatch(cell)
    return parse_number(cell.replace(grouped[1], "") if grouped else cell)


def _is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def _has_number(row: _Row) -> bool:
    return any(not _is_missing(cell) and _parsed(cell) is not None for cell in row.cells)


def _words(row: _Row) -> int:
    """The cells that are neither numbers nor marks for a missing one."""
    return sum(not _is_missing(cell) and _parsed(cell) is None for cell in row.cells)


def _trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    filled = [place for place, cell in enumerate(cells) if cell]
    return cells[: filled[-1] + 1] if filled else []
