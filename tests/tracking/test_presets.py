import pickle
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest

import clips
from tracker import create_tracker, open_video
from tracker.base.assets import DEMO_TRUTH, DEMO_VIDEO
from tracker.hybrids import HYBRIDS
from tracker.project.importing.truth import read_truth
from tracker.tracking.boxes import center_error, centers, iou

WIDE = clips.backdrop(width=640, height=360)


def follow(images, box, name="pf-de", **settings):
    tracker = create_tracker(name, **settings)
    return [tracker.init(images[0], box), *map(tracker.update, images[1:])]


def boxes_of(estimates):
    return np.array([each.box or [np.nan] * 4 for each in estimates])


@pytest.fixture(params=["robust", "fast"])
def preset(request):
    return request.param


def test_follows_to_a_fraction_of_a_pixel(preset):
    truth = np.array([[100 + 0.37 * n, 90 - 0.21 * n, 50, 60] for n in range(30)])
    images = [clips.paste(WIDE, box) for box in truth]
    found = [boxes_of(follow(images, truth[0], preset=preset, seed=seed)) for seed in range(3)]
    assert center_error(np.array(found), truth).mean() < 0.35


@pytest.mark.parametrize("growth", [(1.012, 1.012), (0.99, 0.99), (1.008, 1.0)])
def test_follows_scale_and_aspect(growth, preset):
    sizes = np.array([50, 60]) * np.power.outer(growth, np.arange(50)).T
    truth = np.hstack([(300, 180) - sizes / 2, sizes])
    found = boxes_of(follow([clips.paste(WIDE, box) for box in truth], truth[0], preset=preset))
    assert found[-1, 2:] == pytest.approx(sizes[-1], rel=0.1)


def test_a_fast_steady_target_is_anticipated(preset):
    xs = 10 + np.cumsum(np.minimum(np.arange(22) * 3, 38))
    truth = np.array([[x, 150, 20, 24] for x in xs], float)
    found = boxes_of(
        follow([clips.paste(WIDE, box) for box in truth], truth[0], redetect=False, preset=preset)
    )
    assert center_error(found, truth).max() < 4


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("name", ["pf-de", "pf-immune"])
def test_leaving_is_lost_and_a_return_elsewhere_is_found(name, grey, preset):
    here, there = (60, 60, 36, 44), (480, 250, 36, 44)
    images = [clips.paste(WIDE, here)] * 15 + [WIDE] * 20 + [clips.paste(WIDE, there)] * 25
    estimates = follow(
        [cv2.cvtColor(i, cv2.COLOR_BGR2GRAY) for i in images] if grey else images,
        here,
        name,
        preset=preset,
    )
    assert {each.status for each in estimates[22:35]} == {"lost"}
    assert np.ptp([each.particles[:, 0] for each in estimates[22:35]]) > 400
    assert (iou(boxes_of(estimates[-5:]), np.array(there)) > 0.7).all()


def test_nothing_is_learnt_in_the_dark(preset):
    image, box = clips.paste(WIDE, (60, 60, 36, 44)), (60, 60, 36, 44)
    estimates = follow([image] * 10 + [0 * image] * 60 + [image] * 2, box, preset=preset)
    assert estimates[-1].confidence > 0.9
    assert estimates[-1].box == pytest.approx(estimates[9].box, abs=1.5)


def test_a_look_alike_does_not_steal_a_tracked_target(preset):
    twin = clips.paste(WIDE, (400, 200, 36, 44))
    truth = np.array([clips.true_box(n) for n in range(30)])
    found = boxes_of(follow([clips.paste(twin, box) for box in truth], truth[0], preset=preset))
    assert iou(found, truth).min() > 0.8


def test_the_likelihood_map_peaks_on_the_target(preset):
    estimate = follow([clips.scene(0), clips.scene(3)], clips.true_box(0), preset=preset)[-1]
    values, to_frame = estimate.likelihood
    bright = np.argwhere(values == values.max()).mean(axis=0)[::-1] + 0.5
    assert to_frame @ (*bright, 1) == pytest.approx(centers(clips.true_box(3)), abs=1.5)


def test_the_demo_is_doubted_behind_the_pillar_and_followed_beyond_it(preset):
    truth = read_truth(DEMO_TRUTH)
    estimates = follow([frame.image for frame in open_video(DEMO_VIDEO)], truth[0], preset=preset)
    hidden = np.abs(truth[:, 0] + truth[:, 2] / 2 - 407) < 10
    assert "tracked" not in {estimates[frame].status for frame in np.flatnonzero(hidden)}
    overlaps = iou(boxes_of(estimates), truth)
    assert min(overlaps[:90].min(), overlaps[-20:].min()) > 0.75


@pytest.mark.parametrize("kind", ["robust", "fast", "classic"])
@pytest.mark.parametrize("name", HYBRIDS)
def test_a_copy_pickled_in_mid_run_goes_on_to_give_the_same_boxes(name, kind):
    images = [clips.scene(frame) for frame in range(12)]
    images[6:9] = [clips.backdrop()] * 3  # so that one copy is made during a search
    tracker = create_tracker(name, kind)
    tracker.init(images[0], clips.true_box(0))
    copies = []
    for frame, image in enumerate(images[1:], start=1):
        if frame in (2, 8):
            copies.append(pickle.loads(pickle.dumps(tracker)))
        estimate = tracker.update(image)
        for copy in copies:
            same = copy.update(image)
            assert (same.box, same.confidence) == (estimate.box, estimate.confidence)


def test_trackers_on_several_threads_give_what_one_gives_alone(preset):
    images = [clips.scene(frame) for frame in range(8)]

    def boxes(_):
        return [each.box for each in follow(images, clips.true_box(0), preset=preset)]

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(boxes, range(3))) == [boxes(0)] * 3


def test_a_caller_may_reuse_its_image_buffer(preset):
    images = [clips.scene(frame) for frame in range(8)]
    expected = [each.box for each in follow(images, clips.true_box(0), preset=preset)]
    tracker = create_tracker(preset=preset)
    buffer = images[0].copy()
    found = [tracker.init(buffer, clips.true_box(0)).box]
    for image in images[1:]:
        buffer[:] = image
        found.append(tracker.update(buffer).box)
    assert found == expected
