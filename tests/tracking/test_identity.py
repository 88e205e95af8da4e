"""Targets that look the same, on generated clips."""

import importlib
from pathlib import Path

import cv2
import numpy as np
import pytest

import clips
import runs
from tracker import Status, create_tracker
from tracker.project.planning import plan_again
from tracker.tracking.boxes import iou

SCENE = clips.backdrop(width=320, height=200)


def path(start, velocity, frames=36):
    corners = np.add(start, np.outer(range(frames), velocity))
    return np.column_stack([corners, np.tile((36.0, 44.0), (frames, 1))])


def twins(*paths, shelter=None):
    """The later path is in front."""
    images = []
    for boxes in zip(*paths, strict=True):
        image = SCENE
        for box in boxes:
            image = clips.paste(image, box)
        images.append(cv2.rectangle(image, *shelter, (128, 128, 128), -1) if shelter else image)
    return images


def end_right(trajectories, paths):
    pairs = zip(trajectories, paths, strict=False)
    return all(iou(each.boxes[-1], truth[-1]) > 0.6 for each, truth in pairs)


CROSSING = path((74, 70), (3, 0), 44), path((206, 74), (-3, 0), 44)
OVERTAKING = path((80, 70), (2, 0.2)), path((10, 66), (6, 0.4))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(("paths", "preset"), [(CROSSING, "robust"), (OVERTAKING, "fast")])
def test_twins_keep_their_identities(paths, preset, seed):
    boxes = [each[0] for each in paths]
    behind, in_front = runs.track(twins(*paths), *boxes, preset=preset, seed=seed)
    assert end_right([behind, in_front], paths)
    assert runs.statuses(behind)[-1] == runs.statuses(in_front)[-1] == "tracked"


@pytest.mark.parametrize("seed", range(2))
def test_a_single_target_remembers_a_twin_that_passes_in_front(seed):
    assert end_right(runs.track(twins(*CROSSING), CROSSING[0][0], seed=seed), CROSSING)


def test_a_lone_boxed_target_mostly_survives_a_meeting_with_one_twin(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    look_alikes = importlib.import_module("look_alikes")
    right = 0
    for scene in map(look_alikes.make_scene, range(0, 24, 4)):  # those with two targets
        images = [scene.image(frame) for frame in range(look_alikes.FRAMES)]
        right += end_right(runs.track(images, scene.boxes[0, 0]), scene.boxes)
    assert right >= 5


def test_a_twin_that_comes_near_is_shown_as_a_distractor():
    tracker = create_tracker()
    images = twins(*CROSSING)
    tracker.init(images[0], CROSSING[0][0])
    estimates = [tracker.update(image) for image in images[1:17]]
    assert not estimates[0].distractors
    (distractor,) = estimates[-1].distractors
    assert iou(np.array(distractor), CROSSING[1][16]) > 0.6


@pytest.mark.parametrize("boxed", [1, 2])
def test_a_search_does_not_take_the_twin_while_the_target_hides(boxed):
    paths = path((10, 20), (5, 0), 45), path((250, 130), (-1, 0), 45)
    images = twins(*paths, shelter=((90, 5), (190, 80)))
    trajectories = runs.track(images, *(each[0] for each in paths[:boxed]))
    assert trajectories[0].has_status(Status.LOST)[18:28].all()
    assert end_right(trajectories, paths)


def test_tracking_one_target_again_knows_where_the_other_is():
    images = twins(*CROSSING)
    project = runs.boxed(images, CROSSING[0][0], CROSSING[1][0], preset="fast")
    in_front = runs.run(images, project)[1].rows.copy()
    again = runs.run(images, project, plan_again(project, 1, 0))
    assert end_right(again, CROSSING)
    assert again[1].rows.tobytes() == in_front.tobytes()


def test_twins_that_merge_and_stop_are_not_both_tracked_and_part_again():
    gap = np.concatenate([np.linspace(60, 0, 16), np.zeros(30), np.linspace(0, 60, 16)])
    paths = [path((140, 80), (0, 0), 62) for _ in range(2)]
    paths[0][:16, 0] -= gap[:16]
    paths[1][:16, 0] += gap[:16]
    paths[0][16:, 1] -= gap[16:]
    paths[1][16:, 1] += gap[16:]
    first, second = runs.track(twins(*paths), paths[0][0], paths[1][0], preset="fast")
    assert not (first.has_status(Status.TRACKED) & second.has_status(Status.TRACKED))[16:46].any()
    assert iou(first.boxes[-1], second.boxes[-1]) == 0


def test_two_tall_targets_side_by_side_still_change_their_size():
    widths = 26 * 1.01 ** np.arange(24)
    paths = [np.array([(160 + side * w, 40, w, 3 * w) for w in widths]) for side in (-1.1, 0.1)]
    images = [clips.paste(clips.paste(SCENE, a), b, seed=2) for a, b in zip(*paths, strict=True)]
    for trajectory, truth in zip(runs.track(images, paths[0][0], paths[1][0]), paths, strict=True):
        assert trajectory.boxes[-1, 3] == pytest.approx(truth[-1, 3], rel=0.08)


def test_two_boxes_drawn_on_one_thing_both_follow_it():
    truth = CROSSING[0][:12]
    for trajectory in runs.track(twins(truth), truth[0], truth[0] + 1, preset="fast"):
        assert trajectory.has_status(Status.TRACKED)[1:].all()


@pytest.mark.parametrize("seed", range(3))
def test_a_plain_animal_is_regained_whole_as_it_creeps_out_of_a_shelter(seed):
    images = []
    for frame in range(50):
        image = np.full((140, 200, 3), 200, np.uint8)
        for center in (20 + 3 * frame, 40), (150 - frame, 110):
            cv2.ellipse(image, center, (12, 7), 0, 0, 360, (30, 30, 30), -1)
        images.append(cv2.rectangle(image, (72, 20), (122, 60), (125, 125, 125), -1))
    (trajectory,) = runs.track(images, (8, 33, 25, 15), seed=seed)
    assert trajectory.has_status(Status.LOST)[23:30].all()
    assert trajectory.boxes[-1] == pytest.approx((155, 33, 25, 15), abs=3)


def passed_by(box, pattern):
    """A larger stranger, of another tint, walks by in front of the target."""
    behind = clips.paste(SCENE, box)
    for frame in range(60):
        place = box + np.array([2.5 * (frame - 25) - 3, -3, 6, 6])
        image = clips.paste(behind, place, seed=pattern)
        x, y, width, height = place.round().astype(int)
        stranger = image[y : y + height, x : x + width]
        stranger[:] = cv2.addWeighted(stranger, 0.5, stranger[..., [1, 2, 0]], 0.5, 0)
        yield image


@pytest.mark.parametrize("pattern", [1, 2])
def test_a_passer_by_does_not_keep_the_box(pattern):
    box = np.array([140.0, 80, 40, 48])
    (trajectory,) = runs.track(list(passed_by(box, pattern)), box)
    overlaps = np.nan_to_num(iou(trajectory.boxes, box))
    assert overlaps[-5:].min() > 0.7
    assert not (trajectory.has_status(Status.TRACKED) & (overlaps < 0.1)).any()
