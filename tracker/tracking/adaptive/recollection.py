"""A frame on which the target was surely seen, and knowing its scene again after a cut."""

from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.identity.places import Place
from tracker.tracking.imaging.cuts import Impression

_COARSE_SIDE = 160  # pixels along a frame's longer side, when scenes are compared
_LEAST_REACH = 14  # of those pixels, from the target's centre to the edge of its surroundings
_MOST_REACH = 30
_SAME_ABOVE = 0.7  # their normalised correlation
_FLAT = 4.0  # levels of contrast, below which surroundings would match anything


class Recollection(NamedTuple):
    """The frame, and what was where in it."""

    image: Image
    places: list[Place]  # the target's, and then those of the others that were being followed

    def has_colours_of(self, image: Image) -> bool:
        return Impression(self.image).has_colours_of(Impression(image))

    def place_in(self, image: Image) -> Array | None:
        """The (x, y) at which another frame shows the target's surroundings, if it shows them."""
        zoom = min(1.0, _COARSE_SIDE / max(image.shape[:2]))
        target = self.places[0]
        center = zoom * target.position
        reach = np.clip(1.5 * zoom * target.size.extent, _LEAST_REACH, _MOST_REACH)
        left, top = np.maximum(center - reach, 0).astype(int)
        right, bottom = np.ceil(center + reach).astype(int)
        surroundings = _coarse(self.image, zoom)[top:bottom, left:right]
        if not surroundings.size or surroundings.std(axis=(0, 1)).max() < _FLAT:
            return None
        correlations = cv2.matchTemplate(_coarse(image, zoom), surroundings, cv2.TM_CCOEFF_NORMED)
        _, best, _, corner = cv2.minMaxLoc(correlations)
        if best < _SAME_ABOVE:
            return None
        return (center + corner - (left, top)) / zoom


def _coarse(image: Image, zoom: float) -> Image:
    return cv2.resize(image, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)
