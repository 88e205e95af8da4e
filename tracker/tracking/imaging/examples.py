"""Variations on the first frame, from which the learned cues start."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.networks.features import Features, extract_features
from tracker.tracking.imaging.collages import COLLAGE_SIDE, make_collages
from tracker.tracking.imaging.crops import CROP_SIDE, target_in_crop
from tracker.tracking.imaging.patches import cut_patch
from tracker.tracking.imaging.pose import POSITION
from tracker.tracking.imaging.view import View


class Variation(NamedTuple):
    """How a picture differs from the plain crop."""

    shift: tuple[float, float] = (0, 0)  # of the picture's centre, in the target's sides
    scale: float = 0  # the log of how much more of the frame it takes in
    aspect: float = 0
    angle: float = 0  # radians
    mirrored: bool = False
    blur: float = 0  # σ in pixels


class Example(NamedTuple):
    """A picture of the size of a crop, and the truth about it."""

    picture: Image
    features: Features
    edges: Array | None  # the target's (left, top, right, bottom); None if it is not there
    variation: Variation


PLAIN_VARIATIONS = (
    Variation(),
    Variation((0.13, 0.13), mirrored=True),
    Variation((0.3, -0.2), scale=0.2),
    Variation((-0.2, 0.3), scale=-0.15),
    Variation((0.05, 0.35), aspect=0.12, mirrored=True),
    Variation((-0.35, -0.1), aspect=-0.12),
)
_STRONG_VARIATIONS = (
    Variation((0.2, 0.05), angle=0.25),
    Variation((-0.1, -0.3), angle=-0.25),
    Variation((-0.3, 0.2), blur=2.5),
    Variation((0.1, 0.2), scale=0.4),
    Variation((0, -0.1), scale=-0.3, mirrored=True),
    Variation((-0.1, 0.1), scale=0.1, angle=0.5),
    Variation((0.2, 0), scale=0.1, angle=-0.5),
)
_COLLAGE_SHIFTS = (
    (0, 0),
    (0.12, -0.12),
    (0.08, 0.05),
    (-0.14, 0.19),
    (0.22, -0.09),
    (-0.05, -0.17),
)


def first_examples(view: View) -> list[Example]:
    """From a view of the user's box. Those of `PLAIN_VARIATIONS` come first."""
    size = target_in_crop(view.geometry)
    center = view.pose[POSITION]
    pixel = view.geometry.size / size
    examples = [
        _example(view.image, center, pixel, size, variation)
        for variation in PLAIN_VARIATIONS + _STRONG_VARIATIONS
    ]

    middle = np.full(2, COLLAGE_SIDE / 2)
    for collage, shift in zip(make_collages(view), _COLLAGE_SHIFTS, strict=True):
        example = _example(collage.picture, middle, np.ones(2), size, Variation(shift))
        examples.append(example if collage.has_target else example._replace(edges=None))
    return examples


def _example(
    image: Image, center: Array, pixel: Array, size: Array, variation: Variation
) -> Example:
    """The target is at `center` of `image`, and measures `size` in pixels of the size `pixel`."""
    zoom = np.exp(variation.scale + variation.aspect * np.array([1, -1]))
    if variation.mirrored:
        zoom *= (-1, 1)
    cos, sin = math.cos(variation.angle), math.sin(variation.angle)
    axes = np.array([[cos, -sin], [sin, cos]]) * (pixel * zoom)
    shift = variation.shift * size * pixel
    picture = cut_patch(image, axes, center + shift, CROP_SIDE)
    if variation.blur:
        picture = cv2.GaussianBlur(picture, (0, 0), variation.blur)

    target_center = CROP_SIDE / 2 - np.linalg.solve(axes, shift)
    half = size / np.abs(zoom) / 2
    edges = np.concatenate([target_center - half, target_center + half])
    return Example(picture, extract_features(picture), edges, variation)
