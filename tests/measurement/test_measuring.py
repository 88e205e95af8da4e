import csv

import cv2
import numpy as np
import pytest

import clips
from projects import made_up
from tracker.measurement.axes import to_real
from tracker.measurement.kinematics import motion
from tracker.project.timing import real_times

G, PIXELS_PER_M = 9.81, 200


def falling_ball(path, real_times_s, stamps):
    """A plain ball on a plain wall, drawn four times too large and shrunk."""
    images = []
    for time_s in real_times_s:
        large = np.full((480 * 4, 200 * 4, 3), 215, np.uint8)
        x, y = 70 + 80 * time_s, 40 + PIXELS_PER_M * G * time_s**2 / 2
        cv2.circle(
            large, (round(x * 64), round(y * 64)), 16 * 64, (40, 60, 220), -1, cv2.LINE_AA, 4
        )
        images.append(cv2.resize(large, (200, 480), interpolation=cv2.INTER_AREA))
    return clips.encode(path, images, stamps, fps=30)


@pytest.mark.parametrize("slow_motion", [False, True])
def test_a_falling_ball_gives_g(tmp_path, cli, slow_motion):
    if slow_motion:
        video = falling_ball(tmp_path / "ball.mp4", np.arange(145) / 240, None)
        flags = ["--capture-rate", "240"]
    else:
        times = np.cumsum(np.r_[0, np.random.default_rng(0).uniform(0.008, 0.025, 36)])
        video, flags = falling_ball(tmp_path / "ball.mp4", times, times), []
    out = tmp_path / "ball.csv"
    cli("track", video, "--box", "52,22,36,36", "--scale", "0,0,0,200,1", "--out", out, *flags)
    rows = list(csv.DictReader(out.read_text().splitlines()))
    times, heights = np.array([[row["real_time_s"], row["position_y"]] for row in rows], float).T
    assert 2 * np.polyfit(times, heights, 2)[0] == pytest.approx(-G, rel=0.005)
    # At 240 frames a second, a tenth of a pixel is a large part of each frame's acceleration.
    median = np.median([float(row["acceleration_y"]) for row in rows])
    assert median == pytest.approx(-G, rel=0.02 if slow_motion else 0.01)
    assert np.median([float(row["velocity_x"]) for row in rows]) == pytest.approx(0.4, rel=0.05)
    assert rows[0]["unit"] == "m"


def test_a_parabola_is_exact_to_its_ends_on_uneven_times():
    times = np.cumsum(np.r_[0, np.random.default_rng(1).integers(1, 9, 14)]) / 10
    project = made_up([(3 * t, 5 * t * t, 10, 10) for t in times], times=times)
    _, velocity, acceleration, *_ = motion(project, project.tracks()[0].trajectory)
    np.testing.assert_allclose(velocity, np.column_stack([0 * times + 3, -10 * times]), atol=1e-6)
    np.testing.assert_allclose(acceleration, [[0, -10]] * 15, atol=1e-6)


@pytest.mark.parametrize("gap", [None, ...])
def test_smoothing_never_bridges_a_gap(gap):
    still, moved = (0, 0, 10, 10), (300, 0, 10, 10)
    project = made_up([still] * 5 + [gap] + [moved] * 2 + [gap] + [still])
    _, velocity, acceleration, *_ = motion(project, project.tracks()[0].trajectory)
    lost = [np.nan] if gap is None else []
    np.testing.assert_allclose(velocity[:, 0], [*[0] * 5, *lost, 0, 0, *lost, np.nan], atol=1e-9)
    assert np.flatnonzero(np.isfinite(acceleration[:, 0])).tolist() == [0, 1, 2, 3, 4]


def test_axes_and_non_square_pixels():
    project = made_up([...], pixel_aspect=2.0)
    line = ((0, 0), (50, 0))  # 100 square pixels
    project.calibration = project.calibration.changed(
        line=line, length="0,5", origin=(10, 200), angle=90
    )
    np.testing.assert_allclose(
        to_real(project, np.array([[10, 0], [60, 200]])), [[1, 0], [0, -0.5]], atol=1e-12
    )


def test_the_capture_rate_allows_for_dropped_frames_and_a_coarse_clock():
    kept = np.delete(np.arange(301), [50, 51, 120])
    project = made_up([...] * len(kept), times=np.round(kept / 30, 3))
    project.calibration = project.calibration.changed(capture_rate=240)
    assert real_times(project)[-1] == pytest.approx(300 / 240, rel=1e-3)
