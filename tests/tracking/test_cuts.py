"""Telling the target from what else turns up after a cut, a jump of the picture, or a loss."""

import cv2
import numpy as np
import pytest

import clips
import runs
from tracker import Status
from tracker.tracking.boxes import Box, centers, iou
from tracker.video import cuts

STREET = clips.texture(4, 700, 300, (90, 40, 0), (250, 200, 110), 30)
ELSEWHERE = clips.texture(7, 480, 300, (0, 90, 0), (70, 250, 130), 30)
TARGET = Box(240, 120, 36, 44)
START = Box(380, 40, 36, 44)
BACK = Box(60, 200, 36, 44)


def test_after_a_cut_back_the_target_is_told_from_its_twin_by_its_surroundings():
    street = clips.paste(STREET, TARGET)
    # The camera has panned, so a twin now stands where the target was in the frame.
    later = clips.paste(street[:, 150:630], TARGET)
    images = [street[:, :480].copy()] * 6 + [ELSEWHERE] * 10 + [later] * 14
    moved = np.subtract(TARGET, (150, 0, 0, 0))
    (trajectory,) = runs.track(images, TARGET)
    assert trajectory.has_status(Status.LOST)[6:16].all()
    assert (iou(trajectory.boxes[-3:], moved) > 0.7).all()
    assert not (trajectory.has_status(Status.TRACKED) & (iou(trajectory.boxes, moved) < 0.1))[
        16:
    ].any()


def blend_of_target(scene, share):
    """Something at the target's place that is partly the target, and partly a stranger."""
    stranger = clips.paste(scene, TARGET, seed=5)[..., ::-1]
    x, y, width, height = TARGET
    image = clips.paste(scene, TARGET)
    inside = np.s_[y : y + height, x : x + width]
    image[inside] = share * image[inside] + (1 - share) * stranger[inside]
    return image


def stranger_and_then_target():
    """The target leaves START. A stranger appears on frame 10, and the target at BACK on frame 32."""
    scene = STREET[:, :480]
    with_stranger = blend_of_target(scene, 0.45)
    images = [clips.paste(scene, START)] * 4 + [scene] * 6 + [with_stranger] * 22
    return images + [clips.paste(with_stranger, BACK)] * 26


def test_a_weak_find_gives_way_to_the_target_when_that_shows_up():
    assert iou(runs.track(stranger_and_then_target(), START)[0].boxes[-1], np.array(BACK)) > 0.7


@pytest.mark.parametrize("seed", range(2))
def test_a_fair_match_in_another_scene_is_not_tracked(seed):
    first = clips.paste(STREET[:, :480], TARGET)
    images = [first] * 6 + [blend_of_target(ELSEWHERE, 0.35)] * 12
    assert not runs.track(images, TARGET, seed=seed)[0].has_status(Status.TRACKED)[6:].any()


def test_the_target_itself_is_followed_into_another_scene():
    moved = Box(90, 60, 36, 44)
    images = [clips.paste(STREET[:, :480], TARGET)] * 6 + [clips.paste(ELSEWHERE, moved)] * 24
    assert iou(runs.track(images, TARGET)[0].boxes[-1], np.array(moved)) > 0.7


def page_of_text(scrolled):
    page = np.full((700, 420, 3), 250, np.uint8)
    for line in range(28):
        text = f"{line * 37 % 100:02} value {line * 7919 % 10000:04} {'is kept in here'[: line * 7 % 16]}"
        cv2.putText(page, text, (20, 24 * line + 20), cv2.FONT_HERSHEY_SIMPLEX, 0.6, (20, 20, 20))
    return page[scrolled : scrolled + 300].copy()


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("preset", ["robust", "fast"])
def test_a_word_is_followed_when_the_page_jumps_by_whole_lines(preset, seed):
    scrolls = 48 * (np.arange(32) // 8)
    (trajectory,) = runs.track(
        list(map(page_of_text, scrolls)), (45, 221, 100, 19), preset=preset, seed=seed
    )
    is_right = np.abs(centers(trajectory.boxes)[:, 1] - (230.5 - scrolls)) < 4
    assert is_right[trajectory.has_status(Status.TRACKED)].all()
    assert is_right[3::4].all()


def test_cuts_are_looked_for_once_however_many_trackers_there_are(monkeypatch):
    looked = []
    sampled = cuts.sampled
    monkeypatch.setattr(cuts, "sampled", lambda image: looked.append(1) or sampled(image))
    images = [clips.scene(frame) for frame in range(20)]
    runs.track(images, clips.true_box(0), trackers=("pf", "pf-de", "pf-pso"), preset="fast")
    assert len(looked) <= len(images) + 3
