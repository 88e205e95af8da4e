"""Measuring through a known camera path, a fixed point and a wide lens."""

import csv

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clips
from projects import add_track, made_up
from tracker.base.errors import InputError
from tracker.measurement import edits
from tracker.measurement.kept_fits import work_out
from tracker.measurement.kinematics import motion
from tracker.measurement.lens import Lens, lens_of
from tracker.measurement.markings import markings
from tracker.measurement.steadying import untold
from tracker.measurement.zones import zone_times
from tracker.project.camera_path import UNTOLD, CameraPath
from tracker.project.edits import remove_target
from tracker.project.files.storage import load_project, save_project
from tracker.project.parts import FitRequest
from tracker.rendering.scene import sightings

FRAMES = np.arange(20)
BALL = np.column_stack([100 + 10 * FRAMES, np.full(20, 200.0)])  # 1 m/s at 100 px to the metre
RULER = np.array([[50.0, 400.0], [150.0, 400.0]])


def camera(frame):
    """From the scene to a frame: a pan, a roll and a zoom."""
    matrix = cv2.getRotationMatrix2D((320, 240), 0.5 * frame, 1 + 0.01 * frame)
    return np.vstack([matrix - [[0, 0, 7 * frame], [0, 0, 0]], [0, 0, 1]])


def seen(points, frame):
    return points @ camera(frame)[:2, :2].T + camera(frame)[:2, 2]


def boxes(centres):
    return [(x - 10, y - 10, 20, 20) for x, y in centres]


def filmed(scenes=(0,) * 20):
    project = made_up(boxes(seen(BALL[n], n) for n in FRAMES))
    project.camera_path = CameraPath(
        0, np.array(scenes), np.linalg.inv([camera(n) for n in FRAMES])
    )
    return project


def speeds(project):
    return np.hypot(*motion(project, project.tracks()[0].trajectory).velocity.T)


@pytest.mark.parametrize("frame", [0, 13])
def test_a_scale_from_any_frame_measures_the_scene_and_stays_on_its_ruler(frame):
    project = filmed()
    edits.calibrate(project, line=seen(RULER, frame).tolist(), frame=frame)
    np.testing.assert_allclose(speeds(project), 1, rtol=1e-4)
    np.testing.assert_allclose(markings(project, 7, 50)[0].points, seen(RULER, 7))
    (trail,) = sightings(project, 19)[0].trail
    np.testing.assert_allclose(trail, seen(BALL, 19), atol=1e-3)
    edits.calibrate(project, camera="still")
    assert speeds(project).max() < 0.7


def test_a_zone_stays_where_it_was_drawn():
    project = filmed()
    corners = np.array([[145, 150], [205, 150], [205, 250], [145, 250]])
    edits.add_zone(project, seen(corners, 16).tolist(), frame=16)
    (stay,) = zone_times(project)
    assert [visit.span for visit in stay.visits] == [(5, 10)]


def test_frames_of_another_scene_or_of_none_are_empty_and_say_why(tmp_path):
    project = filmed([0] * 8 + [UNTOLD] * 3 + [0] * 5 + [1] * 4)
    project.found_cuts = (16,)
    edits.calibrate(project, line=RULER.tolist())
    save_project(project, tmp_path / "a.swarmtrack")
    project = load_project(tmp_path / "a.swarmtrack")
    expected = [1] * 8 + [np.nan] * 3 + [1] * 5 + [np.nan] * 4
    np.testing.assert_allclose(speeds(project), expected, rtol=1e-4)
    bare, cut = untold(project)
    assert (bare.span, cut.span) == ((8, 10), (16, 19))
    assert "background" in bare.reason
    assert "cut" in cut.reason
    assert markings(project, 17, 50) == []


@pytest.mark.parametrize("is_in_the_plane", [True, False])
def test_a_camera_that_turns_far_measures_only_what_stays_in_the_scales_plane(is_in_the_plane):
    """It follows a runner along a straight track, or else round a bend at one distance."""
    turns = np.radians(2.7 * FRAMES)
    lens = np.array([[600, 0, 320], [0, 600, 240], [0, 0, 1]])
    to_scene = [
        lens @ cv2.Rodrigues(np.array([0, each, 0]))[0] @ np.linalg.inv(lens) for each in turns
    ]
    sides = 40 * np.cos(turns * is_in_the_plane)
    project = made_up([(320 - side / 2, 240 - side / 2, side, side) for side in sides])
    project.camera_path = CameraPath(0, np.zeros(20, int), np.array(to_scene))
    edits.calibrate(project, line=RULER.tolist())
    x = motion(project, project.tracks()[0].trajectory).position[:, 0]
    if is_in_the_plane:
        np.testing.assert_allclose(x, 3.2 + 6 * np.tan(turns), rtol=1e-4)
    else:
        assert np.isfinite(x[:9]).all()
        assert np.isnan(x[13:]).all()
        assert "left the scale's plane" in str(*untold(project))


