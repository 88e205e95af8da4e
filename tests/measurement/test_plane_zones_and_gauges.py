"""Measurements of made-up motion whose answers are known."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from projects import add_track, made_up, overwrite
from tracker import InputError
from tracker.evaluation.whole_run import summarise_run
from tracker.formats.drawing import Look, annotate
from tracker.measurement.axes import axes_on, to_pixels, to_real
from tracker.measurement.curves import gauge_curve
from tracker.measurement.disagreement import disagreements
from tracker.measurement.edits import add_gauge, add_zone, calibrate, set_plane
from tracker.measurement.zones import contains, heat_map, zone_times
from tracker.project import edits
from tracker.project.parts import Zone
from tracker.rendering.scene import Layers, sightings
from tracker.tracking.boxes import Box
from tracker.video.source import Frame

WALL = [(0, 0), (3, 0), (3, 2), (0, 2)]
FLOOR_PX = [(100, 400), (540, 400), (400, 200), (240, 200)]


def at(x, y):
    return Box.around((x, y), (10, 10))


def photographed(points, turns):
    """Points (n, 2) on a wall, through OpenCV's model of a camera 6 m from it."""
    in_space = np.column_stack([points, np.zeros(len(points))]) * (1, -1, 1)
    lens = np.array([[600.0, 0, 320], [0, 600, 240], [0, 0, 1]])
    pixels, _ = cv2.projectPoints(in_space, np.array(turns), np.array([-1.5, 1, 6]), lens, None)
    return pixels[:, 0]


@given(st.tuples(st.floats(-0.8, 0.8), st.floats(-0.8, 0.8), st.floats(-0.8, 0.8)))
def test_a_plane_undoes_any_slant(turns):
    project = made_up([...])
    set_plane(project, photographed(WALL, turns).tolist(), 3, 2)
    points = np.array([[0.5, 0.25], [-0.4, 1.9], [3.5, 2.5]])
    pixels = photographed(points, turns)
    np.testing.assert_allclose(to_real(project, pixels), points, atol=1e-7)
    np.testing.assert_allclose(to_pixels(project, points), pixels, atol=1e-5)
    arms = photographed([(1, 0), (0, 1)], turns) - photographed([(0, 0)], turns)
    expected = arms / np.linalg.norm(arms, axis=1, keepdims=True)
    np.testing.assert_allclose(axes_on(project, 0)[1], expected, atol=1e-7)


def test_the_origin_and_the_angle_act_within_the_plane():
    project = made_up([...])
    set_plane(project, FLOOR_PX, 3, 2)
    calibrate(project, origin=FLOOR_PX[1], angle=90)
    expected = [(0, 3), (0, 0), (2, 0), (2, 3)]
    np.testing.assert_allclose(to_real(project, np.array(FLOOR_PX)), expected, atol=1e-9)


def test_nothing_is_measured_beyond_the_horizon():
    project = made_up([...])
    set_plane(project, FLOOR_PX, 3, 2)  # its sides meet at y = 85.7
    assert np.isnan(to_real(project, np.array([[320, 80], [320, 90]]))[:, 0]).tolist() == [1, 0]
    with pytest.raises(InputError, match="horizon"):
        calibrate(project, origin=(320, 80))
    with pytest.raises(InputError, match="in order around it"):
        set_plane(project, [FLOOR_PX[n] for n in (0, 1, 3, 2)], 3, 2)


def test_a_distance_and_an_angle():
    project = made_up([at(130, 100), at(130, 100), None, at(100, 100)], "hip")
    add_track(project, "knee", [at(100, 100)] * 4)
    add_track(project, "ankle", [at(100, 140), at(60, 60), at(60, 60), at(60, 60)])
    calibrate(project, line=((0, 0), (100, 0)), length=2)
    distance = gauge_curve(project, add_gauge(project, 1, 3))
    np.testing.assert_allclose(distance.values, [1, 65**0.5 / 5, np.nan, 32**0.5 / 5])
    assert distance.title == "Distance hip – ankle (m)"
    angle = gauge_curve(project, add_gauge(project, 1, 2, 3))
    np.testing.assert_allclose(angle.values, [90, 135, np.nan, np.nan])


def test_an_angle_is_measured_in_the_plane_and_between_points_that_were_only_marked():
    project = made_up([...])
    set_plane(project, FLOOR_PX, 3, 2)
    ids = [edits.add_target(project) for _ in range(3)]
    for target_id, corner in zip(ids, FLOOR_PX, strict=False):
        edits.set_keyframe(project, target_id, 0, at(*corner))
    assert gauge_curve(project, add_gauge(project, *ids)).values == pytest.approx([90])


def test_time_in_a_zone_goes_by_each_frames_own_length():
    inside, outside = at(50, 50), at(150, 50)
    times = np.array([0, 0.1, 0.4, 0.5, 0.7, 0.8])
    project = made_up([outside, inside, inside, None, inside, outside], times=times)
    add_zone(project, [(0, 0), (100, 100)])
    (found,) = zone_times(project)
    assert (found.seconds, found.share) == pytest.approx((0.5, 0.5 / 0.7))
    assert found.visits == [((1, 4), 0.1, 0.8)]
    heat = heat_map(project)  # a cell is 4 px
    assert (heat.sum(), heat[:, :25].sum()) == pytest.approx((0.7, 0.5))
    assert np.unravel_index(heat.argmax(), heat.shape) == (12, 12)


