"""Saving Matplotlib figures: the same bytes each time, strong colours, and text kept as text."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.collections import Collection
from matplotlib.colors import to_hex, to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.lines import Line2D
from matplotlib.text import Text

from tracker.base.contrast import on_white
from tracker.base.errors import InputError
from tracker.base.files import write_bytes
from tracker.base.fonts import default_font, font_for, warn_of_missing_fonts

_STYLE: Any = {
    "svg.hashsalt": "swarmtrack",
    "text.parse_math": False,
    "axes.grid": True,
    "grid.alpha": 0.3,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def figure_format(path: Path) -> str:
    if path.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"Plots are written as PNG or SVG; give {path.name} one of those endings.")
    return path.suffix.lower()[1:]


@contextmanager
def drawing(
    into: io.BytesIO, file_format: str, size: tuple[float, float], dpi: int = 130
) -> Iterator[Figure]:
    """Yield a figure of `size` inches, and render it when the block ends.

    Lines, dots and bands may be drawn in the trackers' own colours: see `_darken_for_white`.
    """
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # said once, and with the cure, below
        figure = Figure(figsize=size, dpi=dpi, layout="constrained")
        yield figure
        _darken_for_white(figure)
        _add_fallback_fonts(figure)
        figure.savefig(into, format=file_format, metadata={"Date": None})


@contextmanager
def saved_figure(path: Path, size: tuple[float, float]) -> Iterator[Figure]:
    rendered = io.BytesIO()
    with drawing(rendered, figure_format(path), size) as figure:
        yield figure
    write_bytes(path, rendered.getvalue())


def _darken_for_white(figure: Figure) -> None:
    """Put the colours of the data and the legends through `on_white`.

    Patches and texts are left alone, since they may lie on a picture, and so is white itself.
    """
    legends = [*figure.legends, *filter(None, (axes.get_legend() for axes in figure.axes))]
    drawn = [each for axes in figure.axes for each in (*axes.lines, *axes.collections)]
    for artist in drawn + [each for legend in legends for each in legend.findobj()]:
        if isinstance(artist, Line2D):
            artist.set(
                color=_darkened(artist.get_color()),
                markerfacecolor=_darkened(artist.get_markerfacecolor()),
                markeredgecolor=_darkened(artist.get_markeredgecolor()),
            )
        elif isinstance(artist, Collection) and artist.get_array() is None:  # no colour map
            artist.set(
                edgecolor=[*map(_darkened, artist.get_edgecolor())],
                facecolor=[*map(_darkened, artist.get_facecolor())],
            )


def _darkened(colour: Any) -> Any:
    opaque, alpha = to_hex(colour), to_rgba(colour)[3]
    return colour if opaque == "#ffffff" or not alpha else to_rgba(on_white(opaque), alpha)


def _add_fallback_fonts(figure: Figure) -> None:
    """Give the figure's texts the system's fonts for any characters that the default one lacks."""
    for axes in figure.axes:
        axes.get_xticklabels()  # a tick has no text until it is asked for
        axes.get_yticklabels()
    texts = figure.findobj(Text)
    characters = "".join(text.get_text() for text in texts)
    warn_of_missing_fonts(characters)
    fonts = {path for path in map(font_for, characters) if path and path != default_font()}
    for text in texts if fonts else []:
        text.set_fontfamily([*text.get_fontfamily(), *map(_family_of, sorted(fonts))])


@cache
def _family_of(font: Path) -> str:
    """A family that holds this file alone, so that no other weight or style is chosen for it."""
    fontManager.ttflist.append(FontEntry(str(font), name=str(font), weight=400, size="scalable"))
    return str(font)
