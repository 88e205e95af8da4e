"""A plot's contents, drawn anew for a report: on white, and at one size whatever the window's."""

import io
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tracker.gui.common.takeaway.sheet import Sheet

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SIZE = (6.4, 4.2)  # in inches: the width of a page's text
_DPI = 300
_NOTE_CHARACTERS = 17  # in an inch
_LEGEND_CHARACTERS = 14  # likewise
_HANDLE_CHARACTERS = 6  # the room of an entry's sample line


class Mark(NamedTuple):
    """Something drawn, as a call to a method of Matplotlib's `Axes`."""

    method: str
    arguments: tuple[Any, ...]
    options: dict[str, Any]
    name: str = ""  # in the legend


class Scale(NamedTuple):
    """One axis."""

    label: str
    limits: tuple[float, float] | None  # None fits the data
    logarithmic: bool = False
    inverted: bool = False
    ticks: Sequence[tuple[float, str]] = ()  # if they are not the usual ones


class Chart(NamedTuple):
    """It holds no widget, so a worker can draw it."""

    x: Scale
    y: Scale
    marks: Sequence[Mark]
    equal_scales: bool = False
    notes: Sequence[str] = ()

    def sheet(self) -> Sheet:
        """A row for each point of its lines and dots."""
        series = [mark for mark in self.marks if mark.method in ("plot", "scatter")]
        rows = [
            [mark.name or f"Series {number}", *point]
            for number, mark in enumerate(series, start=1)
            for point in np.column_stack(mark.arguments).tolist()
        ]
        return Sheet(["Series", self.x.label or "x", self.y.label or "y"], rows, self.notes)

    def rendered(
        self, file_format: str, size: tuple[float, float] = _SIZE, dpi: int = _DPI
    ) -> bytes:
        """As `png` or `svg`, of this size in inches."""
        from tracker.base.figures import drawing  # Matplotlib is slow to import

        result = io.BytesIO()
        with drawing(result, file_format, size, dpi) as figure:
            axes = figure.add_subplot()
            _set_scale(axes, "x", self.x)
            _set_scale(axes, "y", self.y)
            named: dict[str, Any] = {}
            for mark in self.marks:
                drawn = getattr(axes, mark.method)(*mark.arguments, **mark.options)
                if mark.name:
                    named.setdefault(mark.name, drawn[0] if isinstance(drawn, list) else drawn)
            if self.equal_scales:
                axes.set_aspect("equal", adjustable="box" if self.x.limits else "datalim")
            if named:
                entry = max(map(len, named)) + _HANDLE_CHARACTERS
                figure.legend(
                    named.values(),
                    named,
                    loc="outside upper center",
                    ncols=max(1, int(size[0] * _LEGEND_CHARACTERS / entry)),
                    frameon=False,
                    fontsize="small",
                    columnspacing=1,
                )
            if self.notes:
                note = textwrap.fill(" ".join(self.notes), int(size[0] * _NOTE_CHARACTERS))
                figure.supxlabel(note, size=7.5)
        return result.getvalue()


def _set_scale(axes: "Axes", which: Any, scale: Scale) -> None:
    from tracker.studies.error_plots import make_logarithmic

    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_label_text(scale.label)
    if scale.logarithmic:
        make_logarithmic(axes, which)
    if scale.ticks:
        axis.set_ticks(*zip(*scale.ticks, strict=True))
    if scale.limits:
        axes.set(**{f"{which}lim": scale.limits})
    axis.set_inverted(scale.inverted)
