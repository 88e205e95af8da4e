"""OpenCV's CSRT, KCF and CamShift behind our interface, for comparison."""

from typing import Any

import cv2
import numpy as np

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.tracking.boxes import Box, is_grey
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.interface import Moment, Tracker

_LOST = Estimate(None, 0.0, Status.LOST)
_HUE, _SATURATION, _VALUE = range(3)


def require_contrib(attribute: str, feature: str) -> None:
    if not hasattr(cv2, attribute):
        raise InputError(
            f"{feature} is unavailable because another OpenCV package hides the contrib one; "
            "uninstall every opencv-* package and install opencv-contrib-python-headless."
        )


class ContribTracker(Tracker):
    """These report only found or not, so the confidence is 1 or 0."""

    def __init__(self, algorithm: str) -> None:
        self._algorithm = algorithm
        require_contrib(f"Tracker{algorithm}", algorithm)

    def __getstate__(self) -> dict[str, Any]:
        # OpenCV gives no access to what has been learned, and that depends on every frame so far.
        # Starting again from the last box would give other boxes; a replay would keep every frame.
        if hasattr(self, "_tracker"):
            raise InputError(
                f"OpenCV's {self._algorithm} cannot be pickled or copied once it has started, since "
                "OpenCV hides what it has learned; use a particle filter or camshift."
            )
        return self.__dict__

    def _start(self, image: Image, box: Box) -> Estimate:
        self._tracker = getattr(cv2, f"Tracker{self._algorithm}").create()
        try:
            self._tracker.init(image, box.within(image.shape[1], image.shape[0]).rounded())
        except cv2.error as error:
            raise InputError(
                f"OpenCV's {self._algorithm} cannot start on this box; draw a larger one."
            ) from error
        return Estimate.drawn(box)

    def _follow(self, moment: Moment) -> Estimate:
        image = moment.image
        try:
            found, box = self._tracker.update(image)
        except cv2.error:  # raised when the box has shrunk to nothing or left the frame
            return _LOST
        return Estimate(Box(*map(float, box)), 1.0, Status.TRACKED) if found else _LOST


class CamShiftTracker(Tracker):
    """On hue and saturation, or on intensity in grey video."""

    def _start(self, image: Image, box: Box) -> Estimate:
        self._window = box.within(image.shape[1], image.shape[0]).rounded()
        if is_grey(image):
            self._channels = [_VALUE]
            self._ranges = [0, 256]
            bins = [32]
        else:
            self._channels = [_HUE, _SATURATION]
            self._ranges = [0, 180, 0, 256]
            bins = [16, 8]
        x, y, width, height = self._window
        target = cv2.cvtColor(image[y : y + height, x : x + width], cv2.COLOR_BGR2HSV)
        counts = cv2.calcHist([target], self._channels, None, bins, self._ranges)
        self._histogram = counts * (255 / counts.max())
        return Estimate.drawn(box)

    def _follow(self, moment: Moment) -> Estimate:
        image = moment.image
        hsv = cv2.cvtColor(image, cv2.COLOR_BGR2HSV)
        match = cv2.calcBackProject([hsv], self._channels, self._histogram, self._ranges, 1)
        stop = (cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 10, 1)
        (_, size, _), window = cv2.CamShift(match, self._window, stop)
        x, y, width, height = window
        if min(*size, width, height) <= 0:
            return _LOST
        self._window = window
        confidence = float(np.mean(match[y : y + height, x : x + width])) / 255
        return Estimate(Box(*map(float, window)), confidence, Status.TRACKED)


def csrt() -> Tracker:
    return ContribTracker("CSRT")


def kcf() -> Tracker:
    return ContribTracker("KCF")
