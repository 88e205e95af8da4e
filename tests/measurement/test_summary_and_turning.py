"""Summaries, motion about the origin, arrows, visits and typed lengths, on paths that are known."""

import csv

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from projects import made_up, overwrite
from tracker import Status
from tracker.base.lengths import split_unit
from tracker.measurement.arrows import Arrows
from tracker.measurement.curves import motion_curve
from tracker.measurement.edits import calibrate
from tracker.measurement.summary import summaries
from tracker.project import edits
from tracker.project.files.storage import load_project, save_project


def along(points, noise=0.0, seed=0):
    """At 25 frames a second."""
    points = points + np.random.default_rng(seed).normal(0, noise, np.shape(points))
    return made_up([(x - 15, y - 15, 30, 30) for x, y in points], times=np.arange(len(points)) / 25)


def circle(radius, frames_a_turn, turns=3):
    """Anticlockwise on the screen, about (320, 240)."""
    angles = 2 * np.pi * np.arange(turns * frames_a_turn + 1) / frames_a_turn
    return np.column_stack([320 + radius * np.cos(angles), 240 - radius * np.sin(angles)])


@given(st.sampled_from([0.1, 0.3, 1.0]), st.integers(0, 99))
def test_a_still_target_travels_next_to_nothing(noise, seed):
    (summary,) = summaries(along(np.full((500, 2), 200.0), noise, seed))
    assert summary.distance < 0.02 * 500 * noise * np.sqrt(np.pi)  # of its steps' sum


@given(st.sampled_from([14, 60, 600]), st.sampled_from([0, 0.3, 1.0]), st.integers(0, 99))
def test_a_noisy_circle_is_right_within_three_percent(frames_a_turn, noise, seed):
    (summary,) = summaries(along(circle(60, frames_a_turn), noise, seed))
    assert summary.distance == pytest.approx(3 * 2 * np.pi * 60, rel=0.03)
    assert summary.mean_speed == pytest.approx(2 * np.pi * 60 * 25 / frames_a_turn, rel=0.03)


def test_a_repeated_first_frame_gives_no_false_top_speed():
    points = circle(86, 16)
    points = np.vstack([points[0] + (3, 1), points[0] + (0, 5), points[1:]])
    (summary,) = summaries(along(points, noise=0.3))
    assert summary.max_speed == pytest.approx(2 * np.pi * 86 * 25 / 16, rel=0.06)


def test_a_summary_leaves_out_gaps_and_cuts_and_is_in_every_export(tmp_path, cli):
    lefts = [*range(0, 40, 4), None, *range(300, 340, 4), *range(100, 140, 4), None]
    project = made_up([None if left is None else (left, 100, 20, 20) for left in lefts], name="=1")
    project.found_cuts = (21,)
    overwrite(project.trajectories[1, "pf-de"], [3], status=Status.UNCERTAIN)
    edits.mark(project, 1, 31, 31, "absent")
    save_project(project, tmp_path / "a.swarmtrack")
    flags = "--summary-out", tmp_path / "s.csv", "--out", tmp_path / "a.xlsx"
    assert (
        cli(
            "export",
            "--camera",
            "still",
            tmp_path / "a.swarmtrack",
            "--scale",
            "0,0,4,0,2 cm",
            *flags,
        )[0]
        == 0
    )
    (row,) = csv.DictReader((tmp_path / "s.csv").read_text().splitlines())
    assert list(row)[:7] == [
        *("target", "seconds", "distance", "mean_speed", "max_speed", "uncertain_share", "unit")
    ]
    name, *figures, unit, _, lost_share = row.values()
    assert float(lost_share) == pytest.approx(1 / 31)
    assert (name, unit) == ("'=1", "cm")
    assert list(map(float, figures)) == pytest.approx([2.7, 54, 20, 20, 1 / 31])
    assert openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"]["C2"].value == pytest.approx(54)


