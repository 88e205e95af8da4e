"""The features and the learners, each against an answer that is known without it."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import clips
from tracker.tracking.cues.colour import ColourModel
from tracker.tracking.imaging.examples import first_examples
from tracker.tracking.imaging.orientations import ORIENTATIONS, describe
from tracker.tracking.imaging.patches import cut_patch
from tracker.tracking.imaging.pose import CELL, CELLS, SIDE, Geometry
from tracker.tracking.imaging.view import View
from tracker.tracking.learning.box_maps import INSIDE, BoxMaps, contrast_at
from tracker.tracking.learning.convolution import ConvolutionFilter
from tracker.tracking.learning.correlation import CorrelationFilter
from tracker.tracking.learning.fourier import ACROSS, DOWN, Transform, centered

WHOLE = Transform(centered(CELLS), centered(CELLS))


def test_the_transform_is_the_fft_about_the_centre():
    values = np.random.default_rng(0).random((2, CELLS, CELLS)).astype(np.float32)
    spectrum = WHOLE.forward(values)
    rows, columns = (np.rint(each * CELLS).astype(int) for each in (DOWN, ACROSS))
    kept = np.fft.rfft2(values)[:, rows[:, None], columns]
    centred = kept * np.exp(2j * np.pi * np.add.outer(DOWN, ACROSS) * (CELLS - 1) / 2)
    np.testing.assert_allclose(
        spectrum[:, 0] + 1j * spectrum[:, 1], centred.reshape(2, -1), atol=2e-3
    )
    low = np.zeros((2, CELLS, CELLS // 2 + 1), complex)
    low[:, rows[:, None], columns] = kept
    np.testing.assert_allclose(WHOLE.backward(spectrum), np.fft.irfft2(low), atol=1e-4)


def test_a_transforms_window_weighs_the_values_along_both_axes():
    rng = np.random.default_rng(0)
    values, window = rng.random((2, CELLS, CELLS)), rng.random(CELLS)
    windowed = Transform(centered(CELLS), centered(CELLS), window).forward(values)
    np.testing.assert_allclose(
        windowed, WHOLE.forward(values * np.outer(window, window)), atol=1e-4
    )


@pytest.mark.parametrize("slot", range(ORIENTATIONS))
def test_an_edge_votes_for_its_own_orientation(slot):
    angle = 2 * np.pi * slot / ORIENTATIONS
    y, x = np.indices((SIDE, SIDE)) - SIDE / 2
    grey = np.clip(128 + 8 * (x * np.cos(angle) + y * np.sin(angle)), 0, 255).astype(np.uint8)
    features = describe(cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR), colour=False)
    assert features[:ORIENTATIONS, CELLS // 2, CELLS // 2].argmax() == slot


@given(st.floats(-30, 230), st.floats(-30, 180), st.floats(0.3, 3.5), st.floats(-3, 3))
def test_a_patch_samples_the_frame_and_repeats_its_edge(x, y, zoom, angle):
    image = np.dstack([*np.meshgrid(np.arange(200), np.arange(150)), np.zeros((150, 200))])
    axes = zoom * np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    patch = cut_patch(image.astype(np.uint8), axes, np.array([x, y]), 40)
    steps = np.dstack(np.meshgrid(*[np.arange(40) - 19.5] * 2))
    expected = np.clip(steps @ axes.T + (x - 0.5, y - 0.5), 0, (199, 149))
    assert np.abs(patch[..., :2] - expected).max() < 1.3


def test_the_correlation_filter_answers_where_the_pattern_has_moved_to():
    values = np.random.default_rng(0).normal(size=(4, CELLS, CELLS)).astype(np.float32)
    fitted = CorrelationFilter(WHOLE.forward(values), np.array([10.0, 10.0]))
    moved = WHOLE.forward(np.roll(values, (3, -5), axis=(1, 2)))
    response = WHOLE.backward(fitted.respond(moved)).sum(axis=0)
    peak = np.array(np.unravel_index(response.argmax(), response.shape)) - (CELLS - 1) / 2
    assert peak == pytest.approx((3, -5), abs=0.5)


@pytest.mark.parametrize("shape", [(3, 3), (4, 5)])
def test_the_convolution_filter_is_the_ridge_solution_where_no_label_is_background(shape):
    rng = np.random.default_rng(0)
    maps = rng.normal(0, 0.2, (3, 8, 8, 2)).astype(np.float32)
    labels = rng.uniform(0.5, 1, (3, 8, 8))
    fitted = ConvolutionFilter(maps, labels, shape)
    fitted.fit(40)

    columns = []
    for channel, tap in np.ndindex(2, shape[0] * shape[1]):
        impulse = np.eye(shape[0] * shape[1])[tap].reshape(1, *shape)
        columns.append(ndimage.correlate(maps[..., channel], impulse, mode="constant").ravel())
    design = np.array(columns).T
    normal = design.T @ design / 3 + 0.04 * np.eye(len(columns))
    expected = np.linalg.solve(normal, design.T @ labels.ravel() / 3)
    np.testing.assert_allclose(fitted.taps.ravel(), expected, atol=2e-3)


def test_the_convolution_filter_learns_a_new_look_and_keeps_the_first():
    old, new = np.random.default_rng(0).normal(0, 0.1, (2, 8, 8, 16)).astype(np.float32)
    label = np.zeros((8, 8))
    label[4, 3] = 1
    fitted = ConvolutionFilter(old[None], label[None], (3, 3))
    assert fitted.respond(new, fitted.taps)[4, 3] < 0.3
    for _ in range(60):  # more than the memory holds
        fitted.remember(new, label, rate=0.2, first_share=0.4)
        fitted.fit(2)
    assert min(fitted.respond(each, fitted.taps)[4, 3] for each in (old, new)) > 0.7


def test_colours_shared_with_the_scene_count_for_less():
    patch = np.full((SIDE, SIDE, 3), (200, 0, 0), np.uint8)
    middle, half = SIDE // 2, 5 * CELL
    left_half = np.s_[middle - half : middle + half, middle - half : middle]
    patch[left_half] = (0, 0, 200)  # the target's right half is like the scene
    model = ColourModel(patch, np.array([10.0, 10.0]), in_colour=True)
    boxes = np.array(
        [[middle, middle, 2 * half, 2 * half], [middle - half / 2, middle, 6, 6], [20, 20, 6, 6]]
    )
    own, red, blue = model.match(patch, boxes)
    assert own > 0.85
    assert (red, blue) == pytest.approx((0.75, 0.25), abs=0.01)  # worth 1 against 1/3


@pytest.mark.parametrize("level", [1.0, 0.4])
def test_a_rough_box_moves_to_a_blocks_edges_however_faint_the_block(level):
    maps = np.zeros((5, 20, 20), np.float32)
    maps[INSIDE, 6:13, 5:15] = level
    block = np.array([40.0, 48, 120, 104])
    rough = block + np.array([8, -6, 6, -5])
    sides = np.tile(rough[2:] - rough[:2], 2)
    assert contrast_at(maps, block).difference == pytest.approx(level, abs=0.01)
    assert rough + BoxMaps(maps, rough).best_shifts() * sides == pytest.approx(block, abs=2)


def test_every_example_is_labelled_where_its_target_is():
    image = clips.paste(np.zeros((300, 400, 3), np.uint8), (170, 100, 50, 80))
    examples = first_examples(View(image, np.array([195.0, 140, 0, 0, 0]), Geometry.of((50, 80))))
    labelled = [each for each in examples if each.edges is not None]
    assert len(labelled) == len(examples) - 2
    for example in labelled[:-4]:  # the last are pasted beside what was painted out
        rows, columns = np.nonzero(example.picture[..., 2] > 65)
        corners = example.edges.reshape(2, 2)
        assert (columns.mean(), rows.mean()) == pytest.approx(corners.mean(axis=0) - 0.5, abs=1)
        assert len(rows) == pytest.approx(np.ptp(corners, axis=0).prod(), rel=0.08)
