"""Fitted shapes, and whether their uncertainties can be believed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import curve_fit

from projects import add_track, made_up
from tracker import InputError
from tracker.measurement.curves import Curve, motion_curve
from tracker.measurement.edits import add_fit, add_gauge, calibrate, remove_gauge
from tracker.measurement.fits import Coefficient, fit_curve
from tracker.project import edits
from tracker.project.parts import FitRequest

TIMES = np.arange(60) / 30
SHAPES = {
    "line": (lambda t, start, slope: start + slope * t, [2, -3]),
    "parabola": (lambda t, start, slope, g: start + slope * t + g * t**2 / 2, [1, 8, -9.81]),
    "sine": (
        lambda t, size, period, phase, offset: (
            offset + size * np.sin(2 * np.pi * t / period + phase)
        ),
        [0.5, 0.7, 1.0, 3.0],
    ),
}


def curve_of(times, values, unit="m"):
    frames = np.arange(len(times))
    return Curve("position_y", "y", unit, frames, times, values, np.ones(len(times), bool))


def numbers(fit):
    """The values, and their uncertainties."""
    return np.array([(each.value, each.uncertainty) for each in fit.coefficients]).T


@pytest.mark.parametrize("shape", SHAPES)
def test_values_and_uncertainties_agree_with_scipy(shape):
    function, truth = SHAPES[shape]
    noisy = function(TIMES, *truth) + np.random.default_rng(0).normal(0, 0.05, len(TIMES))
    expected, covariance = curve_fit(function, TIMES, noisy, truth)
    values, errors = numbers(fit_curve(curve_of(TIMES, noisy), shape))
    np.testing.assert_allclose(values, expected, rtol=1e-4)
    np.testing.assert_allclose(errors, np.sqrt(np.diag(covariance)), rtol=1e-3)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_truth_is_within_one_uncertainty_two_times_in_three(shape):
    function, truth = SHAPES[shape]
    rng = np.random.default_rng(1)
    covered = []
    cautions = 0
    for _ in range(150):
        noisy = function(TIMES, *truth) + rng.normal(0, 0.05, len(TIMES))
        fit = fit_curve(curve_of(TIMES, noisy), shape)
        values, errors = numbers(fit)
        covered.append(np.abs(values - truth) < errors)
        cautions += fit.caution is not None
    # 0.68, give or take three standard errors of a share of 150.
    np.testing.assert_allclose(np.mean(covered, axis=0), 0.68, atol=0.115)
    assert cautions < 8


@given(st.floats(0.7, 20), st.floats(-3, 3), st.integers(0, 99))
def test_a_sine_is_found_at_any_period_through_gaps(swings, phase, seed):
    kept = np.sort(np.random.default_rng(seed).choice(120, 80, replace=False))
    times = 5 + kept / 30
    period = 4 / swings
    values = 7 + 2 * np.sin(2 * np.pi * times / period + phase)
    fit = fit_curve(curve_of(times, values), "sine")
    assert fit.coefficient("period").value == pytest.approx(period, rel=1e-4)
    assert fit.coefficient("amplitude").value == pytest.approx(2, rel=1e-4)


def test_a_short_throw_an_hour_into_a_video_keeps_its_precision():
    function, truth = SHAPES["parabola"]
    noisy = function(TIMES / 8, *truth) + np.random.default_rng(2).normal(0, 1e-3, len(TIMES))
    early = fit_curve(curve_of(TIMES / 8, noisy), "parabola").coefficient("acceleration")
    late = fit_curve(curve_of(3600 + TIMES / 8, noisy), "parabola").coefficient("acceleration")
    assert (late.value, late.uncertainty) == pytest.approx((early.value, early.uncertainty), 1e-3)


def test_the_wrong_shape_gets_a_caution():
    curve = curve_of(TIMES, TIMES**2)
    assert "uncertainties are larger" in fit_curve(curve, "line").caution
    assert fit_curve(curve, "parabola").caution is None
    assert "few samples" in fit_curve(curve, "parabola", (0, 4)).caution


def test_units_follow_the_quantity():
    fit = fit_curve(curve_of(TIMES, TIMES**2, "m/s"), "parabola")
    assert [each.unit for each in fit.coefficients] == ["m/s", "m/s²", "m/s³"]
    assert str(Coefficient("acceleration", "a", -9.81234, 0.0312, "m/s²")) == "-9.812 ± 0.031 m/s²"


@pytest.mark.parametrize(
    ("quantity", "shape", "equation", "meaning"),
    [
        ("position_x", "line", "x = x₀ + v t", "velocity"),
        ("position_y", "parabola", "y = y₀ + v₀ t + ½ a t²", "acceleration"),
        ("velocity_y", "line", "vy = vy₀ + a t", "acceleration"),
        ("velocity_x", "parabola", "vx = vx₀ + a₀ t + ½ j t²", "jerk"),
        ("speed", "line", "v = v₀ + a t", "tangential acceleration"),
        ("acceleration_x", "line", "ax = ax₀ + j t", "jerk"),
        ("distance", "sine", "d = c + A sin(2π t / T + φ)", "offset"),
        ("angle", "line", "θ = θ₀ + ω t", "angular velocity"),
    ],
)
def test_symbols_and_meanings_follow_the_quantity(quantity, shape, equation, meaning):
    fit = fit_curve(curve_of(TIMES, np.sin(4 * TIMES))._replace(quantity=quantity), shape)
    assert (fit.equation, fit.coefficients[-1].meaning) == (equation, meaning)
    assert all(each.symbol in equation for each in fit.coefficients)


def test_a_distance_takes_its_fits_with_it():
    project = made_up([(0, 0, 9, 9)] * 3)
    add_track(project, "other", [(5, 5, 9, 9)] * 3)
    gauge = add_gauge(project, 1, 2)
    add_fit(project, FitRequest(targets=(1, 2), quantity="distance", shape="line"))
    add_fit(project, FitRequest(targets=(1,), quantity="speed", shape="line", frames=(1, 99)))
    remove_gauge(project, gauge)
    assert [(fit.quantity, fit.frames) for fit in project.fits] == [("speed", (1, 2))]


def test_a_fit_takes_its_range_from_time_zero_without_lost_or_interpolated_frames():
    boxes = [(10 * frame**2, 0, 10, 10) for frame in range(12)]
    boxes[0] = boxes[11] = (300, 0, 10, 10)
    boxes[3] = None
    project = made_up(boxes)
    edits.mark(project, 1, 6, 8, "interpolated")
    calibrate(project, time_zero=2)
    curve = motion_curve(project, 1, "position_x")
    fit = fit_curve(curve, "parabola", (1, 10))
    values, _ = numbers(fit)
    np.testing.assert_allclose(values, [45, 400, 2000])  # x = 5 + 1000 (t + 0.2)²
    assert (fit.span, len(fit.times_s)) == ((1, 10), 6)
    with pytest.raises(InputError, match=r"needs 4 measured frames.* has 3"):
        fit_curve(curve, "parabola", (1, 4))
