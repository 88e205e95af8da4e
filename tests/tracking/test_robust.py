import cv2
import numpy as np
import pytest

import clips
from tracker import create_tracker, open_video
from tracker.base.assets import DEMO_TRUTH, DEMO_VIDEO
from tracker.project.truth import read_truth
from tracker.tracking.boxes import center_error, centers, iou
from tracker.tracking.robust.colour import ColourModel
from tracker.tracking.robust.correlation import MAP_SIDE, MAP_STEP, CorrelationFilter
from tracker.tracking.robust.features import ORIENTATIONS, describe
from tracker.tracking.robust.fourier import WHOLE
from tracker.tracking.robust.pose import CELLS, SIDE

WIDE = clips.backdrop(width=640, height=360)


def follow(images, box, name="pf-de", **settings):
    tracker = create_tracker(name, **settings)
    return [tracker.init(images[0], box), *map(tracker.update, images[1:])]


def boxes_of(estimates):
    return np.array([each.box or [np.nan] * 4 for each in estimates])


def test_the_transform_is_the_fft_about_the_centre():
    values = np.random.default_rng(0).random((2, CELLS, CELLS)).astype(np.float32)
    spectrum = WHOLE.forward(values)
    turns = np.add.outer(np.fft.fftfreq(CELLS), np.fft.rfftfreq(CELLS)) * (CELLS - 1) / 2
    expected = (np.fft.rfft2(values) * np.exp(2j * np.pi * turns)).reshape(2, -1)
    np.testing.assert_allclose(spectrum[:, 0] + 1j * spectrum[:, 1], expected, atol=2e-3)
    np.testing.assert_allclose(WHOLE.backward(spectrum), values, atol=1e-4)


@pytest.mark.parametrize("slot", range(ORIENTATIONS))
def test_an_edge_votes_for_its_own_orientation(slot):
    angle, (y, x) = 2 * np.pi * slot / ORIENTATIONS, np.indices((SIDE, SIDE)) - SIDE / 2
    grey = np.clip(128 + 8 * (x * np.cos(angle) + y * np.sin(angle)), 0, 255).astype(np.uint8)
    features = describe(cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR), colour=False)
    assert features[:ORIENTATIONS, CELLS // 2, CELLS // 2].argmax() == slot


def test_the_filter_answers_where_the_pattern_has_moved_to():
    values = np.random.default_rng(0).normal(size=(4, CELLS, CELLS)).astype(np.float32)
    fitted = CorrelationFilter(WHOLE.forward(values), np.array([10.0, 10.0]))
    response = fitted.respond(WHOLE.forward(np.roll(values, (3, -5), axis=(1, 2)))).sum(axis=0)
    peak = (
        np.array(np.unravel_index(response.argmax(), response.shape)) - (MAP_SIDE - 1) / 2
    ) * MAP_STEP
    assert peak == pytest.approx((3, -5), abs=MAP_STEP)


def test_colours_shared_with_the_scene_count_for_less():
    patch = np.full((SIDE, SIDE, 3), (200, 0, 0), np.uint8)
    patch[61:101, 61:81] = (0, 0, 200)  # the target's left half; its right half is like the scene
    model = ColourModel(patch, np.array([10.0, 10.0]), colour=True)
    own, red, blue = model.match(
        patch, np.array([[81.0, 81, 40, 40], [70, 81, 8, 8], [20, 20, 8, 8]])
    )
    assert own > 0.85
    assert (red, blue) == pytest.approx((0.75, 0.25), abs=0.01)  # worth 1 against 1/3


def test_follows_to_a_fraction_of_a_pixel():
    truth = np.array([[100 + 0.37 * n, 90 - 0.21 * n, 50, 60] for n in range(30)])
    found = boxes_of(follow([clips.paste(WIDE, box) for box in truth], truth[0]))
    assert center_error(found, truth).mean() < 0.35


@pytest.mark.parametrize("growth", [(1.012, 1.012), (0.99, 0.99), (1.008, 1.0)])
def test_follows_scale_and_aspect(growth):
    sizes = np.array([50, 60]) * np.power.outer(growth, np.arange(50)).T
    truth = np.hstack([(300, 180) - sizes / 2, sizes])
    found = boxes_of(follow([clips.paste(WIDE, box) for box in truth], truth[0]))
    assert found[-1, 2:] == pytest.approx(sizes[-1], rel=0.1)


def test_a_fast_steady_target_is_anticipated():
    xs = 10 + np.cumsum(np.minimum(np.arange(22) * 3, 38))
    truth = np.array([[x, 150, 20, 24] for x in xs], float)
    found = boxes_of(follow([clips.paste(WIDE, box) for box in truth], truth[0], redetect=False))
    assert center_error(found, truth).max() < 4


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("name", ["pf-de", "pf-immune"])
def test_leaving_is_lost_and_a_return_elsewhere_is_found(name, grey):
    here, there = (60, 60, 36, 44), (480, 250, 36, 44)
    images = [clips.paste(WIDE, here)] * 15 + [WIDE] * 20 + [clips.paste(WIDE, there)] * 25
    estimates = follow(
        [cv2.cvtColor(i, cv2.COLOR_BGR2GRAY) for i in images] if grey else images, here, name
    )
    assert {each.status for each in estimates[22:35]} == {"lost"}
    assert np.ptp([each.particles[:, 0] for each in estimates[22:35]]) > 400
    assert (iou(boxes_of(estimates[-5:]), np.array(there)) > 0.8).all()


def test_nothing_is_learnt_in_the_dark():
    image, box = clips.paste(WIDE, (60, 60, 36, 44)), (60, 60, 36, 44)
    estimates = follow([image] * 10 + [0 * image] * 60 + [image] * 2, box)
    assert estimates[-1].confidence > 0.9
    assert estimates[-1].box == pytest.approx(box, abs=2.5)


def test_a_look_alike_does_not_steal_a_tracked_target():
    twin = clips.paste(WIDE, (400, 200, 36, 44))
    truth = np.array([clips.true_box(n) for n in range(30)])
    found = boxes_of(follow([clips.paste(twin, box) for box in truth], truth[0]))
    assert iou(found, truth).min() > 0.8


def test_the_likelihood_map_peaks_on_the_target():
    estimate = follow([clips.scene(0), clips.scene(3)], clips.true_box(0))[-1]
    values, to_frame = estimate.likelihood
    bright = np.argwhere(values == values.max()).mean(axis=0)[::-1] + 0.5
    assert to_frame @ (*bright, 1) == pytest.approx(centers(clips.true_box(3)), abs=1.5)


def test_the_demo_is_doubted_behind_the_pillar_and_followed_beyond_it():
    truth = read_truth(DEMO_TRUTH)
    estimates = follow([frame.image for frame in open_video(DEMO_VIDEO)], truth[0])
    hidden = np.abs(truth[:, 0] + truth[:, 2] / 2 - 407) < 10
    assert "tracked" not in {estimates[frame].status for frame in np.flatnonzero(hidden)}
    overlaps = iou(boxes_of(estimates), truth)
    assert min(overlaps[:90].min(), overlaps[-20:].min()) > 0.75
