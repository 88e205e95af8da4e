"""Reading a text file of numbers, a row a line, as tools write it and as spreadsheets save it."""

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tracker.base.errors import InputError
from tracker.base.text import parse_number, read_text, unclear_numbers

_ABSENT_WORDS = {"nan", "-nan", "na", "n/a", "#n/a", "null", "none"}
_FEWEST_COLUMNS = 4
_EMPTY_CELLS = re.compile(r'[ "]*([,;\t][ "]*){3,}')  # at least that many
_INNER_EMPTY_CELL = re.compile(r'[\w.][ "]*([,;\t])[ "]*\1.*\w')


class NumberRow(NamedTuple):
    """One line of the file."""

    line: int  # from 1
    text: str
    numbers: list[float] | None  # None if a field is no number; empty if all its cells are

    @property
    def has_empty_cell(self) -> bool:
        """Between two filled ones. It is not among `numbers`, so those after it have moved up."""
        return bool(_INNER_EMPTY_CELL.search(self.text))

    def refusal(self, path: Path, cure: str) -> InputError:
        return InputError(f"Line {self.line} of {path} reads {self.text[:40]!r}; {cure}.")


def read_number_rows(path: Path) -> Iterator[NumberRow]:
    """Titles, headers, comments and blank lines are left out. A word such as NA gives NaN.

    A row of empty cells is kept, unless it only sets off a title or follows the last numbers.
    """
    lines = read_text(path, lenient=True).split("\n")
    unclear = unclear_numbers(field for line in lines for field in _fields(line))
    has_begun = False
    under_title = False
    empty_rows: list[NumberRow] = []
    for number, line in enumerate(lines, start=1):
        if _EMPTY_CELLS.fullmatch(line):
            if not under_title:
                empty_rows.append(NumberRow(number, line, []))
            continue
        fields = _fields(line)
        if not fields or line.startswith("# "):
            continue
        values = [
            math.nan if field.lower() in _ABSENT_WORDS else parse_number(field) for field in fields
        ]
        numbers = [value for value in values if value is not None]
        if not has_begun and len(numbers) <= len(values) // 2:
            # A header names several columns, and a title fills one cell.
            under_title = len(re.findall(r"[^,;\t]+", line.strip())) < _FEWEST_COLUMNS
            empty_rows.clear()
            continue
        for field in unclear.intersection(fields):
            raise InputError(
                f"Line {number} of {path} has {field}, which reads two ways; "
                "write it with a decimal point and no thousands mark."
            )
        has_begun = True
        under_title = False
        yield from empty_rows
        empty_rows.clear()
        yield NumberRow(number, line.strip(), numbers if len(numbers) == len(values) else None)


def _fields(line: str) -> list[str]:
    """Commas, tabs and spaces all separate, unless the line shows its commas to be decimal."""
    if ";" in line:
        fields = line.replace('"', "").split(";")
    elif '"' in line and "\t" not in line:
        fields = next(csv.reader([line[:10_000].strip()], skipinitialspace=True))
    else:
        fields = line.replace('"', "").split()
        if len(fields) < 4 or any(field.strip(",") != field for field in fields):
            fields = line.replace(",", " ").split()
    return [field.strip() for field in fields if field.strip()]
