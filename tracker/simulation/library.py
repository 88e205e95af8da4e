"""Running any method on a user's own model."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.filtering.model import Model
from tracker.simulation.methods import MethodSpec


class Filtered(NamedTuple):
    mean: Array  # (steps, dimensions)
    variance: Array  # (steps, dimensions)
    ess: Array  # (steps,)


def run_filter(
    model: Model,
    observations: Iterable[Any],
    method: str = "pf",
    particles: int = 1000,
    seed: int = 0,
    **settings: Any,
) -> Filtered:
    """Filter one series. An observation that is None, or all NaN, means predict only."""
    for needed in ("initial", "transition", "log_likelihood"):
        if not callable(getattr(model, needed, None)):
            raise InputError(f"The model has no {needed} method; see docs/library.md.")
    spec, rng = MethodSpec(method, particles, settings), np.random.default_rng(seed)
    given = (None if _is_missing(each) else each for each in observations)
    steps = [
        (p.mean[0], p.variance[0], p.ess[0])
        for p in spec.build(model).run(given, 1, spec.count, rng)
    ]
    if not steps:
        raise InputError("There are no observations; give at least one.")
    return Filtered(*map(np.array, zip(*steps, strict=True)))


def _is_missing(observation: Any) -> bool:
    numeric = isinstance(observation, float | np.floating | np.ndarray | list | tuple)
    try:
        return observation is None or (numeric and bool(np.isnan(observation).all()))
    except (TypeError, ValueError):  # not numbers: the model knows what they mean
        return False
