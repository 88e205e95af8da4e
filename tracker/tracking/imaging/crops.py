"""The upright pictures that the network sees, in which the target always has the same size."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.lazy import lazy
from tracker.networks.features import Features, extract_features
from tracker.tracking.imaging.patches import cut_patch
from tracker.tracking.imaging.pose import Geometry

TARGET_PX = 56  # the geometric mean of the target's sides in a crop
CROP_SIDE = 144
WIDE_CROP_SIDE = 208
_LONGEST_IN_CROP = 6  # a side over the other, before half of that is undone


def target_in_crop(geometry: Geometry) -> Array:
    """The target's (width, height) in a crop. Half its elongation is undone, so that it fits."""
    width, height = geometry.size.tolist()
    stretch = min(max(width / height, 1 / _LONGEST_IN_CROP), _LONGEST_IN_CROP) ** 0.25
    return TARGET_PX * np.array([stretch, 1 / stretch])


@dataclass(frozen=True)
class Crop:
    """A square picture, and where it lies in the frame."""

    picture: Image
    center: Array  # (x, y) in the frame
    pixel: Array  # (width, height) of one of its pixels in the frame

    @classmethod
    def cut(cls, image: Image, center: Array, pixel: Array, side: int) -> Self:
        return cls(cut_patch(image, np.diag(pixel), center, side), center.copy(), pixel)

    @property
    def side(self) -> int:
        return len(self.picture)

    @lazy
    def features(self) -> Features:
        return extract_features(self.picture)

    @lazy
    def corner(self) -> Array:
        """Its top left corner, (x, y) in the frame."""
        return self.center - self.pixel * self.side / 2

    def edges_of(self, box: Array) -> Array:
        """(left, top, right, bottom) in the crop's pixels, of the frame's (x, y, width, height)."""
        x, y, width, height = box
        corners = np.array([[x, y], [x + width, y + height]])
        return ((corners - self.corner) / self.pixel).ravel()
