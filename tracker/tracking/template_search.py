"""Finding a picture of the target in a frame."""

import cv2
import numpy as np

from tracker.base.arrays import Image
from tracker.tracking.boxes import Box

_FAINT = 6.0  # grey levels; a pattern with this deviation counts as much as the colour
_COLOUR_REACH = 40.0  # grey levels by which light and compression may change a colour
_COLOUR_TIE = 0.02  # scores of colour this close are equal, but for noise


def find_template(image: Image, template: Image) -> tuple[Box, float]:
    """Its best place, and how well it matches there, from 0 to 1.

    Normalised correlation bears a change of light, but ignores the mean colour, which is all that a
    flat picture has. So the fainter the pattern, the more the colour counts.
    """
    variance = float(template.var(axis=(0, 1)).mean())
    flatness = _FAINT**2 / (_FAINT**2 + variance)
    patterns = cv2.matchTemplate(image, template, cv2.TM_CCOEFF_NORMED)
    errors = cv2.matchTemplate(image, template, cv2.TM_SQDIFF) / template.size
    scores = (1 - flatness) * patterns + flatness * np.exp(-errors / (2 * _COLOUR_REACH**2))

    # A flat picture fits anywhere inside a larger patch of its colour, so take the middle.
    ties = np.pad(scores >= scores.max() - _COLOUR_TIE * flatness, 1).astype(np.uint8)
    depths = cv2.distanceTransform(ties, cv2.DIST_L2, 3)[1:-1, 1:-1]
    _, _, _, (x, y) = cv2.minMaxLoc(depths + scores)
    box = Box(*map(float, (x, y, *template.shape[1::-1])))
    return box, float(np.clip(scores[y, x], 0, 1))
