"""Starting from a picture of the target."""

import numpy as np
import pytest

import clips
from tracker import Status, create_tracker
from tracker.tracking.boxes import iou
from tracker.tracking.registry import PRESETS
from tracker.tracking.template_search import find_template

RED = (30, 40, 220)
PATCH = (150, 70, 30, 24)


def noisy(image, deviation, seed=0):
    noise = np.random.default_rng(seed).normal(0, deviation, image.shape)
    return np.clip(image + noise, 0, 255).astype(np.uint8)


def flat(colour, width=30, height=24):
    return np.full((height, width, 3), colour, np.uint8)


def frame_with(colour):
    """There is a flat patch of another colour too."""
    image = clips.texture(3, 240, 160, grain=12) // 2 + 64
    image[70:94, 150:180] = colour
    image[10:50, 10:60] = (200, 120, 20)
    return noisy(image, 2)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_flat_template_starts_where_its_colour_is(preset):
    start = create_tracker(preset=preset).init_from_template(frame_with(RED), flat(RED))
    assert start.status == Status.TRACKED
    assert iou(np.array(start.box), np.array(PATCH)) > 0.7


@pytest.mark.parametrize("preset", PRESETS)
def test_a_colour_that_is_not_there_is_not_tracked(preset):
    start = create_tracker(preset=preset).init_from_template(frame_with(RED), flat((0, 255, 0)))
    assert start.status != Status.TRACKED


@pytest.mark.parametrize("colour", [RED, (0, 0, 0), (255, 255, 255)])
@pytest.mark.parametrize("grain", [0, 1, 4])
def test_a_nearly_flat_part_of_a_patch_is_found_in_its_middle(colour, grain):
    box, score = find_template(frame_with(colour), noisy(flat(colour, 12, 12), grain, seed=1))
    assert 150 <= box.x <= 168 and 70 <= box.y <= 82 and score > 0.6
    if not grain:
        np.testing.assert_allclose(box[:2], (159, 76), atol=3)


def test_a_pattern_is_found_in_another_light():
    image = clips.texture(5, 240, 160, grain=6)
    box, score = find_template(image // 2, image[40:70, 90:130])
    assert box == (90, 40, 40, 30) and score > 0.9
