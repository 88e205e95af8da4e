"""How the runs' errors are spread. No run is left out, since the worst decide the mean."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from tracker.base.arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LOGARITHMIC_ABOVE = 30  # the worst error, in multiples of the lowest median
_QUANTILES = 200


def needs_log_scale(errors: Sequence[Array]) -> bool:
    """Whether on a linear axis the worst run would squeeze the rest flat. Each array is (runs,)."""
    finite = [own[np.isfinite(own)] for own in errors if np.isfinite(own).any()]
    if not finite or min(own.min() for own in finite) <= 0:
        return False
    worst = max(own.max() for own in finite)
    return bool(worst > _LOGARITHMIC_ABOVE * min(map(np.median, finite)))


def cumulative(errors: Array) -> tuple[Array, Array]:
    """Errors of actual runs, the worst included, and the share of all runs at or below each."""
    ordered = np.sort(errors[np.isfinite(errors)])
    ranks = np.unique(np.linspace(0, len(ordered) - 1, min(len(ordered), _QUANTILES)).round())
    return ordered[ranks.astype(int)], (ranks + 1) / len(errors)


def draw_boxes(axes: "Axes", names: Sequence[str], errors: Sequence[Array]) -> None:
    """A box for each method, and a dot for each run beyond its whiskers."""
    finite = [own[np.isfinite(own)] for own in errors]
    labels = [
        name if len(drawn) == len(own) else f"{name}\n({len(own) - len(drawn)} not finite)"
        for name, own, drawn in zip(names, errors, finite, strict=True)
    ]
    dots = {"marker": ".", "markersize": 4, "alpha": 0.6}
    axes.boxplot(finite, tick_labels=labels, flierprops=dots, orientation="horizontal")
    axes.set(xlabel="A run's error")
    if needs_log_scale(errors):
        make_logarithmic(axes, "x")


def make_logarithmic(axes: "Axes", which: Literal["x", "y"]) -> None:
    """With plain numbers, since saved figures keep all text as text, Matplotlib's formulas too."""
    axes.set(**{f"{which}scale": "log"})
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")
