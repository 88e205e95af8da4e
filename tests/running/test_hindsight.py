"""Searching, revising earlier frames, and joining the passes between two keyframes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clips
import runs
from tracker import Estimate, Status
from tracker.project import edits
from tracker.project.planning import plan_again, plan_all
from tracker.project.reviewing import next_doubtful
from tracker.running.hindsight.joining import join
from tracker.running.hindsight.log import Log
from tracker.running.legs import frames_to_visit, passes_of
from tracker.tracking.boxes import Box, center_error, iou

WIDE = clips.backdrop(width=640, height=360)
HERE, THERE = (60, 60, 36, 44), (480, 250, 36, 44)


@pytest.mark.parametrize("setup", [{}, {"step": 2}, {"direction": "backwards"}])
def test_a_target_that_returns_is_found_soon_in_any_order_of_frames(setup):
    images = [clips.paste(WIDE, HERE)] * 6 + [WIDE] * 10 + [clips.paste(WIDE, THERE)] * 24
    backwards = "direction" in setup
    order = -1 if backwards else 1
    (trajectory,) = runs.track(images[::order], {39 * backwards: HERE}, preset="fast", **setup)
    boxes = trajectory.boxes[::order]
    assert np.isnan(boxes[14]).all()
    assert (iou(boxes[22 :: setup.get("step", 1)], np.array(THERE)) > 0.7).all()


@pytest.mark.parametrize("growth", [0.6, 1.6])
def test_a_target_that_returns_at_another_size_is_found(growth):
    scene = WIDE[:200, :320]
    back = Box.around((230, 130), np.multiply(HERE[2:], growth))
    images = [clips.paste(scene, HERE)] * 3 + [scene] * 8 + [clips.paste(scene, back)] * 30
    assert iou(runs.track(images, HERE)[0].boxes[-1], np.array(back)) > 0.6


@pytest.mark.parametrize("preset", ["robust", "fast"])
@pytest.mark.parametrize("speed", [0, 3])
def test_what_was_there_all_along_is_not_taken_for_a_target_that_leaves(speed, preset):
    scene = WIDE[:200, :320]
    others = [clips.paste(scene, (260 - speed * frame, 130, 36, 44)) for frame in range(40)]
    images = [clips.paste(image, HERE) for image in others[:6]] + others[6:]
    for seed in range(4):
        assert (
            runs.track(images, HERE, preset=preset, seed=seed)[0].has_status(Status.LOST)[9:].all()
        )


def test_at_a_very_different_size_the_target_is_tracked_and_a_stranger_is_not():
    scene = WIDE[:200, :320]
    larger = Box.around((220, 110), np.multiply(HERE[2:], 2.3))
    before = [clips.paste(scene, HERE)] * 3 + [scene] * 8
    with_target = before + [clips.paste(scene, larger)] * 30
    with_stranger = before + [clips.paste(scene, larger, seed=3)] * 30
    assert runs.track(with_target, HERE)[0].has_status(Status.TRACKED)[-1]
    assert not runs.track(with_stranger, HERE)[0].has_status(Status.TRACKED)[3:].any()


def log_of(frames, xs, confidence=0.9):
    log = Log(np.array(frames))
    for row, x in enumerate(xs):
        lost = Estimate(None, 0.0, Status.LOST)
        log.put(row, lost if x is None else Estimate(Box(x, 0, 20, 20), confidence, Status.TRACKED))
    return log


def joined(forward, backward):
    """From the left edges that the passes give for frames 0 to n − 1, and for 1 to n."""
    count = len(forward)
    estimates = join(log_of(range(count), forward), log_of(range(count, 0, -1), backward[::-1]))
    return [estimates[frame] for frame in range(1, count)]


def test_two_passes_that_drift_alike_are_joined_on_the_truth():
    # The truth stays at 0. Each pass drifts by 0.2 a frame, in opposite directions.
    estimates = joined([0.2 * n for n in range(20)], [-0.2 * (20 - n) for n in range(1, 21)])
    assert [each.box.x for each in estimates] == pytest.approx([0] * 19, abs=1e-9)
    assert {each.status for each in estimates} == {"tracked"}


def test_a_pass_that_strays_is_overruled_and_the_frames_are_doubted():
    estimates = joined([0] * 8 + [100] * 12, [0] * 20)
    assert [each.box.x for each in estimates] == [0] * 19
    assert [each.status for each in estimates] == ["tracked"] * 7 + ["uncertain"] * 12


def test_each_pass_covers_for_the_other_where_it_is_lost():
    estimates = joined([0] * 6 + [None] * 14, [None] * 11 + [50] * 9)
    assert [each.box and each.box.x for each in estimates] == [0] * 5 + [None] * 6 + [50] * 8


@given(st.lists(st.tuples(*[st.none() | st.floats(0, 60)] * 2), min_size=1, max_size=12))
def test_a_joined_box_lies_between_the_passes_and_disagreement_is_never_tracked(pairs):
    forward, backward = zip(*pairs, strict=True)
    for estimate, pair in zip(joined([0, *forward], [*backward, 0]), pairs, strict=True):
        given_xs = [x for x in pair if x is not None]
        if estimate.box:
            assert min(given_xs) - 1e-9 <= estimate.box.x <= max(given_xs) + 1e-9
        if len(given_xs) == 2 and np.ptp(given_xs) > 12:
            assert estimate.status == "uncertain"


def test_a_correction_improves_earlier_frames_but_only_once_they_are_tracked_again():
    truth = np.array([Box.around((120, 80), (36 + frame, 44 + frame)) for frame in range(20)])
    images = [clips.paste(clips.backdrop(), box) for box in truth]
    project = runs.boxed(images, truth[0], preset="fast", settings={"shape_noise": 0})
    before = runs.run(images, project)[0].boxes.copy()
    edits.set_keyframe(project, 1, 19, Box(*truth[19]))
    assert np.array_equal(project.tracks()[0].trajectory.boxes[:19], before[:19])

    after = runs.run(images, project, plan_again(project, 1, 19))[0].boxes
    assert iou(before, truth).min() < 0.55
    assert iou(after, truth).min() > 0.8
    assert np.abs(np.diff(after, axis=0)).max() < 3


def test_next_doubt_goes_to_where_the_passes_disagree():
    scene = clips.paste(clips.paste(WIDE, HERE), THERE, seed=2)
    project = runs.boxed([scene] * 12, {0: HERE, 11: THERE}, preset="fast")
    (trajectory,) = runs.run([scene] * 12, project)
    assert trajectory.has_status(Status.UNCERTAIN)[1:11].all()
    assert next_doubtful(project, 1, 0) == 1
    nearest = np.minimum(*(center_error(trajectory.boxes, np.array(box)) for box in (HERE, THERE)))
    assert nearest.max() < 2


def test_a_stretch_is_finished_both_ways_before_the_next_is_begun():
    project = runs.boxed([WIDE] * 30, {5: HERE, 14: HERE}, direction="both", step=2)
    legs = plan_all(project)
    assert [[leg.frames.tolist() for leg in group] for group in passes_of(legs)] == [
        [[5, 7, 9, 11, 13]],
        [[14, 13, 11, 9, 7]],
        [[14, 16, 18, 20, 22, 24, 26, 28]],
        [[5, 3, 1]],
    ]
    assert frames_to_visit(legs) == 21


@pytest.mark.parametrize("is_back_sure", [False, True])
def test_each_shot_belongs_to_the_pass_from_its_own_keyframe(is_back_sure):
    """The cut is just before the second keyframe. The backward pass is slow to find the target."""
    forward = log_of(range(6), [40] * 6)
    backward = log_of(range(6, 0, -1), [235, None, *[44 if is_back_sure else 150] * 4])
    backward.cuts_crossed[1:] = 1
    backward.sure[1:] &= is_back_sure
    estimates = join(forward, backward).values()
    assert [(each.box, each.status) for each in estimates] == [((40, 0, 20, 20), "tracked")] * 5


def test_the_frame_before_a_cut_with_a_keyframe_on_it_stays_tracked():
    other_shot = clips.backdrop(seed=5, width=640, height=360)
    images = [clips.paste(WIDE, HERE)] * 8 + [clips.paste(other_shot, THERE)] * 2
    (trajectory,) = runs.track(images, {0: HERE, 8: THERE}, preset="fast")
    assert (iou(trajectory.boxes[:8], np.array(HERE)) > 0.8).all()
