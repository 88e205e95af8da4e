"""The quantities that the user has chosen to read, in tables and plots."""

from collections.abc import Sequence

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import require_known
from tracker.measurement.series import MOTION, OUTLINE, QUANTITIES, Series
from tracker.project.project import Project

CHOICES = {key: QUANTITIES[key] for key in (*MOTION, *OUTLINE, "confidence")}
USUAL = ("position_x", "position_y", "speed")
TIME_TITLE = "Time (s)"


def chosen_quantities(project: Project) -> list[str]:
    """Keys of CHOICES, in the user's order. There is at least one."""
    known = [key for key in dict.fromkeys(project.calibration.quantities) if key in CHOICES]
    return known or list(USUAL)


def parse_quantities(text: str) -> tuple[str, ...]:
    """From a list with commas, in which `usual` stands for the usual few."""
    keys: list[str] = []
    for word in text.lower().replace(",", " ").split() or [""]:
        require_known(word, [*CHOICES, "usual"], "quantity")
        keys += USUAL if word == "usual" else [word]
    return tuple(dict.fromkeys(keys))


def readings(series: Series, keys: Sequence[str]) -> dict[str, Array]:
    """By key, a value for each result. A direction is within half its period of zero."""
    return {key: _as_direction(key, QUANTITIES[key].of_results(series)) for key in keys}


def plotted(key: str, x: Array, values: Array) -> tuple[Array, Array]:
    """The points of a line. A direction's has a gap where it leaves one edge for the other."""
    period = period_of(key)
    if not period:
        return x, values
    values = _as_direction(key, values)
    wraps = 1 + np.flatnonzero(np.abs(np.diff(values)) > period / 2)
    return np.insert(x, wraps, x[wraps]), np.insert(values, wraps, np.nan)


def period_of(key: str) -> float | None:
    """In degrees, if the quantity is a direction. Any other key, such as "distance", has none."""
    return QUANTITIES[key].period if key in QUANTITIES else None


def _as_direction(key: str, values: Array) -> Array:
    period = period_of(key)
    return values - period * np.ceil(values / period - 0.5) if period else values
