"""What `robust` does that `fast` cannot."""

import cv2
import numpy as np
import pytest

import clips
from tracker import create_tracker
from tracker.tracking.boxes import Box, iou
from tracker.tracking.imaging import crops

SCENE = clips.backdrop(width=480, height=320)


def follow(images, box, **settings):
    tracker = create_tracker(**settings)
    return [tracker.init(images[0], box), *map(tracker.update, images[1:])]


def last_overlap(images, truth, **settings):
    box = follow(images, truth[0], **settings)[-1].box
    return float(iou(np.array(box), np.array(truth[-1]))) if box else 0.0


def reddish(seed, width, height):
    return clips.texture(seed, width, height, (0, 0, 130), (110, 230, 255), 10)


def test_the_box_takes_in_a_side_that_comes_into_view():
    body = reddish(1, 200, 80)
    truth = [(120, 120, 80 + 3 * frame, 80) for frame in range(30)]
    images = [SCENE.copy() for _ in truth]
    for image, (x, y, width, height) in zip(images, truth, strict=True):
        image[y : y + height, x : x + width] = body[:, :width]
    assert last_overlap(images, truth) > 0.85


def test_the_box_does_not_spread_to_a_body_of_the_same_colours():
    truth = [(150 + 2 * frame, 70, 60, 70) for frame in range(60)]
    images = [
        clips.paste(clips.paste(SCENE, (x - 30, 135, 120, 150), 2), (x, *rest))
        for x, *rest in truth
    ]
    assert last_overlap(images, truth) > 0.85


def test_the_outline_pulls_still_targets_neither_left_nor_right():
    box = Box(180, 100, 90, 110)
    offsets = []
    for seed in range(1, 5):
        image = clips.paste(clips.backdrop(seed, 480, 320), box, seed)
        estimates = follow([image] * 10, box, gradient_weight=0)
        offsets += [each.box.center[0] - box.center[0] for each in estimates[4:]]
    assert np.mean(offsets) == pytest.approx(0, abs=0.6)


def test_a_target_whose_pattern_keeps_changing_is_followed():
    truth = [(100 + 6 * frame, 120 + 25 * (frame % 2), 50, 60) for frame in range(12)]
    clutter = clips.texture(9, 480, 320)
    images = [clips.paste(clutter, box, seed=frame + 1) for frame, box in enumerate(truth)]
    alone = {"outline_weight": 0, "colour_weight": 0, "flow_weight": 0, "redetect": False}
    assert last_overlap(images, truth, **alone) > 0.7


def test_a_sharp_sign_in_the_first_box_is_left_behind():
    scene = SCENE.copy()
    squares = np.random.default_rng(0).integers(2, size=(8, 10, 1)) * np.array([255, 255, 255])
    scene[96:144, 95:155] = squares.repeat(6, axis=0).repeat(6, axis=1)
    runner = clips.texture(3, 36, 60, (110, 70, 20), (200, 140, 70), 5)
    truth = [(100 + 4 * frame, 100, 50, 90) for frame in range(25)]
    images = [scene.copy() for _ in truth]
    for image, (x, *_) in zip(images, truth, strict=True):
        image[125:185, x + 7 : x + 43] = runner
    assert last_overlap(images, truth) > 0.5


def test_something_that_slowly_takes_the_targets_place_is_not_called_tracked():
    box = (200, 120, 60, 70)
    target = clips.paste(SCENE, box)
    clutter = clips.texture(5, 480, 320, 0, 255, 5)
    shares = np.minimum(1, np.arange(110) / 80)
    images = [cv2.addWeighted(target, 1 - share, clutter, share, 0) for share in shares]
    assert "tracked" not in {each.status for each in follow(images, box)[-20:]}


def test_the_network_runs_once_for_both_cues_and_rests_on_easy_frames(monkeypatch):
    tracker = create_tracker()
    tracker.init(clips.scene(0), clips.true_box(0))
    passes = []
    extract = crops.extract_features
    monkeypatch.setattr(crops, "extract_features", lambda each: passes.append(1) or extract(each))
    for frame in range(1, 21):
        tracker.update(clips.scene(frame))
    assert 5 <= len(passes) <= 8


@pytest.mark.parametrize(("first_x", "cropped"), [(6, True), (-8, False)])
def test_the_box_is_the_visible_part_if_the_users_was(first_x, cropped):
    images = [clips.paste(SCENE, (first_x - 2 * frame, 100, 60, 70)) for frame in range(9)]
    left = follow(images, (first_x, 100, 60, 70))[-1].box.x
    assert left == 0 if cropped else left < -10
