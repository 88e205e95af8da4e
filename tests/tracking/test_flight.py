"""Small, fast targets, on generated clips."""

import pickle

import cv2
import numpy as np
import pytest

import balls
import clips
import runs
from tracker import Status, create_tracker
from tracker.tracking.boxes import Box, centers
from tracker.tracking.flight.camera import camera_step

PATH = balls.bouncing()


def errors(images, truth, side=12, preset="fast", **settings):
    """The distance from the truth on each frame, which is infinite where the ball is lost."""
    box = Box.around(truth[0], (side, side))
    (trajectory,) = runs.track(images, box, preset=preset, settings=settings)
    distances = np.linalg.norm(centers(trajectory.boxes) - truth, axis=1)
    return np.nan_to_num(distances, nan=np.inf)


@pytest.mark.parametrize(("side", "preset"), [(10, "robust"), (40, "robust"), (22, "fast")])
def test_a_bouncing_ball_is_followed_from_a_tight_or_a_loose_box(side, preset):
    images = [balls.picture(center) for center in PATH]
    assert errors(images, PATH, side, preset).max() < 0.5


def test_follow_flight_decides_whether_boxes_come_from_the_flight():
    images = [balls.picture(center) for center in PATH[:8]]
    box = Box.around(PATH[0], (12, 12))
    (flown,) = runs.track(images, box, preset="fast")
    (by_cues,) = runs.track(images, box, preset="fast", settings={"follow_flight": False})
    assert np.allclose(flown.boxes[:, 2:], 12)  # in flight a box keeps its size
    assert not np.allclose(by_cues.boxes[:, 2:], 12)


def test_a_flight_is_tracked_only_from_the_users_confidence():
    images = [balls.picture(center) for center in PATH[:10]]
    box = Box.around(PATH[0], (12, 12))
    (trajectory,) = runs.track(images, box, settings={"uncertain_below": 0.999})
    assert np.abs(centers(trajectory.boxes) - PATH[:10]).max() < 0.5
    assert trajectory.has_status(Status.UNCERTAIN)[2:].all()


def test_a_large_ball_is_followed():
    path = np.array([[30 + 60.0 * frame, 60 + 3 * frame**2] for frame in range(8)])
    images = [balls.picture(center, radius=10) for center in path]
    assert errors(images, path, side=24).max() < 1


def test_a_hand_held_camera_is_steadied():
    shake = np.random.default_rng(0).normal(0, 4, PATH.shape).cumsum(axis=0).clip(-25, 25)
    specks = balls.COURT.copy()
    for place in np.random.default_rng(3).integers(0, 560, (300, 2)).tolist():
        cv2.circle(specks, place, 4, balls.WHITE, -1, cv2.LINE_AA)
    images = [balls.picture(*each, specks) for each in zip(PATH, shake, strict=True)]
    assert np.mean(errors(images, PATH - shake) < 2) > 0.9


def test_the_cameras_shift_is_measured_and_a_lone_ball_is_not_taken_for_it():
    first, second = (balls.picture((99, 99), shift) for shift in [(0, 0), (5.5, -3.25)])
    assert camera_step(first, second)[:2, 2] == pytest.approx((-5.5, 3.25), abs=0.2)
    first, second = (balls.picture((x, 99), scenery=0 * balls.COURT) for x in (99, 103))
    assert np.array_equal(camera_step(first, second), np.eye(3))


def test_a_ball_that_pauses_is_kept():
    path = np.vstack([PATH[:8], np.tile(PATH[8], (30, 1)), PATH[8:14]])
    images = [balls.picture(center) for center in path]
    assert errors(images, path).max() < 1


def test_a_ball_that_starts_at_rest_is_followed_once_it_is_hit():
    path = np.vstack([np.tile(PATH[0], (20, 1)), PATH[:12]])
    assert errors([balls.picture(center) for center in path], path, 14, "robust").max() < 1


def test_a_ball_that_rolls_is_followed_once_it_is_hit():
    rolling = PATH[0] + np.arange(20, 0, -1)[:, None] * (0, 1.5)
    path = np.vstack([rolling, PATH[:14]])
    assert errors([balls.picture(center) for center in path], path, 14, "robust").max() < 1


