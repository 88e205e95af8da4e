"""Finding the cuts between shots, and how far the picture moved within one."""

import pickle
from copy import copy

import cv2
import numpy as np
import pytest

import clips
import runs
from tracker.project.cuts import find_all_cuts
from tracker.video.cuts import CutDetector

seeds = pytest.mark.parametrize("seed", range(4))


def view(seed, left=0, top=0):
    return clips.texture(seed, 640, 400, grain=14)[top : top + 240, left : left + 320]


def searched(images):
    project = runs.boxed(images)
    list(find_all_cuts(runs.Pictures(images), project))
    return project


def cuts(images):
    return searched(images).cuts


def dissolve(first, second, length):
    """Frames 6 to 4 + length are mixed. Each shot is a function of the frame."""
    weights = np.clip((np.arange(length + 11) - 5) / length, 0, 1)
    return [cv2.addWeighted(first(n), 1 - w, second(n), w, 0) for n, w in enumerate(weights)]


def plain(level):
    return np.full((240, 320, 3), level, np.uint8)


def dim(image):
    return (image.mean(axis=2, keepdims=True) * [0.08, 0.12, 0.2]).astype(np.uint8)


def upright_between_bars(image):
    return cv2.copyMakeBorder(image[:, :135], 0, 0, 146, 146, cv2.BORDER_CONSTANT)


def page(scrolled):
    image = np.full((600, 320, 3), 250, np.uint8)
    lines = np.random.default_rng(0).choice(list("abdeghkopqsuxy"), (24, 16))
    for number, letters in enumerate(lines):
        cv2.putText(image, "".join(letters), (10, 24 * number), 0, 0.6, (0, 0, 0), 1, cv2.LINE_AA)
    return image[scrolled : scrolled + 240]


def balls(frame, grain):
    rng = np.random.default_rng(frame)
    image = rng.normal(120, grain, (240, 320, 3)).astype(np.uint8)
    return cv2.circle(image, (20 + 130 * frame % 280, 100), 6, (255, 255, 255), -1)


@seeds
@pytest.mark.parametrize("look", [np.copy, dim, upright_between_bars])
def test_cuts_are_found_in_either_direction(seed, look):
    shots = (seed, 1), (seed + 10, 6), (seed + 20, 4)
    images = [look(view(scene, 3 * frame)) for scene, count in shots for frame in range(count)]
    assert cuts(images) == [1, 7]
    assert cuts(images[::-1]) == [4, 10]


@seeds
def test_a_closer_framing_of_one_scene_is_a_cut(seed):
    closer = cv2.resize(view(seed)[40:200, 53:267], (320, 240))
    assert cuts([view(seed)] * 4 + [closer] * 2) == [4]


@seeds
@pytest.mark.parametrize(
    "disturbed",
    [
        lambda seed: cv2.convertScaleAbs(view(seed), alpha=1.5, beta=60),
        lambda seed: dim(view(seed)),
        lambda seed: plain(255),
        lambda seed: plain(0),
        lambda seed: cv2.blur(view(seed, 80, 20), (15, 1)),
        lambda seed: np.hstack([view(seed + 10)[:, :150], view(seed)[:, 150:]]),
    ],
    ids=["flash", "dark", "white", "black", "jerk", "passer-by"],
)
def test_a_disturbance_within_a_shot_is_no_cut(seed, disturbed):
    assert cuts([view(seed)] * 4 + [disturbed(seed)] + [view(seed)] * 2) == []


def test_a_shot_after_blank_frames_is_a_cut_unless_it_is_the_first():
    assert cuts([plain(0), view(0), view(0), plain(0), plain(255), view(1)]) == [5]


