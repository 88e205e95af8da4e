"""A table's contents, as CSV, as LaTeX and for the clipboard."""

import io
import math
import re
from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from tracker.base.latex import tabular
from tracker.base.text import as_cell
from tracker.formats.tables import write_delimited

_NO_VALUE = "–"
_NUMBER = re.compile(r"[-−+]?\d+(\.\d+)?(e[-+]?\d+)?")
_INTERVAL = re.compile(r"(\S+) \((\S+) to (\S+)\)")
_DECIMAL_POINT = re.compile(r"(?<=\d)\.(?=\d)")
_MINUS = re.compile(r"(?<![\w-])-(?=\d)")

Cell = str | float


class Sheet(NamedTuple):
    """Text in the first column is a name, and is left alone. Other text is figures as shown."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()

    def delimited(self, decimal_comma: bool, tabs: bool = False) -> str:
        """For a spreadsheet. The notes are a last column, so that every row is still a record."""
        header, parted = self._with_intervals_parted()
        rows = [
            [name if isinstance(name, str) else _value(name, decimal_comma)]
            + [_value(cell, decimal_comma) for cell in cells]
            for name, *cells in parted
        ]
        if self.notes:
            header.append("Note")
            for place, row in enumerate(rows):
                row.append("" if place else " ".join(self.notes))
        text = io.StringIO()
        write_delimited(text, [*map(as_cell, header)], rows, decimal_comma, tabs)
        return text.getvalue()

    def latex(self, decimal_comma: bool) -> str:
        return tabular(self.header, self._shown(decimal_comma), self.notes)

    def html(self, decimal_comma: bool) -> str:
        """A word processor pastes this as a table."""

        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        # A spreadsheet pastes it too, so its text must be no formula, and its numbers plain.
        rows = [
            [
                cell.replace("−", "-")
                if _NUMBER.fullmatch(cell.replace(",", "."))
                else as_cell(cell)
                for cell in row
            ]
            for row in self._shown(decimal_comma)
        ]
        lines = [line("th", [*map(as_cell, self.header)]), *(line("td", row) for row in rows)]
        notes = "".join(f"<p>{escape(as_cell(note))}</p>" for note in self.notes)
        return f'<meta charset="utf-8"><table>{"".join(lines)}</table>{notes}'

    def _with_intervals_parted(self) -> tuple[list[str], list[list[Cell]]]:
        """A column such as "0.3 (0.2 to 0.4)" becomes three of numbers, which can be charted."""
        header = [*self.header]
        rows = [[*row] for row in self.rows]
        for place in reversed(range(1, len(header))):
            found = [
                isinstance(row[place], str) and _INTERVAL.fullmatch(str(row[place])) for row in rows
            ]
            if any(found):
                header[place + 1 : place + 1] = f"{header[place]}, low", f"{header[place]}, high"
                for row, parts in zip(rows, found, strict=True):
                    row[place : place + 1] = parts.groups() if parts else (row[place], "", "")
        return header, rows

    def _shown(self, decimal_comma: bool) -> list[list[str]]:
        return [
            [name if isinstance(name, str) else _text(name, decimal_comma)]
            + [_text(cell, decimal_comma) for cell in cells]
            for name, *cells in self.rows
        ]


def _value(cell: Cell, decimal_comma: bool) -> Cell | None:
    """A number wherever the cell holds one and nothing else."""
    if isinstance(cell, float):
        return float(f"{cell:.7g}") if math.isfinite(cell) else None
    if not isinstance(cell, str):
        return cell
    if _NUMBER.fullmatch(cell):
        plain = cell.replace("−", "-")
        return int(plain) if plain.lstrip("+-").isdecimal() else float(plain)
    return None if cell == _NO_VALUE else _with_mark(cell, decimal_comma)


def _text(cell: Cell, decimal_comma: bool) -> str:
    if isinstance(cell, float):
        cell = f"{cell:z.6g}" if math.isfinite(cell) else _NO_VALUE
    return _MINUS.sub("−", _with_mark(str(cell), decimal_comma))


def _with_mark(text: str, decimal_comma: bool) -> str:
    return _DECIMAL_POINT.sub(",", text) if decimal_comma else text
