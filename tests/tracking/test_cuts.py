"""Noticing cuts, and telling the target from what else turns up after one, or after a loss."""

import copy

import cv2
import numpy as np
import pytest

import clips
import runs
from tracker import Status, create_tracker
from tracker.tracking.adaptive import recovery
from tracker.tracking.adaptive.recollection import Recollection
from tracker.tracking.boxes import Box, iou
from tracker.tracking.identity.places import Place
from tracker.tracking.imaging.cuts import CutWatch

STREET = clips.texture(4, 700, 300, (90, 40, 0), (250, 200, 110), 30)
ELSEWHERE = clips.texture(7, 480, 300, (0, 90, 0), (70, 250, 130), 30)
TARGET = Box(240, 120, 36, 44)
START = Box(380, 40, 36, 44)
BACK = Box(60, 200, 36, 44)


def is_cut(before, after):
    return CutWatch(before.copy()).is_cut(after.copy())


def test_a_cut_is_noticed_and_a_pan_or_a_dimming_is_not():
    scene, other = (clips.texture(seed, 700, 360, grain=90) for seed in (1, 2))
    first = scene[:, :640]
    assert is_cut(first, other[:, :640])
    assert not is_cut(first, scene[:, 20:660])
    assert not is_cut(first, cv2.convertScaleAbs(first, alpha=0.5))


def test_colours_tell_a_swing_of_the_camera_from_a_cut_to_a_similar_layout():
    scene = clips.texture(1, 900, 360, (90, 40, 0), (250, 200, 110), 90)
    swung = scene[:, 55:695]
    recoloured = swung[..., ::-1]
    assert not is_cut(scene[:, :640], swung)
    assert is_cut(scene[:, :640], recoloured)


def test_the_targets_surroundings_are_found_in_a_shifted_view_and_not_in_another_scene():
    street = clips.paste(STREET, TARGET)
    recollection = Recollection(street[:, :480], [Place.of(TARGET)])
    x, y = TARGET.center
    assert recollection.place_in(street[:, 150:630]) == pytest.approx((x - 150, y), abs=4)
    assert recollection.place_in(ELSEWHERE) is None


def test_after_a_cut_back_the_target_is_told_from_its_twin_by_its_surroundings(monkeypatch):
    street = clips.paste(STREET, TARGET)
    # The camera has panned, so a twin now stands where the target was in the frame.
    later = clips.paste(street[:, 170:650], TARGET)
    images = [street[:, :480].copy()] * 6 + [ELSEWHERE] * 10 + [later] * 8
    moved = np.subtract(TARGET, (170, 0, 0, 0))
    (trajectory,) = runs.track(images, TARGET)
    assert trajectory.has_status(Status.LOST)[6:16].all()
    assert (iou(trajectory.boxes[16:], moved) > 0.7).all()

    monkeypatch.setattr(Recollection, "place_in", lambda *_: None)
    assert not iou(runs.track(images, TARGET)[0].boxes[-1], moved) > 0.1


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


def test_a_weak_find_gives_way_to_the_target_when_that_shows_up(monkeypatch):
    images = stranger_and_then_target()
    assert iou(runs.track(images, START)[0].boxes[-1], np.array(BACK)) > 0.7
    monkeypatch.setattr(recovery, "_PROBATION", 0)
    assert iou(runs.track(images, START)[0].boxes[-1], np.array(TARGET)) > 0.7


def test_a_first_find_can_be_disowned_but_not_the_one_that_corrects_it():
    images = stranger_and_then_target()
    tracker = create_tracker()
    tracker.init(images[0], START)
    for image in images[1:32]:
        tracker.update(image)
    assert copy.deepcopy(tracker).disown()
    for image in images[32:]:
        tracker.update(image)
    assert not tracker.disown()


def test_a_fair_match_in_another_scene_is_not_taken_for_the_target(monkeypatch):
    first = clips.paste(STREET[:, :480], TARGET)
    images = [first] * 6 + [blend_of_target(ELSEWHERE, 0.35)] * 12
    assert runs.track(images, TARGET)[0].has_status(Status.LOST)[6:].all()
    monkeypatch.setattr(recovery.Recovery, "_is_strange", lambda *_: False)
    assert not runs.track(images, TARGET)[0].has_status(Status.LOST)[-1]


def test_the_target_itself_is_followed_into_another_scene():
    moved = Box(90, 60, 36, 44)
    images = [clips.paste(STREET[:, :480], TARGET)] * 6 + [clips.paste(ELSEWHERE, moved)] * 24
    assert iou(runs.track(images, TARGET)[0].boxes[-1], np.array(moved)) > 0.7
