"""The shapes that can be fitted to a quantity y over time t, each by least squares."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from tracker.base.arrays import Array

_PEAKS_TRIED = 4
_PADDING = 4  # the spectrum is sampled this many times more finely than it can resolve
_LONGEST_SPECTRUM = 2**22


class Term(NamedTuple):
    """One coefficient of a shape. In its texts, {0} to {2} stand for a Notation's."""

    name: str  # the same for every quantity, so that tables can be read by programs
    meaning: str
    symbol: str
    unit: str  # {} stands for the fitted quantity's unit


class Notation(NamedTuple):
    """What a quantity and its first two derivatives are called."""

    symbols: tuple[str, str, str]
    meanings: tuple[str, str, str]


def _along(axis: str) -> dict[str, Notation]:
    return {
        f"position_{axis}": Notation((axis, "v", "a"), ("position", "velocity", "acceleration")),
        f"velocity_{axis}": Notation((f"v{axis}", "a", "j"), ("velocity", "acceleration", "jerk")),
        f"acceleration_{axis}": Notation((f"a{axis}", "j", "s"), ("acceleration", "jerk", "snap")),
    }


NOTATIONS = {
    **_along("x"),
    **_along("y"),
    "speed": Notation(("v", "a", "j"), ("speed", "tangential acceleration", "tangential jerk")),
    "heading": Notation(("ψ", "ω", "α"), ("heading", "rate of turn", "angular acceleration")),
    "radius": Notation(("r", "v", "a"), ("radius", "radial velocity", "radial acceleration")),
    "theta": Notation(("θ", "ω", "α"), ("angle", "angular velocity", "angular acceleration")),
    "omega": Notation(
        ("ω", "α", "ζ"), ("angular velocity", "angular acceleration", "angular jerk")
    ),
    "distance": Notation(("d", "v", "a"), ("distance", "slope", "acceleration")),
    "angle": Notation(("θ", "ω", "α"), ("angle", "angular velocity", "angular acceleration")),
}


class Shape(NamedTuple):
    """One row of the table of shapes. Coefficients are in the order of `terms`."""

    equation: str  # {0} to {2} stand for a Notation's symbols
    terms: tuple[Term, ...]
    solve: Callable[[Array, Array], Array]  # from times and values to the coefficients
    predict: Callable[[Array, Array], Array]  # from coefficients and times to the values
    jacobian: Callable[[Array, Array], Array]  # likewise to ∂y/∂coefficient: (times, terms)


def _polynomial(equation: str, *terms: Term) -> Shape:
    """y = Σ cₖ tᵏ / k!, so that each coefficient is a derivative at t = 0."""
    factorials = np.array([math.factorial(power) for power in range(len(terms))])

    def solve(times: Array, values: Array) -> Array:
        plain = Polynomial.fit(times, values, len(terms) - 1).convert().coef
        return np.pad(plain, (0, len(terms) - len(plain))) * factorials

    def jacobian(_: Array, times: Array) -> Array:
        return np.vander(times, len(terms), increasing=True) / factorials

    def predict(coefficients: Array, times: Array) -> Array:
        return jacobian(coefficients, times) @ coefficients

    return Shape(equation, terms, solve, predict, jacobian)


def _predict_sine(coefficients: Array, times: Array) -> Array:
    amplitude, period, phase, offset = coefficients
    return offset + amplitude * np.sin(2 * np.pi * times / period + phase)


def _sine_jacobian(coefficients: Array, times: Array) -> Array:
    amplitude, period, phase, _ = coefficients
    angle = 2 * np.pi * times / period + phase
    by_phase = amplitude * np.cos(angle)
    by_period = -2 * np.pi * times / period**2 * by_phase
    return np.column_stack([np.sin(angle), by_period, by_phase, np.ones_like(times)])


def _solve_sine(times: Array, values: Array) -> Array:
    """At a given frequency the fit is linear, so only the frequency is searched for."""
    from scipy.optimize import minimize_scalar  # here, so that the window does not wait for it

    def linear_fit(frequency: float) -> tuple[Array, float]:
        angle = 2 * np.pi * frequency * times
        basis = np.column_stack([np.sin(angle), np.cos(angle), np.ones_like(times)])
        weights, *_ = np.linalg.lstsq(basis, values)
        return weights, float(np.sum((basis @ weights - values) ** 2))

    def squared_error(frequency: float) -> float:
        _, error = linear_fit(frequency)
        return error

    resolution = 1 / np.ptp(times)
    searches = [
        minimize_scalar(
            squared_error,
            bounds=(max(guess - resolution / 2, resolution / 20), guess + resolution / 2),
            options={"xatol": 1e-7 * resolution},
        )
        # A spectrum cannot show less than a whole swing, so that is tried too.
        for guess in [resolution / 2, resolution, *_strongest_frequencies(times, values)]
    ]
    frequency = min(searches, key=lambda search: search.fun).x
    (sine, cosine, offset), _ = linear_fit(frequency)
    return np.array([np.hypot(sine, cosine), 1 / frequency, np.arctan2(cosine, sine), offset])


def _strongest_frequencies(times: Array, values: Array) -> Array:
    """The highest peaks of the spectrum, in hertz. Missing samples count as the mean."""
    tick_s = max(np.median(np.diff(times)), _PADDING * np.ptp(times) / _LONGEST_SPECTRUM)
    ticks = np.rint((times - times[0]) / tick_s).astype(int)
    signal = np.bincount(ticks, values - values.mean())
    power = np.abs(np.fft.rfft(signal, _PADDING * len(signal)))
    frequencies = np.fft.rfftfreq(_PADDING * len(signal), tick_s)
    peaks = 1 + np.flatnonzero((power[1:-1] >= power[:-2]) & (power[1:-1] > power[2:]))
    return frequencies[peaks[np.argsort(power[peaks])[-_PEAKS_TRIED:]]]


_START = Term("value at time zero", "{0} at time zero", "{0}₀", "{}")
SHAPES = {
    "line": _polynomial("{0} = {0}₀ + {1} t", _START, Term("slope", "{1}", "{1}", "{}/s")),
    "parabola": _polynomial(
        "{0} = {0}₀ + {1}₀ t + ½ {2} t²",
        _START,
        Term("slope at time zero", "{1} at time zero", "{1}₀", "{}/s"),
        Term("acceleration", "{2}", "{2}", "{}/s²"),
    ),
    "sine": Shape(
        "{0} = c + A sin(2π t / T + φ)",
        (
            Term("amplitude", "amplitude", "A", "{}"),
            Term("period", "period", "T", "s"),
            Term("phase", "phase", "φ", "rad"),
            Term("offset", "offset", "c", "{}"),
        ),
        _solve_sine,
        _predict_sine,
        _sine_jacobian,
    ),
}
