"""How much a picture differs from the one before it, which is next to nothing for a repeat."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Image
from tracker.video.source import Frame

_SAMPLED_PIXELS = 240_000  # enough to see a small ball, and the same cost at any frame size
_NOISE_LEVELS = 8  # compression alone seldom changes a blurred sample by more


class Difference(NamedTuple):
    """Between a frame and the one before it in the video."""

    frame: int
    size: int  # the root of the summed squares of the grey levels' changes, each less the noise
    percent: int  # of the picture that changes by more than noise


def with_differences(frames: Iterable[Frame]) -> Iterator[tuple[Frame, Difference | None]]:
    """Each frame, and its difference from the last if they are neighbours, in either order."""
    previous: tuple[int, Image] | None = None
    for frame in frames:
        samples, difference = _sample(frame.image), None
        if previous and abs(previous[0] - frame.index) == 1:
            excess = cv2.subtract(cv2.absdiff(previous[1], samples), _NOISE_LEVELS)  # at least 0
            percent = round(100 * cv2.countNonZero(excess) / excess.size)
            difference = Difference(max(previous[0], frame.index), round(cv2.norm(excess)), percent)
        previous = frame.index, samples
        yield frame, difference


def _sample(image: Image) -> Image:
    """An even grid of the picture's pixels, grey and blurred to calm the noise."""
    height, width = image.shape[:2]
    stride = math.ceil(math.sqrt(width * height / _SAMPLED_PIXELS))
    columns, rows = math.ceil(width / stride), math.ceil(height / stride)
    # Whole rows turn grey far sooner than single pixels of three channels are picked out.
    numbers = np.arange(height, dtype=np.int32)[:, None]
    chosen = cv2.resize(numbers, (1, rows), interpolation=cv2.INTER_NEAREST).ravel()
    grey = cv2.cvtColor(image.take(chosen, axis=0), cv2.COLOR_BGR2GRAY)
    return cv2.blur(cv2.resize(grey, (columns, rows), interpolation=cv2.INTER_NEAREST), (3, 3))
