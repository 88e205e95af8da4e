"""One place in one frame. What is cut out and computed there is shared by all the cues."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.lazy import lazy
from tracker.tracking.imaging.crops import CROP_SIDE, WIDE_CROP_SIDE, Crop, target_in_crop
from tracker.tracking.imaging.patches import cut_patch
from tracker.tracking.imaging.pose import CELL, CELLS, POSITION, SIDE, Geometry

MAP_STEP = 0.5  # cells between the samples of a view's response map
MAP_SIDE = 2 * CELLS - 8  # samples across it; the patch's faded rim is left out
_SHAPE_STEP = 0.06  # between the shapes that views are taken at
_POSITION_STEP = 0.18  # likewise, in target sizes


@dataclass(frozen=True)
class View:
    """The surroundings of a pose. Each part is made when a cue first asks for it."""

    image: Image
    pose: Array
    geometry: Geometry
    wide: bool = False  # whether the network sees as far as the patch reaches
    worked_out: dict[Any, Array] = field(default_factory=dict)
    """What cues have made of it that does not depend on their own learning."""

    @lazy
    def axes(self) -> Array:
        """(2, 2): from cells about the patch's centre to the frame's pixels."""
        return self.geometry.axes(self.pose)

    @lazy
    def to_cells(self) -> Array:
        """(2, 2): the inverse of `axes`."""
        (a, b), (c, d) = self.axes.tolist()
        determinant = a * d - b * c
        return np.array([[d, -b], [-c, a]]) / determinant

    @lazy
    def patch(self) -> Image:
        """(SIDE, SIDE, 3), four target sizes wide, turned and scaled to undo the pose."""
        return cut_patch(self.image, self.axes / CELL, self.pose[POSITION], SIDE)

    @lazy
    def crop(self) -> Crop:
        """The upright picture that the network sees, with the network's features."""
        pixel = np.array(self.geometry.box(self.pose).size) / target_in_crop(self.geometry)
        side = WIDE_CROP_SIDE if self.wide else CROP_SIDE
        return Crop.cut(self.image, self.pose[POSITION], pixel, side)

    def offset_of(self, pose: Array) -> Array:
        """(2,): where a pose is, in cells from the patch's centre."""
        return self.to_cells @ (pose[POSITION] - self.pose[POSITION])


@dataclass(frozen=True)
class Views:
    """Those of one frame. They lie on a grid of poses, so trackers that nearly agree share one."""

    image: Image
    taken: dict[Any, View] = field(default_factory=dict)

    def near(self, pose: Array, geometry: Geometry, wide: bool = False) -> View:
        x, y, *shape = pose.tolist()
        shape = [_SHAPE_STEP * round(each / _SHAPE_STEP) for each in shape]
        size = geometry.size.tolist()
        step = _POSITION_STEP * math.sqrt(math.prod(size)) * math.exp(shape[0])
        nearest = step * round(x / step), step * round(y / step), *shape
        key = *nearest, *size, wide
        return self.taken.setdefault(key, View(self.image, np.array(nearest), geometry, wide))
