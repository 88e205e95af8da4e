"""Where the target is, and the upright patch of fixed size that is cut out around it.

A pose is an array (x, y, log scale, log aspect, angle): the centre in the frame's pixels, and the
shape relative to the first box.
"""

import math
from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel

CELL = 4  # pixels of the patch in a feature cell

CELLS = 40  # across the patch
SIDE = CELL * CELLS + 2  # with a margin for gradients
TARGET_CELLS = 10.0  # the geometric mean of the target's sides
_MOST_ELONGATED = 3.0  # in the patch; a longer target is squeezed


@dataclass(frozen=True)
class Geometry:
    size: Array  # (width, height) of the first box, in the frame's pixels
    cells: Array  # the same, in cells

    @classmethod
    def of(cls, size: tuple[float, float]) -> Self:
        stretch = math.sqrt(min(max(size[0] / size[1], 1 / _MOST_ELONGATED), _MOST_ELONGATED))
        return cls(np.array(size), TARGET_CELLS * np.array([stretch, 1 / stretch]))

    def extent(self, pose: Array) -> float:
        """The geometric mean of the target's sides, in the frame's pixels."""
        return math.sqrt(self.size[0] * self.size[1]) * math.exp(pose[2])

    def axes(self, pose: Array) -> Array:
        """(2, 2): from cells about the patch's centre to the frame's pixels."""
        _, _, scale, aspect, angle = pose.tolist()
        across, down = (self.size / self.cells).tolist()
        across, down = across * math.exp(scale + aspect), down * math.exp(scale - aspect)
        cos, sin = math.cos(angle), math.sin(angle)
        return np.array([[cos * across, -sin * down], [sin * across, cos * down]])

    def boxes(self, poses: Array) -> Array:
        """(count, 4) for poses (count, 5): the upright box around the target's ellipse."""
        return _boxes(poses, self.size)

    def patch(self, image: Image, pose: Array) -> Image:
        """(SIDE, SIDE, 3). Its cost does not depend on the frame's size."""
        axes = self.axes(pose) / CELL
        # Where the frame is much finer than the patch, four samples a pixel keep aliasing down.
        fine = 2 if abs(axes[0, 0] * axes[1, 1] - axes[0, 1] * axes[1, 0]) > 4 else 1
        patch = cut_out(image, axes / fine, pose[:2], SIDE * fine)
        return cv2.resize(patch, (SIDE, SIDE), interpolation=cv2.INTER_AREA) if fine > 1 else patch


@kernel
def _boxes(poses: Array, size: Array) -> Array:
    boxes = np.empty((len(poses), 4))
    for index in range(len(poses)):
        x, y, scale, aspect, angle = poses[index]
        long, tall = size[0] * np.exp(scale + aspect), size[1] * np.exp(scale - aspect)
        cos, sin = np.cos(angle), np.sin(angle)
        width, height = np.hypot(long * cos, tall * sin), np.hypot(long * sin, tall * cos)
        boxes[index] = x - width / 2, y - height / 2, width, height
    return boxes


def cut_out(image: Image, axes: Array, center: Array, side: int) -> Image:
    """A square about `center`, whose pixels are the columns of `axes` apart in the image."""
    matrix = np.empty((2, 3))
    # OpenCV puts whole coordinates at pixel centres; ours are at pixel corners.
    matrix[:, :2], matrix[:, 2] = axes, center - 0.5 - (axes[:, 0] + axes[:, 1]) * ((side - 1) / 2)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, matrix, (side, side), flags=flags, borderMode=cv2.BORDER_REPLICATE)
