"""Turning stored pictures upright, by the display matrix or the EXIF tag that viewers follow."""

from dataclasses import dataclass
from typing import Self

import av
import cv2
import numpy as np

from tracker.base.arrays import Array


@dataclass(frozen=True)
class Orientation:
    """A transposition, then flips: together they give all eight turns and mirrorings."""

    transpose: bool = False
    flip_x: bool = False
    flip_y: bool = False

    @classmethod
    def of(cls, frame: av.VideoFrame) -> Self:
        matrix = frame.side_data.get("DISPLAYMATRIX")
        if matrix is None:
            return cls()
        # x′ = a x + c y, y′ = b x + d y
        a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
        if abs(b) > abs(a):
            return cls(True, c < 0, b < 0)
        return cls(False, a < 0, d < 0)

    @classmethod
    def of_exif(cls, tag: object) -> Self:
        """From the tag Orientation, which counts from 1 to 8."""
        return cls(tag in (5, 6, 7, 8), tag in (2, 3, 6, 7), tag in (3, 4, 7, 8))

    def apply(self, image: Array) -> Array:
        if image.dtype != np.uint8:  # OpenCV is far quicker, but lacks some deep types
            image = image.swapaxes(0, 1) if self.transpose else image
            return image[:: -1 if self.flip_y else 1, :: -1 if self.flip_x else 1].copy()
        if self.transpose:
            image = cv2.transpose(image)
        if self.flip_x or self.flip_y:
            image = cv2.flip(image, -1 if self.flip_x and self.flip_y else int(self.flip_x))
        return np.ascontiguousarray(image)
