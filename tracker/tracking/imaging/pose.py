"""Where the target is, and what shape it has.

A pose is an array (x, y, log scale, log aspect, angle): the centre in the frame's pixels, and the
shape relative to the first box. The width is the first width times exp(scale + aspect), and the
height is the first height times exp(scale − aspect). The angle is clockwise, in radians.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.tracking.boxes import Box

X, Y, SCALE, ASPECT, ANGLE = range(5)
POSITION = slice(X, Y + 1)
SHAPE = slice(SCALE, ANGLE + 1)

CELL = 3  # pixels of the patch in a feature cell
CELLS = 40  # across the patch
SIDE = CELL * CELLS + 2  # the patch's pixels, with a margin for gradients
TARGET_CELLS = 10.0  # the geometric mean of the target's sides
_MOST_STRETCH = 1.7  # of a distance
_LONGEST_IN_PATCH = 3.0  # a side over the other; a longer target is squeezed


def first_pose(box: Box) -> Array:
    """The pose of the first box."""
    return np.array([*box.center, 0, 0, 0], float)


def moved_to(pose: Array, position: Array) -> Array:
    """A pose of the same shape, centred at (x, y)."""
    moved = pose.copy()
    moved[POSITION] = position
    return moved


@dataclass(frozen=True)
class Geometry:
    """The first box's size, which turns poses into pixels."""

    size: Array  # (width, height) of the first box, in the frame's pixels
    cells: Array  # the same, in the cells of a patch

    @classmethod
    def of(cls, size: tuple[float, float]) -> Self:
        width, height = size
        stretch = math.sqrt(min(max(width / height, 1 / _LONGEST_IN_PATCH), _LONGEST_IN_PATCH))
        return cls(np.array(size, float), TARGET_CELLS * np.array([stretch, 1 / stretch]))

    def extent(self, pose: Array) -> float:
        """The geometric mean of the target's sides in the frame's pixels: one "target size"."""
        width, height = self.size.tolist()
        return math.sqrt(width * height) * math.exp(pose[SCALE])

    def distance(self, pose: Array, other: Array) -> float:
        """Between two centres, in the first pose's widths across and heights down.

        So two people who stand shoulder to shoulder are about one size apart, as two balls are.
        """
        width, height = self.size.tolist()
        x, y, scale, aspect, _ = pose.tolist()
        stretch = math.sqrt(width / height) * math.exp(aspect)
        stretch = min(max(stretch, 1 / _MOST_STRETCH), _MOST_STRETCH)
        apart = math.hypot((other[X] - x) / stretch, (other[Y] - y) * stretch)
        return apart / (math.sqrt(width * height) * math.exp(scale))

    def axes(self, pose: Array) -> Array:
        """(2, 2): from cells about the patch's centre to the frame's pixels."""
        scale, aspect, angle = pose[SHAPE].tolist()
        across, down = (self.size / self.cells).tolist()
        across *= math.exp(scale + aspect)
        down *= math.exp(scale - aspect)
        cos, sin = math.cos(angle), math.sin(angle)
        return np.array([[cos * across, -sin * down], [sin * across, cos * down]])

    def boxes(self, poses: Array) -> Array:
        """(count, 4) for poses (count, 5): the upright box around the target's ellipse."""
        return _boxes(poses, self.size)

    def pose_of(self, box: Box) -> Array:
        """The upright pose that has this box."""
        wider, taller = np.log(box.size / self.size).tolist()
        return np.array([*box.center, (wider + taller) / 2, (wider - taller) / 2, 0.0])

    def box(self, pose: Array) -> Box:
        return Box(*self.boxes(pose[None])[0].tolist())


@kernel
def _boxes(poses: Array, size: Array) -> Array:
    boxes = np.empty((len(poses), 4))
    for index in range(len(poses)):
        x, y, scale, aspect, angle = poses[index]
        long = size[0] * np.exp(scale + aspect)
        tall = size[1] * np.exp(scale - aspect)
        cos, sin = np.cos(angle), np.sin(angle)
        width = np.sqrt((long * cos) ** 2 + (tall * sin) ** 2)
        height = np.sqrt((long * sin) ** 2 + (tall * cos) ** 2)
        box = boxes[index]
        box[0], box[1], box[2], box[3] = x - width / 2, y - height / 2, width, height
    return boxes
