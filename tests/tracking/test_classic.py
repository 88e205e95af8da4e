import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import clips
from tracker import create_tracker
from tracker.tracking.boxes import iou
from tracker.tracking.classic.histogram import HistogramScorer


def histogram(pixels, levels):
    edges = [*np.linspace(0, 255, levels + 1)[:-1] - 1e-9, 256]
    return np.histogramdd(pixels.reshape(-1, 3), [edges] * 3)[0]


@given(st.integers(2, 8), st.integers(4, 90), st.integers(4, 90), st.integers(0, 99))
def test_scores_equal_brute_force_inside_and_outside_the_table(levels, width, height, seed):
    rng, image = np.random.default_rng(seed), clips.texture(seed, 200, 150)
    template = image[9 : 9 + height, 7 : 7 + width]
    scorer = HistogramScorer(template, levels, grey=False)
    stride = scorer.stride
    scorer.look_at(image, np.array([20.0, 10.0]))
    corners = stride * np.vstack([rng.integers(-8, 22, (15, 2)), rng.integers(-60, 200, (15, 2))])
    wanted, expected = histogram(template[::stride, ::stride], levels), []
    for x, y in corners:
        inside = image[
            max(y, 0) : max(y + height, 0) : stride, max(x, 0) : max(x + width, 0) : stride
        ]
        expected.append(np.minimum(wanted, histogram(inside, levels)).sum() / wanted.sum())
    np.testing.assert_allclose(scorer.scores(corners), expected)


def test_grey_video_falls_back_to_intensity_bins():
    # 100 and 140 share one of the three colour levels.
    def frame(x):
        return cv2.rectangle(np.full((120, 200), 100, np.uint8), (x, 40, 30, 30), 140, -1)

    tracker = create_tracker("pf-de", "classic")
    tracker.init(frame(20), (20, 40, 30, 30))
    boxes = [tracker.update(frame(x)).box for x in range(22, 80, 2)]
    assert boxes[-1].x == pytest.approx(78, abs=3)


def test_a_template_starts_the_particles_all_over_the_frame():
    template = clips.scene(0)[50:94, 30:66]
    plain = create_tracker("pf", "classic").init_from_template(clips.scene(10), template)
    assert np.ptp(plain.particles[:, 0]) > 150
    tracker = create_tracker("pf-de", "classic")
    tracker.init_from_template(clips.scene(10), template)
    boxes = [tracker.update(clips.scene(frame)).box for frame in range(11, 20)]
    assert iou(np.array(boxes[-1]), clips.true_box(19)) > 0.7


def test_the_estimate_is_the_weighted_mean():
    tracker = create_tracker("pf-pso", "classic", particles=20)
    tracker.init(clips.scene(0), clips.true_box(0))
    estimate = tracker.update(clips.scene(1))
    assert estimate.particles.shape == (20, 4)
    np.testing.assert_allclose(estimate.weights @ estimate.particles, estimate.box)
