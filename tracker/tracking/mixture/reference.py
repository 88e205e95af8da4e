"""The reference frame: a recent one on which the target was in clear view. Finds are held to it."""

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.imaging.patches import cut_patch
from tracker.tracking.imaging.pose import POSITION
from tracker.tracking.imaging.view import Views
from tracker.tracking.mixture.appearance import Appearance
from tracker.tracking.mixture.hypothesis import SURE_ALIBI
from tracker.tracking.mixture.look import SAME_WITHIN

_RENEWED_EVERY = 10  # clear frames, since each renewal copies a whole one
_MOVED_WITHIN = 1.0  # target sizes
_ALIBI_MATCHES = (0.7, 0.95)  # between these shares of a find's response, its alibi becomes sure
_SURROUNDINGS = 4  # target sizes across
_SIDE = 48  # pixels across their picture
_SLACK = 2  # of those pixels
_CORRELATIONS = (0.3, 0.9)  # by chance, and of one scene


class Reference:
    """The frame, and the target's pose in it."""

    def __init__(self, appearance: Appearance, image: Image, pose: Array) -> None:
        self._appearance = appearance
        self._offers = 0
        self.offer(image, pose)

    def offer(self, image: Image, pose: Array) -> None:
        """The target is in clear view in this frame."""
        if self._offers % _RENEWED_EVERY == 0:
            self._image = image.copy()
            self._pose = pose.copy()
            self._surroundings = self._around(image, pose)[_SLACK:-_SLACK, _SLACK:-_SLACK]
        self._offers += 1

    def alibi(self, pose: Array, response: float) -> float:
        """The chance that a find with this response was there already, apart from the target."""
        distance = self._appearance.geometry.distance
        earlier = [
            each.response
            for each in self._appearance.look(Views(self._image), pose).detections
            if distance(pose, each.pose) < _MOVED_WITHIN
            and distance(self._pose, each.pose) > 2 * SAME_WITHIN
        ]
        share = max(earlier, default=0.0) / max(response, 1e-6)
        return float(np.interp(share, _ALIBI_MATCHES, (0, SURE_ALIBI)))

    def likeness_of_surroundings(self, image: Image, pose: Array) -> float:
        """From 0 to 1: how like the target's are those of a pose in another frame."""
        around = self._around(image, pose)
        correlation = cv2.matchTemplate(around, self._surroundings, cv2.TM_CCOEFF_NORMED).max()
        return float(np.interp(correlation, _CORRELATIONS, (0, 1)))

    def _around(self, image: Image, pose: Array) -> Array:
        """Only their detail, since any two scenes may be brighter on the same side."""
        pixel = _SURROUNDINGS * self._appearance.geometry.extent(pose) / _SIDE
        patch = cut_patch(image, pixel * np.eye(2), pose[POSITION], _SIDE)
        grey = cv2.cvtColor(patch, cv2.COLOR_BGR2GRAY).astype(np.float32)
        return cv2.blur(grey, (3, 3)) - cv2.blur(grey, (_SIDE // 4 + 1, _SIDE // 4 + 1))