@pytest.mark.parametrize(
    ("xs", "visits"),
    [
        ([150, 50, None, None, 60, 150], [(1, 4)]),  # it hides inside
        ([50, ..., ..., 60, 60, 60], [(0, 5)]),
        ([50, None, 150, None, 50], [(0, 0), (4, 4)]),
        ([150, *[99.7, 100.3] * 9, 150], [(1, 17)]),  # it wobbles on the border
        ([99, 104, 99], [(0, 0), (2, 2)]),
        ([101, 100.3, None, 101], []),
    ],
)
def test_a_visit_lasts_until_the_target_is_seen_clearly_outside(xs, visits):
    project = made_up([x if x in (None, ...) else at(x, 50) for x in xs])
    add_zone(project, [(0, 0), (100, 0), (100, 0), (100, 100), (0, 100)])
    assert [each.span for each in zone_times(project)[0].visits] == visits


def test_a_large_box_may_wobble_more():
    project = made_up([Box.around((x, 50), (80, 80)) for x in (99, 104, 99, 120, 99)])
    add_zone(project, [(0, 0), (100, 100)])
    assert [each.span for each in zone_times(project)[0].visits] == [(0, 2), (4, 4)]


def test_time_in_a_zone_counts_the_frames_that_a_step_skipped():
    project = made_up([... if frame % 5 else at(10 * frame, 50) for frame in range(21)])
    project.setup = project.setup.changed(step=5)
    add_zone(project, [(25, 0), (135, 100)])
    assert [each.span for each in zone_times(project)[0].visits] == [(3, 13)]


@given(st.integers(0, 999))
def test_what_a_zone_contains_agrees_with_opencv(seed):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(0, 100, (7, 2)).astype(np.float32)
    points = rng.uniform(0, 100, (30, 2))
    expected = [cv2.pointPolygonTest(corners, point, False) > 0 for point in points.tolist()]
    assert contains(Zone(name="z", corners=corners.tolist()), points).tolist() == expected


def test_with_a_step_the_box_and_the_trail_stay_between_results():
    project = made_up([at(0, 0), ..., ..., at(30, 60), ..., ..., None, ..., ..., ..., ...])
    assert sightings(project, 1) == []
    project.setup = project.setup.changed(step=3)
    (between,) = sightings(project, 2)
    assert between.estimate.box == pytest.approx(at(20, 40))
    np.testing.assert_allclose(between.trail, [[(0, 0), (20, 40)]])
    assert sightings(project, 5)[0].estimate.box == at(30, 60)
    assert sightings(project, 7)[0].estimate.status == "lost"
    assert sightings(project, 10) == []


def test_a_whole_trail_reaches_back_to_the_start():
    project = made_up([at(frame, 0) for frame in range(100)])
    assert sightings(project, 99)[0].trail[0][0].tolist() == [39, 0]
    assert sightings(project, 99, whole_trail=True)[0].trail[0][0].tolist() == [0, 0]


def test_the_scale_the_axes_and_the_zones_are_drawn_as_shown():
    project = made_up([...])
    calibrate(project, line=((100, 300), (200, 300)), origin=(400, 400))
    add_zone(project, [(20, 100), (80, 200)])
    black = Frame(0, 0.0, np.zeros((480, 640, 3), np.uint8))
    image = annotate(black, project, Look())
    for x, y in [(120, 300), (440, 400), (400, 360), (80, 150)]:
        assert image[y - 1 : y + 1, x - 1 : x + 1].any()
    assert not annotate(black, project, Look(Layers(measures=False))).any()


def two_trackers():
    """`pf` strays on frames 10 to 12 and 15, and is lost from 30."""
    project = made_up([at(50, 50)] * 40)
    strayed = [at(56, 50), at(90, 50), at(56, 50), at(50, 50), at(50, 50), at(56, 50)]
    other = made_up([at(50, 50)] * 10 + strayed + [at(50, 50)] * 14 + [None] * 5 + [...] * 5)
    project.trajectories[1, "pf"] = other.trajectories[1, "pf-de"]
    return project


def test_where_the_trackers_disagree():
    found = disagreements(two_trackers(), 1)
    assert [(each.span, each.worst_frame) for each in found] == [((10, 15), 11), ((30, 34), 30)]


def test_the_whole_run_is_summarised():
    project = two_trackers()
    overwrite(project.trajectories[1, "pf"], range(20), ms=5)
    assert summarise_run(project)[0].score is None
    project.truth = np.tile(at(50, 50), (40, 1))
    perfect, strayed = summarise_run(project)
    assert perfect.score.auc == pytest.approx(20 / 21)
    assert (strayed.frames["tracked"], strayed.frames["lost"]) == (30, 5)
    assert (strayed.seconds, strayed.ms_per_frame) == (0.1, 5)
    # 31 frames pass 20 thresholds, and three with an IoU of 0.25 pass 5.
    assert strayed.score.auc == pytest.approx((31 * 20 + 3 * 5) / (35 * 21))
