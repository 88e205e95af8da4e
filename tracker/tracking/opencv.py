"""OpenCV's CSRT, KCF and CamShift behind our interface, for comparison."""

import cv2
import numpy as np

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.tracking.boxes import Box, is_grey
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.interface import Tracker

_LOST = Estimate(None, 0.0, Status.LOST)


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

    def _start(self, image: Image, box: Box) -> Estimate:
        self._tracker = getattr(cv2, f"Tracker{self._algorithm}").create()
        try:
            self._tracker.init(image, box.within(image.shape[1], image.shape[0]).rounded())
        except cv2.error as error:
            raise InputError(
                f"OpenCV's {self._algorithm} cannot start on this box; draw a larger one."
            ) from error
        return Estimate.drawn(box)

    def _follow(self, image: Image) -> Estimate:
        try:
            found, box = self._tracker.update(image)
        except cv2.error:  # raised when the box has shrunk to nothing or left the frame
            return _LOST
        return Estimate(Box(*map(float, box)), 1.0, Status.TRACKED) if found else _LOST


class CamShiftTracker(Tracker):
    """On hue and saturation, or on intensity in grey video."""

    def _start(self, image: Image, box: Box) -> Estimate:
        self._window = x, y, width, height = box.within(image.shape[1], image.shape[0]).rounded()
        if is_grey(image):
            self._channels, bins, self._ranges = [2], [32], [0, 256]
        else:
            self._channels, bins, self._ranges = [0, 1], [16, 8], [0, 180, 0, 256]
        target = cv2.cvtColor(image[y : y + height, x : x + width], cv2.COLOR_BGR2HSV)
        counts = cv2.calcHist([target], self._channels, None, bins, self._ranges)
        self._histogram = counts * (255 / counts.max())
        return Estimate.drawn(box)

    def _follow(self, image: Image) -> Estimate:
        hsv = cv2.cvtColor(image, cv2.COLOR_BGR2HSV)
        match = cv2.calcBackProject([hsv], self._channels, self._histogram, self._ranges, 1)
        stop = (cv2.TERM_CRITERIA_EPS | cv2.TERM_CRITERIA_COUNT, 10, 1)
        (_, size, _), window = cv2.CamShift(match, self._window, stop)
        if min(*size, *window[2:]) <= 0:
            return _LOST
        self._window = x, y, width, height = window
        confidence = float(np.mean(match[y : y + height, x : x + width])) / 255
        return Estimate(Box(*map(float, window)), confidence, Status.TRACKED)