def test_a_pass_before_its_own_colour_is_filled_in_and_doubted():
    scenery = balls.COURT.copy()
    scenery[:, 290:370] = balls.WHITE
    images = [balls.picture(center, scenery=scenery) for center in PATH]
    (trajectory,) = runs.track(images, Box.around(PATH[0], (12, 12)), preset="fast")
    hidden = (PATH[:, 0] > 255) & (PATH[:, 0] < 325)
    assert trajectory.has_status(Status.UNCERTAIN)[hidden].all()
    assert np.abs(centers(trajectory.boxes) - PATH).max() < 3


def test_repeated_frames_repeat_the_box():
    path = PATH[[0, 1, 2, 3, 3, 4, 5, 6, 7, 7, 8, 9]]
    assert errors([balls.picture(center) for center in path], path).max() < 0.5


def test_a_ball_that_flies_out_is_lost():
    path = np.array([[300 + 25.0 * frame, 150] for frame in range(20)])
    images = [balls.picture(center) for center in path]
    (trajectory,) = runs.track(images, Box.around(path[0], (12, 12)), preset="fast")
    assert np.abs(centers(trajectory.boxes) - path)[:8].max() < 1
    assert runs.statuses(trajectory)[1:] == ["tracked"] * 7 + ["lost"] * 12


def test_two_balls_that_cross_keep_their_own_paths():
    rising = np.array([[60 + 18.0 * frame, 240 - 9 * frame] for frame in range(20)])
    falling = rising * (1, -1) + (0, 303)
    images = [balls.picture(pair) for pair in zip(rising, falling, strict=True)]
    boxes = [Box.around(path[0], (12, 12)) for path in (rising, falling)]
    found = [centers(each.boxes) for each in runs.track(images, *boxes, preset="fast")]
    assert np.abs(np.array(found) - [rising, falling]).max() < 4


def test_update_follows_without_hindsight_and_survives_pickling():
    images = [balls.picture(center) for center in PATH[:10]]
    tracker = create_tracker(preset="fast")
    tracker.init(images[0], Box.around(PATH[0], (12, 12)))
    for image in images[1:5]:
        tracker.update(image)
    copy = pickle.loads(pickle.dumps(tracker))
    for image, center in zip(images[5:], PATH[5:], strict=False):
        box = tracker.update(image).box
        assert box.center == pytest.approx(tuple(center), abs=1)
        assert copy.update(image).box == box


def test_a_small_target_that_appearance_follows_keeps_its_changing_size():
    truth = [(30 + 4 * frame, 60, 24 * 1.015**frame, 28 * 1.015**frame) for frame in range(30)]
    (trajectory,) = runs.track([clips.paste(clips.backdrop(), box) for box in truth], truth[0])
    assert trajectory.boxes[-1] == pytest.approx(truth[-1], abs=3)


def gauge(angle):
    """A dial with a tapered needle that has a thick tail, as a spot would be."""
    image = np.full((240, 320, 3), 110, np.uint8)
    middle = np.array([160, 120])
    cv2.circle(image, middle, 112, (236, 236, 232), -1, cv2.LINE_AA)
    for tick in np.radians(range(-225, 46, 15)):
        way = np.array([np.cos(tick), np.sin(tick)])
        cv2.line(image, *(np.rint(middle + r * way).astype(int) for r in (96, 106)), (30,) * 3, 2)
    along = np.array([np.cos(angle), np.sin(angle)])
    across = along[::-1] * (-5, 5)
    corners = middle + np.array([88 * along, -16 * along + across, -16 * along - across])
    cv2.fillPoly(image, [np.rint(16 * corners).astype(np.int32)], (30, 30, 170), cv2.LINE_AA, 4)
    return cv2.circle(image, middle, 8, (25, 25, 25), -1, cv2.LINE_AA)


@pytest.mark.parametrize("seed", range(2))
def test_the_tip_of_a_turning_needle_is_kept(seed):
    angles = np.radians(-190 + 2.2 * np.arange(70))
    tips = (160.5, 120.5) + 70 * np.column_stack([np.cos(angles), np.sin(angles)])
    images = [gauge(angle) for angle in angles]
    (trajectory,) = runs.track(images, Box.around(tips[0], (32, 32)), seed=seed)
    assert np.linalg.norm(centers(trajectory.boxes) - tips, axis=1).max() < 16  # within the box
