"""Fitting a shape to a range of a curve, with each coefficient's uncertainty and unit.

The uncertainties are standard errors: the roots of the diagonal of s² (JᵀJ)⁻¹, where J is the
Jacobian and s² = Σ residual² / (samples − coefficients).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.settings import require_known
from tracker.measurement.curves import Curve
from tracker.measurement.fit_models import NOTATIONS, SHAPES
from tracker.project.spans import Span

# Longer endings come first, since the shorter ones are part of them.
_SIMPLER_UNITS = {"/s²/s²": "/s⁴", "/s²/s": "/s³", "/s/s²": "/s³", "/s/s": "/s²"}
_ROUNDING = 1e-9  # residuals this small, relative to the values, are the arithmetic's own
_OUT_OF_DATE = "The track is out of date; track it again before you rely on this fit."
_MOST_DECIMALS = 12
_FEWEST_SPARE_SAMPLES = 4  # beyond one for each coefficient


class Coefficient(NamedTuple):
    """One fitted number. As text it reads "−9.81 ± 0.03 m/s²"."""

    name: str  # the same for every quantity, as "slope" is
    symbol: str
    value: float
    uncertainty: float  # one standard error
    unit: str
    meaning: str = ""  # for the fitted quantity, such as "angular velocity"

    def __str__(self) -> str:
        """The uncertainty has two significant digits, and the value as many decimals."""
        smallest = max(self.uncertainty, 1e-6 * abs(self.value), 10.0**-_MOST_DECIMALS)
        decimals = max(0, 1 - math.floor(math.log10(smallest)))
        return f"{self.value:z.{decimals}f} ± {self.uncertainty:.{decimals}f} {self.unit}"


@dataclass(frozen=True)
class Fit:
    """The shape that best fits a range of a curve."""

    curve: Curve
    shape: str  # a key of SHAPES
    span: Span  # from the first sample that was used to the last
    times_s: Array  # (samples,), of those used
    coefficients: tuple[Coefficient, ...]
    rms: float  # the root mean square of the residuals, in the curve's unit
    caution: str | None  # why the uncertainties cannot be believed, if the samples show that

    @property
    def equation(self) -> str:
        return SHAPES[self.shape].equation.format(*NOTATIONS[self.curve.quantity].symbols)

    def coefficient(self, name: str) -> Coefficient:
        return next(each for each in self.coefficients if each.name == name)

    def line(self, points: int = 400) -> tuple[Array, Array]:
        """Times and values (points,) that draw the fitted shape over its range."""
        points = max(points, 2 * len(self.times_s))
        times_s = np.linspace(self.times_s[0], self.times_s[-1], points)
        values = np.array([each.value for each in self.coefficients])
        return times_s, SHAPES[self.shape].predict(values, times_s)


def fit_curve(curve: Curve, shape: str, frames: tuple[int, int] | None = None) -> Fit:
    """Fit the frames from the first to the last, or all. Lost and interpolated ones are left out."""
    require_known(shape, SHAPES, "shape to fit")
    model = SHAPES[shape]
    used = curve.measured & np.isfinite(curve.values)
    if frames:
        first, last = frames
        used &= (first <= curve.frames) & (curve.frames <= last)
    times_s = curve.times_s[used]
    values = curve.values[used]
    spare_samples = len(values) - len(model.terms)
    if spare_samples < 1:
        raise InputError(
            f"A {shape} needs {len(model.terms) + 1} measured frames, and {curve.name} has "
            f"{len(values)} in that range; widen the range, or track more frames."
        )
    if shape == "sine" and np.ptp(values) <= _ROUNDING * np.abs(values).max():
        raise InputError(f"{curve.name} is constant in that range; fit a line instead of a sine.")

    solution = model.solve(times_s, values)
    residuals = values - model.predict(solution, times_s)
    scatter = math.sqrt(residuals @ residuals / spare_samples)
    errors = scatter * _unit_errors(model.jacobian(solution, times_s))
    symbols, meanings = NOTATIONS[curve.quantity]
    coefficients = tuple(
        Coefficient(
            name=term.name,
            symbol=term.symbol.format(*symbols),
            value=value,
            uncertainty=error,
            unit=_unit(term.unit, curve.unit),
            meaning=term.meaning.format(*meanings),
        )
        for term, value, error in zip(model.terms, solution.tolist(), errors.tolist(), strict=True)
    )
    used_frames = curve.frames[used].tolist()
    return Fit(
        curve=curve,
        shape=shape,
        span=Span(used_frames[0], used_frames[-1]),
        times_s=times_s,
        coefficients=coefficients,
        rms=math.sqrt(np.mean(residuals**2)),
        caution=_OUT_OF_DATE if curve.out_of_date else _caution(residuals, values, spare_samples),
    )


def _unit_errors(jacobian: Array) -> Array:
    """The roots of the diagonal of (JᵀJ)⁻¹. Forming JᵀJ would square J's condition number."""
    lengths = np.linalg.norm(jacobian, axis=0)
    inverse = np.linalg.pinv(jacobian / lengths, rcond=0)
    return np.linalg.norm(inverse, axis=1) / lengths


def _unit(template: str, quantity_unit: str) -> str:
    unit = template.format(quantity_unit)
    for ending, simpler in _SIMPLER_UNITS.items():
        if unit.endswith(ending):
            return unit.removesuffix(ending) + simpler
    return unit


def _caution(residuals: Array, values: Array, spare_samples: int) -> str | None:
    """Standard errors assume independent residuals, whose lag-one correlation is 0 ± 1/√n."""
    if spare_samples < _FEWEST_SPARE_SAMPLES:
        return "There are so few samples that the uncertainties are themselves unreliable."
    if np.abs(residuals).max() <= _ROUNDING * np.abs(values).max():
        return None
    correlation = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
    if correlation < max(0.3, 2 / math.sqrt(len(residuals))):
        return None
    return "Neighbouring frames miss the curve alike, so the true uncertainties are larger."