@seeds
@pytest.mark.parametrize("length", [6, 20, 50])
def test_a_dissolve_is_one_cut_in_its_middle(seed, length):
    project = searched(dissolve(lambda n: view(seed, n // 4), lambda _: view(seed + 10), length))
    ((first, last),) = project.dissolves
    assert first == pytest.approx(6, abs=2 + length / 10)
    assert last == pytest.approx(4 + length, abs=2 + length / 10)
    assert project.cuts == [pytest.approx(5 + length / 2, abs=1 + length / 10)]


@pytest.mark.parametrize("start", [0, 30])
def test_a_run_in_either_direction_finds_the_same_dissolve(start):
    images = dissolve(lambda _: view(0), lambda _: view(1), 20)
    project = runs.boxed(images, {start: (90, 90, 40, 40)}, preset="fast", direction="both")
    runs.run(images, project)
    assert project.cuts == [pytest.approx(15, abs=2)]


@pytest.mark.parametrize("after", [0, 1])
def test_a_fade_through_black_ends_a_shot_whatever_follows(after):
    out = dissolve(lambda _: view(0), lambda _: plain(0), 12)
    (cut,) = cuts(out + dissolve(lambda _: plain(0), lambda _: view(after), 12))
    assert 17 <= cut <= 34


def test_a_scene_that_churns_more_and_more_has_no_sharp_cut():
    def churned(frame):
        share = min(frame / 20, 1)
        return cv2.addWeighted(view(0), 1 - share, view(frame + 1), share, 0)

    assert searched([churned(frame) for frame in range(28)]).found_cuts == ()


@pytest.mark.parametrize("grain", [0, 8])
def test_a_ball_over_a_plain_ground_neither_cuts_nor_shifts_the_picture(grain):
    detector = CutDetector(balls(0, grain))
    for frame in 1, 2, 5, 6:
        change = detector.change_to(balls(frame, grain))
        assert not change.is_cut
        assert change.shift == (0, 0)


@seeds
def test_the_shift_is_that_of_the_picture_and_zero_at_a_cut(seed):
    x, y = np.random.default_rng(seed).integers(-60, 60, 2)
    detector = CutDetector(view(seed, 80, 80))
    change = detector.change_to(view(seed, 80 - x, 80 - y))
    assert not change.is_cut
    assert change.shift == pytest.approx((x, y), abs=1)
    change = detector.change_to(view(seed + 10))
    assert change.is_cut
    assert change.shift == (0, 0)


def test_a_page_that_jumps_by_whole_lines_has_shifted():
    detector = CutDetector(page(0))
    change = detector.change_to(page(48))
    assert not change.is_cut
    assert change.shift == pytest.approx((0, -48), abs=1.5)


@seeds
def test_strokes_one_pixel_thick_show_the_jump_too(seed):
    rng = np.random.default_rng(seed)
    image = np.full((400, 420, 3), 250, np.uint8)
    for top in range(6, 380, 24):
        for left in range(20, 20 + 12 * rng.integers(12, 22), 12):
            letter = rng.integers(0, (9, 13), (5, 2)) + np.array([left, top])
            cv2.polylines(image, [letter], False, (20, 20, 20))
    change = CutDetector(image[:300]).change_to(image[48:348])
    assert change.shift == pytest.approx((0, -48), abs=1.5)


def test_a_pattern_that_repeats_gives_no_shift():
    tiles = np.tile(view(0)[:40, :40], (6, 9, 1))
    detector = CutDetector(tiles[:, :320])
    change = detector.change_to(tiles[:, 20:340])
    assert not change.is_cut
    assert change.shift == (0, 0)


def test_a_pickled_detector_goes_on_whatever_became_of_the_callers_array():
    image = view(0).copy()
    detector = CutDetector(image)
    image[:] = view(1)
    assert not pickle.loads(pickle.dumps(detector)).change_to(view(0)).is_cut
    assert detector.change_to(image).is_cut


def test_a_copied_detector_and_its_original_do_not_see_each_others_frames():
    still, mixing = CutDetector(view(0)), dissolve(lambda _: view(0), lambda _: view(1), 12)
    for _ in range(130):  # for longer than it remembers
        still.change_to(view(0))
    copied, found = copy(still), []
    for image in mixing:
        found.append(copied.change_to(image).is_cut)
        assert not still.change_to(view(0)).is_cut
    assert sum(found) == 1


@pytest.mark.parametrize("shape", [(1, 1), (2, 500), (500, 2)])
def test_frames_of_any_shape_are_taken(shape):
    assert cuts([cv2.resize(view(0), shape)] * 3) == []
