"""Velocities with automatic smoothing, against motion whose derivatives are known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter, savgol_filter

from projects import made_up
from tracker import Status
from tracker.measurement.edits import calibrate
from tracker.measurement.flattening import flattening
from tracker.measurement.kinematics import motion
from tracker.project import edits
from tracker.project.trajectory import EMPTY_ROW, STATUSES
from tracker.tracking.boxes import Box

SEEDS = range(5)
FRAMES = np.arange(84.0)  # a frame lasts a second, so velocities are in pixels a frame


def following(points, times=None, step=1, **calibration):
    """A project whose target is at these complex points x + iy, with y up from mid-frame."""
    times = np.arange(len(points), dtype=float) if times is None else times
    project = made_up([...] * len(points), times=times)
    rows = np.full(len(points), EMPTY_ROW)
    rows["box"] = 10
    rows["box"][:, :2] = np.column_stack([315 + points.real, 235 - points.imag]).round(3)
    rows["status"] = STATUSES.index(Status.TRACKED)
    project.tracks()[0].trajectory.put(np.arange(0, len(points), step), rows[::step])
    project.setup = project.setup.changed(step=step)
    calibrate(project, **calibration)
    return project


def derivatives(project):
    _, velocity, acceleration, *_ = motion(project, project.tracks()[0].trajectory)
    return velocity @ (1, 1j), acceleration @ (1, 1j)


def turning(times, period, radius=80):
    """Points, and their velocities."""
    points = radius * np.exp(2j * np.pi * times / period)
    return points, 2j * np.pi / period * points


def bouncing(times, period, speed):
    since = times % period
    gravity = 2 * speed / period
    points = times + 1j * (speed * since - gravity * since**2 / 2)
    return points, 1 + 1j * (speed - gravity * since)


def noise(count, seed, size=0.3, memory=0.0):
    white = np.random.default_rng(seed).normal(0, size, (count, 2)) @ (1, 1j)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], white)


def rms(errors):
    return np.sqrt(np.mean(np.abs(errors) ** 2))


def assert_true_speeds(found, expected):
    shares = np.abs(found) / np.abs(expected)
    assert shares.mean() == pytest.approx(1, abs=0.03)
    np.testing.assert_allclose(shares, 1, atol=0.15)


@pytest.mark.parametrize("period", [8, 14, 28, 60])
@pytest.mark.parametrize(("size", "memory"), [(0, 0), (0.3, 0), (0.5, 0.8)])
def test_a_turn_keeps_its_speed_and_acceleration(period, size, memory):
    points, expected = turning(FRAMES, period)
    for seed in SEEDS:
        velocity, acceleration = derivatives(following(points + noise(84, seed, size, memory)))
        assert_true_speeds(velocity, expected)
        inwards = np.median((-acceleration / points).real)
        assert inwards == pytest.approx((2 * np.pi / period) ** 2, rel=0.1)


@pytest.mark.parametrize("step", [1, 3])
def test_so_it_does_on_uneven_times_with_a_step_and_a_keyframe(step):
    for seed in SEEDS:
        times = np.cumsum(np.random.default_rng(seed).uniform(0.6, 1.4, 84 * step))
        points, expected = turning(times, 14 * step)
        project = following(points + noise(len(times), seed), times, step)
        edits.set_keyframe(project, 1, 0, project.tracks()[0].trajectory.at(0).box)
        assert_true_speeds(derivatives(project)[0], expected[::step])


@pytest.mark.parametrize("frame", [0, 83])
def test_a_keyframe_that_is_drawn_off_centre_is_no_burst_of_speed(frame):
    points, expected = turning(FRAMES, 14)
    for seed in SEEDS:
        project = following(points + noise(84, seed))
        drawn = points[frame] + 6 * expected[frame] / abs(expected[frame])
        edits.set_keyframe(project, 1, frame, Box(315 + drawn.real, 235 - drawn.imag, 10, 10))
        assert_true_speeds(derivatives(project)[0], expected)


@pytest.mark.parametrize("errors", ["white", "lasting", "drifting", "outliers", "whole pixels"])
def test_slow_motion_is_no_noisier_than_with_seven_samples(errors):
    points, expected = turning(np.arange(300), 300)
    for seed in SEEDS:
        seen = {
            "white": points + noise(300, seed),
            "lasting": points + noise(300, seed, 1.0, memory=0.8),
            "drifting": points + np.cumsum(noise(300, seed, 0.15)),
            "outliers": points + noise(300, seed) * np.where(np.arange(300) % 37 == 20, 15, 1),
            "whole pixels": np.round(points + seed / 5),
        }[errors]
        automatic, _ = derivatives(following(seen))
        fixed, _ = derivatives(following(seen, smoothing=3))
        assert rms(automatic - expected) < rms(fixed - expected)


@pytest.mark.parametrize(("period", "speed"), [(9, 20), (30, 20), (40, 4)])
@pytest.mark.parametrize("size", [0, 0.3])
def test_a_bounce_stays_sharp_and_gives_gravity_on_both_sides(period, speed, size):
    for seed in SEEDS:
        times = FRAMES + 4.3 + seed / 10
        points, expected = bouncing(times, period, speed)
        velocity, acceleration = derivatives(following(points + noise(84, seed, size)))
        clear = np.minimum(times % period, -times % period) > 0.45
        assert np.abs(velocity - expected)[clear].max() < 0.1 * speed
        assert acceleration.imag.mean() == pytest.approx(-2 * speed / period, rel=0.03)


def test_a_clip_is_smoothed_more_where_it_is_slow():
    frames = np.arange(300)
    # The wheel speeds up from 300 frames a turn to 14, around frame 150.
    gain = 2 * np.pi / 14 - 2 * np.pi / 300
    angle = 2 * np.pi / 300 * frames + gain * 4 * np.logaddexp(0, (frames - 150) / 4)
    rate = 2 * np.pi / 300 + gain / (1 + np.exp((150 - frames) / 4))
    points = 80 * np.exp(1j * angle)
    expected = 1j * rate * points
    for seed in SEEDS:
        seen = points + noise(300, seed)
        automatic, _ = derivatives(following(seen))
        fixed, _ = derivatives(following(seen, smoothing=3))
        assert_true_speeds(automatic[140:], expected[140:])
        assert rms((automatic - expected)[:120]) < rms((fixed - expected)[:120]) / 2


def test_a_long_interpolated_stretch_is_straight_and_leaves_the_rest_smooth():
    points, expected = turning(np.arange(300), 600)
    project = following(points + noise(300, 0))
    edits.mark(project, 1, 100, 280, "interpolated")
    automatic, _ = derivatives(project)
    np.testing.assert_allclose(automatic[115:265], (points[281] - points[99]) / 182, atol=0.01)
    calibrate(project, smoothing=3)
    fixed, _ = derivatives(project)
    assert rms((automatic - expected)[:85]) < rms((fixed - expected)[:85]) / 2


@given(st.integers(3, 40), st.integers(0, 99), st.booleans())
def test_a_fall_of_any_length_is_exact_on_uneven_times(count, seed, with_keyframe):
    times = np.cumsum(np.random.default_rng(seed).uniform(0.5, 1.5, count))
    project = following(3 * times - 0.1j * times**2, times)
    if with_keyframe:
        edits.set_keyframe(project, 1, 0, project.tracks()[0].trajectory.at(0).box)
    velocity, acceleration = derivatives(project)
    np.testing.assert_allclose(velocity, 3 - 0.2j * times, atol=0.05)
    np.testing.assert_allclose(acceleration, -0.2j, atol=0.01)


@pytest.mark.parametrize("reach", [1, 3, 10])
def test_a_given_smoothing_is_the_savitzky_golay_parabola(reach):
    seen = np.round(turning(FRAMES, 14)[0] + noise(84, 0), 3)
    for order, found in enumerate(derivatives(following(seen, smoothing=reach)), start=1):
        expected = savgol_filter(seen.real, 2 * reach + 1, 2, deriv=order)
        np.testing.assert_allclose(found.real, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("points", "reach", "flattens"),
    [
        (turning(FRAMES, 14)[0], 3, True),
        (turning(FRAMES, 14)[0], 0, False),
        (turning(FRAMES, 300)[0], 1, False),
        (turning(FRAMES, 300)[0], 3, False),
        (turning(FRAMES, 60)[0], 20, True),
        (bouncing(FRAMES + 4.3, 30, 20)[0], 3, True),
        (0 * FRAMES, 3, False),
    ],
)
def test_there_is_a_warning_just_where_a_given_smoothing_flattens(points, reach, flattens):
    for seed in SEEDS:
        project = following(points + noise(84, seed, memory=seed / 5), smoothing=reach)
        assert bool(flattening(project, project.tracks())) == flattens
