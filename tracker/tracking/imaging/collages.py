"""The first frame with the target painted out, and with the target pasted on other surroundings.

A learner that has seen one picture cannot tell the target from its setting, and later follows
whichever is sharper. These pictures show it each without the other.
"""

from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.imaging.crops import target_in_crop
from tracker.tracking.imaging.patches import cut_patch
from tracker.tracking.imaging.pose import POSITION
from tracker.tracking.imaging.view import View

COLLAGE_SIDE = 256
# Nobody knows how much of the box is the target, so each collage takes an ellipse of its own size,
# relative to the box.
_ERASED = (1.07, 0.75)
_PASTED = (1.07, 0.8, 1.07, 0.8)
_MOVEMENTS = ((0, 40), (40, 0), (-35, -35), (-30, 45))  # of the setting, in (rows, columns)


class Collage(NamedTuple):
    """A square picture at a crop's scale, centred on the box."""

    picture: Image
    has_target: bool


def make_collages(view: View) -> list[Collage]:
    """From a view of the user's box."""
    size = target_in_crop(view.geometry)
    pixel = view.geometry.size / size
    original = cut_patch(view.image, np.diag(pixel), view.pose[POSITION], COLLAGE_SIDE)
    settings = [_painted_out(original, _ellipse(size, radius)) for radius in _ERASED]
    collages = [Collage(setting, has_target=False) for setting in settings]

    emptiest = settings[0]
    for number, (radius, movement) in enumerate(zip(_PASTED, _MOVEMENTS, strict=True)):
        setting = np.roll(emptiest[:, ::-1] if number % 2 else emptiest, movement, axis=(0, 1))
        opacity = cv2.GaussianBlur(_ellipse(size, radius).astype(np.float32), (0, 0), 0.8)
        pasted = cv2.blendLinear(original, setting, opacity, np.maximum(1 - opacity, 0))
        collages.append(Collage(pasted, has_target=True))
    return collages


def _painted_out(picture: Image, mask: Image) -> Image:
    hole = cv2.dilate(mask, np.ones((5, 5), np.uint8))
    return cv2.inpaint(picture, hole, 3, cv2.INPAINT_TELEA)


def _ellipse(size: Array, radius: float) -> Image:
    """A mask that is 1 within both the ellipse and the box, whose (width, height) is `size`."""
    from_center = np.arange(COLLAGE_SIDE) + 0.5 - COLLAGE_SIDE / 2
    x, y = np.meshgrid(2 * from_center / size[0], 2 * from_center / size[1])  # ±1 at the box
    return ((np.abs(x) < 1) & (np.abs(y) < 1) & (np.hypot(x, y) < radius)).astype(np.uint8)