def test_the_top_speed_comes_from_sure_frames_away_from_a_doubt():
    steps = np.full(80, 4.0)
    steps[28:38] = 9  # the box strays from before the doubt until after it
    steps[60] = 10  # and later slips with no doubt at all
    project = along(np.column_stack([np.cumsum(steps), np.full(80, 100)]), noise=0.1)
    trajectory = project.trajectories[1, "pf-de"]
    overwrite(trajectory, range(31, 35), status=Status.UNCERTAIN)
    assert summaries(project)[0].max_speed == pytest.approx(100, rel=0.05)
    overwrite(trajectory, range(80), status=Status.UNCERTAIN)
    assert summaries(project)[0].cells()[4:] == ["–", "100%", "0%"]


def test_a_target_that_is_never_measured_has_empty_figures():
    (summary,) = summaries(made_up([(0, 0, 9, 9), None, None, None]))
    assert summary.cells() == ["ball", "–", "–", "–", "–", "0%", "75%"]


def test_heading_and_theta_are_unwrapped_and_speed_is_omega_times_radius():
    project = along(circle(60, 50), noise=0.2)
    calibrate(project, origin=(320, 240))
    heading, radius, theta, omega, speed = (
        motion_curve(project, 1, name).values
        for name in ("heading", "radius", "theta", "omega", "speed")
    )
    angles = 2 * np.pi * np.arange(151) / 50
    assert theta == pytest.approx(angles, abs=0.02)
    assert heading == pytest.approx(90 + np.degrees(angles), abs=6)
    assert radius == pytest.approx(60, abs=1)
    assert omega.mean() == pytest.approx(np.pi, rel=0.01)
    assert omega * radius == pytest.approx(speed, rel=0.01)


def test_a_still_target_has_no_heading():
    heading = motion_curve(along(np.full((200, 2), 200.0), noise=0.3), 1, "heading").values
    assert np.isnan(heading).mean() > 0.95


def test_on_a_circle_the_velocity_is_a_tangent_and_the_acceleration_points_inwards():
    arrows = Arrows(along(circle(60, 40))).on(40, ["velocity", "acceleration"])
    for arrow, direction in zip(arrows, [(0, -1), (-1, 0)], strict=True):
        tail, tip = arrow.points[:2]
        assert tail == pytest.approx((380, 240))
        assert (tip - tail) / np.hypot(*(tip - tail)) == pytest.approx(direction, abs=0.01)
    assert float(arrows[0].text.split()[1]) == pytest.approx(2 * np.pi * 60 * 25 / 40, abs=1)


def test_each_visit_has_a_row_that_names_its_target(tmp_path, cli):
    save_project(made_up([(x, 0, 4, 4) for x in (0, 100, 100, 0, 100, 0)]), tmp_path / "a")
    flags = "--zone", "nest=90,0,30,30", "--visits-out", tmp_path / "v.csv"
    assert cli("export", "--camera", "still", tmp_path / "a", *flags)[0] == 0
    assert (tmp_path / "v.csv").read_text().splitlines()[1:] == [
        "nest,ball,1,1,2,0.1,0.3,0.2,",
        "nest,ball,2,4,4,0.4,0.5,0.1,",
    ]


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("2.2 m", ("2.2", "m")),
        ("2,2m", ("2,2", "m")),
        ("1e3", ("1e3", None)),
        ("5 µm ", ("5", "µm")),
    ],
)
def test_a_length_may_bring_its_unit(text, parts):
    assert split_unit(text) == parts


def test_a_planes_two_sides_may_be_in_different_units(tmp_path, cli):
    save_project(made_up([(0, 0, 4, 4)]), tmp_path / "a")
    flags = "--plane", "0,99,99,99,99,0,0,0,2 m,150cm", "--save", tmp_path / "a"
    assert cli("export", "--camera", "still", tmp_path / "a", *flags)[0] == 0
    calibration = load_project(tmp_path / "a").calibration
    assert (calibration.plane.width, calibration.plane.height, calibration.unit) == (2, 1.5, "m")
