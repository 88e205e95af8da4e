"""One place in one frame. What is cut out and computed there is shared by all the cues."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.base.lazy import lazy
from tracker.tracking.imaging.crops import CROP_SIDE, WIDE_CROP_SIDE, Crop, target_in_crop
from tracker.tracking.imaging.patches import cut_patch
from tracker.tracking.imaging.pose import CELL, CELLS, POSITION, SIDE, Geometry, X, Y

MAP_STEP = 0.5  # cells between the samples of a view's response map
MAP_SIDE = 2 * CELLS - 8  # samples across it; the patch's faded rim is left out
_SIZE_STEP = 0.08  # between the crops' sizes, as a logarithm
_PLACE_STEP = 10  # between their centres, in their own pixels


@dataclass(frozen=True)
class View:
    """The surroundings of a pose. Each part is made when a cue first asks for it."""

    image: Image
    pose: Array
    geometry: Geometry
    wide: bool = False  # whether the network sees as far as the patch reaches
    crops: dict[Any, Crop] = field(default_factory=dict)  # those that are cut from this frame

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
        """The upright picture that the network sees, with the network's features.

        Crops lie on a grid of places and sizes, so that trackers which nearly agree share one.
        """
        exact = np.array(self.geometry.box(self.pose).size) / target_in_crop(self.geometry)
        pixel = np.exp(_SIZE_STEP * np.round(np.log(exact) / _SIZE_STEP))
        center = _PLACE_STEP * pixel * np.round(self.pose[POSITION] / pixel / _PLACE_STEP)
        side = WIDE_CROP_SIDE if self.wide else CROP_SIDE
        key = *center.tolist(), *pixel.tolist(), side
        if key not in self.crops:
            self.crops[key] = Crop.cut(self.image, center, pixel, side)
        return self.crops[key]

    def offset_of(self, pose: Array) -> tuple[float, float]:
        """Where a pose is, in cells across and down from the patch's centre."""
        return cells_between(pose, self.pose, self.to_cells)


@dataclass(frozen=True)
class Views:
    """One frame, as the views of all its trackers share it."""

    image: Image
    crops: dict[Any, Crop] = field(default_factory=dict)

    def at(self, pose: Array, geometry: Geometry, wide: bool = False) -> View:
        return View(self.image, pose, geometry, wide, self.crops)


@kernel
def cells_between(pose: Array, origin: Array, to_cells: Array) -> tuple[float, float]:
    """`View.offset_of`, for other kernels too."""
    right, down = pose[X] - origin[X], pose[Y] - origin[Y]
    return (
        to_cells[0, 0] * right + to_cells[0, 1] * down,
        to_cells[1, 0] * right + to_cells[1, 1] * down,
    )