def test_a_fixed_point_stands_for_the_camera():
    sway = np.column_stack([30 * np.sin(FRAMES), 3 * FRAMES])
    project = made_up(boxes(BALL + sway))
    add_track(project, "nail", [*boxes(300 + sway)[:17], None, None, None])
    edits.calibrate(project, line=RULER.tolist(), landmark=2)
    np.testing.assert_allclose(speeds(project), [1] * 17 + [np.nan] * 3, rtol=1e-4)
    request = FitRequest(targets=(1,), quantity="position_x", shape="line")
    assert work_out(project, [request])[0].fit.coefficient("slope").value == pytest.approx(1, 1e-4)
    assert "nail" in str(*untold(project))
    remove_target(project, 2)
    assert project.calibration.landmark is None


def bent(points, curvature):
    """The division model, inverted by iteration."""
    offsets = np.array(points, float) - (320, 240)
    pixels = offsets
    for _ in range(200):
        pixels = offsets * (1 + curvature * (pixels**2).sum(axis=1, keepdims=True) / 400**2)
    return np.add(pixels, (320, 240))


@given(st.floats(-0.5, 0.15))
def test_a_straight_edge_gives_the_lens_and_a_steady_speed(curvature):
    path = np.column_stack([40 + 30 * FRAMES, np.full(20, 380)])
    project = made_up(boxes(bent(path, curvature)))
    edits.calibrate(project, line=bent(RULER, curvature).tolist())
    edits.add_straight(project, bent([(40, 50), (300, 40), (560, 30)], curvature).tolist())
    assert lens_of(project).curvature == pytest.approx(curvature, abs=0.001)
    np.testing.assert_allclose(speeds(project), 3, rtol=0.005)
    lens = Lens(project.video, curvature)
    np.testing.assert_allclose(lens.bent(lens.straightened(BALL)), BALL)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([(20, 240), (320, 240), (600, 240)], "near the picture's edge"),
        ([(20, 20), (30, 20), (40, 20)], "near the picture's edge"),
        ([(20, 40), (200, 90), (400, 10), (600, 80)], "each is on its line"),
    ],
)
def test_points_that_do_not_tell_the_lens_are_refused(points, cause):
    project = made_up([...])
    with pytest.raises(InputError, match=cause):
        edits.add_straight(project, points)
    assert project.calibration.straight == ()


@pytest.fixture(scope="module")
def pan(tmp_path_factory):
    """A red ball rolls at 9 px a frame, and the camera follows at 5."""
    scene, images = clips.backdrop(width=520, height=240) // 2, []
    for frame in range(31):
        ball = cv2.circle(scene.copy(), (40 + 9 * frame, 120), 10, (0, 0, 255), cv2.FILLED)
        images.append(ball[:, 5 * frame : 5 * frame + 320].copy())
    clips.encode(path := tmp_path_factory.mktemp("pan") / "pan.mp4", images)
    return path


def test_a_strobe_picture_has_the_ball_at_equal_steps_in_the_scene(cli, pan, tmp_path):
    flags = ["--strobe", tmp_path / "s.png", "--strobe-every", 5]
    assert cli("track", pan, "--box", "30,110,21,21", *flags)[0] == 0
    picture = cv2.imread(str(tmp_path / "s.png")).astype(int)
    is_red = picture[..., 2] - picture[..., 1] > 170
    centres = cv2.connectedComponentsWithStats(is_red.astype(np.uint8))[3][1:]
    np.testing.assert_allclose(
        sorted(centres.tolist()), [(40 + 45 * n, 120) for n in range(7)], atol=1.5
    )


def speeds_in(table):
    return [float(row["speed"]) for row in csv.DictReader(table.read_text().splitlines())]


def test_an_older_project_keeps_its_numbers_until_its_video_is_there(cli, pan, tmp_path):
    saved, table, video = tmp_path / "a.swarmtrack", tmp_path / "a.csv", tmp_path / "pan.mp4"
    video.write_bytes(pan.read_bytes())
    flags = ["--scale", "0,0,100,0,1", "--camera", "still", "--save", saved]
    assert cli("track", video, "--box", "30,110,21,21", *flags)[0] == 0
    old = (
        saved.read_text().replace('"version": 4', '"version": 3').replace('"camera": "still", ', "")
    )
    saved.write_text(old)
    moved = video.rename(tmp_path / "moved.mp4")
    assert cli("export", saved, "--out", table)[0] == 0
    np.testing.assert_allclose(speeds_in(table), 1, rtol=0.05)
    code, _, errors = cli("export", saved, "--out", table, "--video", moved)
    np.testing.assert_allclose(speeds_in(table), 2.25, rtol=0.05)
    assert (code, "mean speed (m/s) of target 1 was" in " ".join(errors.split())) == (0, True)
