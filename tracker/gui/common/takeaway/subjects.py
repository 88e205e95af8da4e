"""What can be taken away, and how it is found. A widget need do nothing to be offered.

Every `Plot`, `Table` and `Tiles` is, and each of its tiles. Any other widget is a table if it has
`sheet`, and a picture if its property `is_picture` is set. Menus use its accessible name.
"""

from collections.abc import Iterator
from enum import StrEnum
from typing import Protocol, runtime_checkable

from PySide6.QtWidgets import QWidget

from tracker.gui.common.mode import Mode
from tracker.gui.common.plot import Plot
from tracker.gui.common.table import Table
from tracker.gui.common.takeaway.chart import Chart
from tracker.gui.common.takeaway.reading import chart_of
from tracker.gui.common.takeaway.sheet import Sheet
from tracker.gui.common.tiles import Tiles


class Kind(StrEnum):
    """By its name in menus."""

    PLOT = "plot"
    TABLE = "table"
    PICTURE = "picture"
    PANEL = "panel"  # one of a picture's several


@runtime_checkable
class HasSheet(Protocol):
    """A widget that shows a table in a way of its own."""

    def sheet(self) -> Sheet: ...


@runtime_checkable
class HasFootnotes(Protocol):
    """A widget with something that must be said of all inside it, such as that it is out of date."""

    def footnotes(self) -> list[str]: ...


def kind_of(widget: QWidget) -> Kind | None:
    """None unless it has something to give."""
    parent = widget.parentWidget()
    if isinstance(widget, Plot):
        return Kind.PLOT if widget.listDataItems() else None
    if isinstance(widget, Table):
        return Kind.TABLE if widget.rowCount() else None
    if isinstance(widget, HasSheet):
        return Kind.TABLE
    if isinstance(widget, Tiles):
        return Kind.PICTURE if widget.tiles else None
    if isinstance(parent, Tiles) and len(parent.tiles) > 1:
        return Kind.PANEL
    return Kind.PICTURE if widget.property("is_picture") else None


def around(widget: QWidget | None) -> list[QWidget]:
    """The subjects that hold this widget, the innermost first."""
    return [each for each in _outwards(widget) if kind_of(each)]


def on_show(root: QWidget) -> list[QWidget]:
    """The subjects in view, in reading order. The parts of a picture are left to a right click."""
    visible = (each for each in root.findChildren(QWidget) if each.isVisible())
    found = [each for each in visible if kind_of(each) and not around(each.parentWidget())]
    return sorted(found, key=lambda each: each.mapTo(root, each.rect().topLeft()).toTuple()[::-1])


def title_of(widget: QWidget) -> str:
    """As in "Plot: Error against Step"."""
    name = widget.accessibleName()
    if not name and isinstance(widget, Plot):
        name = " against ".join(filter(None, reversed(widget.axis_names)))
    if not name and isinstance(widget, Tiles) and len(widget.tiles) > 1:
        name = "All panels"
    return ": ".join(filter(None, [str(kind_of(widget)).capitalize(), name]))


def footnotes_of(widget: QWidget) -> list[str]:
    """Those of the innermost widget around it that has any to give."""
    return next(
        (each.footnotes() for each in _outwards(widget) if isinstance(each, HasFootnotes)), []
    )


def picture_notes(widget: QWidget) -> list[str]:
    """For a picture, or one of its panels."""
    own = [note for each in _outwards(widget) if isinstance(each, Tiles) for note in each.notes]
    return [*own, *footnotes_of(widget)]


def read_chart(plot: Plot) -> Chart:
    """Lines without a name take that of their colour in the nearest table of the same page."""
    names = {}
    for holder in _outwards(plot):
        tables = [each for each in holder.findChildren(Table) if each.isVisible()]
        if tables or isinstance(holder, Mode):
            names = {colour: cells[0] for table in tables for colour, cells in table.rows[::-1]}
            break
    return chart_of(plot, names)._replace(notes=footnotes_of(plot))


def read_sheet(widget: QWidget) -> Sheet:
    """Of a table, or the points of a plot unless it has a fuller sheet of its own."""
    if isinstance(widget, Plot) and not isinstance(widget, HasSheet):
        return read_chart(widget).sheet()
    if isinstance(widget, Table):
        rows = [cells for _, cells in widget.rows]
        return Sheet(widget.header, rows, [*footnotes_of(widget), *widget.notes])
    assert isinstance(widget, HasSheet)
    sheet = widget.sheet()
    return sheet._replace(notes=[*sheet.notes, *footnotes_of(widget)])


def _outwards(widget: QWidget | None) -> Iterator[QWidget]:
    while widget is not None:
        yield widget
        widget = widget.parentWidget()
