"""Saving Matplotlib figures: the same bytes each time, and a user's text kept as text."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from tracker.base.errors import InputError
from tracker.base.files import write_bytes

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
def drawing(into: io.BytesIO, file_format: str, size: tuple[float, float]) -> Iterator[Figure]:
    """Yield a figure of `size` inches, and render it when the block ends."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=size, dpi=130, layout="constrained")
        yield figure
        figure.savefig(into, format=file_format, metadata={"Date": None})


@contextmanager
def saved_figure(path: Path, size: tuple[float, float]) -> Iterator[Figure]:
    rendered = io.BytesIO()
    with drawing(rendered, figure_format(path), size) as figure:
        yield figure
    write_bytes(path, rendered.getvalue())
