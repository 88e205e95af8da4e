"""Targets that look the same, on generated clips."""

import importlib
import itertools
from pathlib import Path

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clips
import runs
from tracker import Status
from tracker.project.planning import plan_again
from tracker.running.crowds import Crowds
from tracker.tracking.adaptive.old_course import OldCourse
from tracker.tracking.boxes import iou
from tracker.tracking.identity import company
from tracker.tracking.identity.claims import Claim, Sight, settle
from tracker.tracking.identity.course import Course
from tracker.tracking.identity.places import SAME_WITHIN, Place, Size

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


@pytest.fixture
def no_second_thoughts(monkeypatch):
    """Going back to an old course would make up for what a test has switched off."""
    monkeypatch.setattr(OldCourse, "look", lambda *_: None)


def stand_alone(monkeypatch):
    monkeypatch.setattr(Crowds, "settle", lambda *_: None)
    monkeypatch.setattr(company, "_MOST_LOOK_ALIKES", 0)


CROSSING = path((74, 70), (3, 0), 44), path((206, 74), (-3, 0), 44)
OVERTAKING = path((80, 70), (2, 0.2)), path((10, 66), (6, 0.4))


@pytest.mark.parametrize(("paths", "preset"), [(CROSSING, "robust"), (OVERTAKING, "fast")])
def test_twins_keep_their_identities(paths, preset, monkeypatch, no_second_thoughts):
    images = twins(*paths)
    monkeypatch.setattr(company, "_MOST_LOOK_ALIKES", 0)  # so that only knowing of each other helps
    behind, in_front = runs.track(images, *(each[0] for each in paths), preset=preset)
    assert end_right([behind, in_front], paths)
    covered = iou(*paths) > 0.65
    assert not (behind.has_status(Status.TRACKED) & in_front.has_status(Status.TRACKED))[
        covered
    ].any()
    assert runs.statuses(behind)[-1] == runs.statuses(in_front)[-1] == "tracked"
    stand_alone(monkeypatch)
    assert not end_right(runs.track(images, *(each[0] for each in paths), preset=preset), paths)


def test_a_single_target_remembers_a_twin_that_passes_in_front(monkeypatch, no_second_thoughts):
    images = twins(*CROSSING)
    assert end_right(runs.track(images, CROSSING[0][0]), CROSSING)
    stand_alone(monkeypatch)
    assert not end_right(runs.track(images, CROSSING[0][0]), CROSSING)


@pytest.mark.parametrize("boxed", [1, 2])
def test_a_search_does_not_take_the_twin_while_the_target_hides(boxed):
    paths = path((10, 20), (5, 0), 45), path((250, 130), (-1, 0), 45)
    images = twins(*paths, shelter=((90, 5), (190, 80)))
    trajectories = runs.track(images, *(each[0] for each in paths[:boxed]))
    assert trajectories[0].has_status(Status.LOST)[18:28].all()
    assert end_right(trajectories, paths)


def test_a_target_that_is_carried_off_or_swapped_goes_back_to_its_old_course(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "scripts")
    scene = importlib.import_module("look_alikes").make_scene(236)
    paths = scene.boxes
    images = [scene.image(frame) for frame in range(paths.shape[1])]
    assert end_right(runs.track(images, *paths[:, 0]), paths)
    monkeypatch.setattr(OldCourse, "look", lambda *_: None)
    assert not end_right(runs.track(images, *paths[:, 0]), paths)


@pytest.mark.parametrize(("confidence", "remembered"), [(0.9, True), (0.05, False)])
def test_a_tracker_that_has_slipped_takes_nothing_for_a_look_alike(confidence, remembered):
    place = Place(np.array([50.0, 50.0]), Size(30))
    sights = [Sight(place.position, 0.9), Sight(np.array([95.0, 50.0]), 0.8)]
    among_others = company.Company(place)
    settle(among_others.claims(sights, is_lost=False, has_strayed=False))
    among_others.record(place, 0.9, confidence)
    assert among_others.has_look_alikes is remembered


def test_tracking_one_target_again_knows_where_the_other_is(monkeypatch):
    monkeypatch.setattr(company, "_MOST_LOOK_ALIKES", 0)
    images = twins(*CROSSING)
    project = runs.boxed(images, CROSSING[0][0], CROSSING[1][0], preset="fast")
    in_front = runs.run(images, project)[1].rows.copy()
    again = runs.run(images, project, plan_again(project, 1, 0))
    assert end_right(again, CROSSING)
    assert again[1].rows.tobytes() == in_front.tobytes()


def test_twins_that_merge_and_stop_are_doubted_when_they_part():
    gap = np.concatenate([np.linspace(60, 0, 16), np.zeros(30), np.linspace(0, 60, 16)])
    paths = [path((140, 80), (0, 0), 62) for _ in range(2)]
    paths[0][:16, 0] -= gap[:16]
    paths[1][:16, 0] += gap[:16]
    paths[0][16:, 1] -= gap[16:]
    paths[1][16:, 1] += gap[16:]
    for trajectory in runs.track(twins(*paths), paths[0][0], paths[1][0], preset="fast"):
        assert not trajectory.has_status(Status.TRACKED)[50:58].all()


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


def test_a_steady_course_is_carried_on_while_unseen():
    course = Course(np.array([10.0, 20.0]), 30)
    for frame in range(1, 31):
        course.advance()
        if frame <= 20:
            course.see(np.array([10 + 3 * frame, 20 - frame]), 30, clarity=1)
            seen_spread = course.spread
    assert course.position == pytest.approx((100, -10), abs=0.05)
    assert course.spread > seen_spread


points = st.tuples(st.floats(0, 120), st.floats(0, 120)).map(np.array)


@given(st.lists(points, min_size=2, max_size=5), st.lists(points, max_size=5))
def test_no_thing_is_ever_granted_twice(expected, things):
    apart = all(
        np.linalg.norm(a - b) > 30 * SAME_WITHIN for a, b in itertools.combinations(things, 2)
    )
    sights = [Sight(thing, 0.9) for thing in (things if apart else things[:1])]
    claims = [Claim(place, 5.0, Size(30), sights) for place in expected]
    settle(claims)
    granted = [id(claim.granted) for claim in claims if claim.granted]
    assert len(granted) == len(set(granted))


def test_the_assignment_is_joint_and_not_first_come():
    left, right = Sight(np.array([0.0, 0]), 1.0), Sight(np.array([40.0, 0]), 1.0)
    vague = Claim(np.array([22.0, 0]), 20.0, Size(30), [right, left])
    exact = Claim(np.array([40.0, 0]), 2.0, Size(30), [right, left])
    settle([vague, exact])
    assert vague.granted is left
    assert exact.granted is right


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
