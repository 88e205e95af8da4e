"""One look at one place in a frame, and the score of any pose near it."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.tracking.estimate import LikelihoodMap
from tracker.tracking.robust.colour import ColourModel
from tracker.tracking.robust.correlation import MAP_SIDE, MAP_STEP
from tracker.tracking.robust.fourier import centered
from tracker.tracking.robust.pose import CELL, SIDE, TARGET_CELLS

_AROUND = 1.9  # the wider box over the target's


class Evidence(NamedTuple):
    response: Array  # (count,), the correlation filter's
    inside: Array  # (count,), histogram intersection in the box
    around: Array  # (count,), and in a wider box: high too where the scene has the target's colours
    offsets: Array  # (count, 2), cells from the patch's centre


@dataclass(frozen=True)
class View:
    pose: Array  # that the patch was cut out at
    axes: Array  # (2, 2): from its cells to the frame's pixels
    target_cells: Array
    patch: Image
    spectrum: Array
    responses: Array  # (parts, MAP_SIDE, MAP_SIDE)
    part_offsets: Array
    colours: ColourModel

    @cached_property
    def _to_cells(self) -> Array:
        (a, b), (c, d) = self.axes.tolist()
        return np.array([[d, -b], [-c, a]]) / (a * d - b * c)

    @cached_property
    def _response(self) -> Array:
        return self.responses.sum(axis=0)

    def offset_of(self, pose: Array) -> Array:
        """In cells from the patch's centre."""
        return self._to_cells @ (pose[:2] - self.pose[:2])

    def evidence(self, poses: Array) -> Evidence:
        """For poses (count, 5)."""
        response, offsets = _look_up(
            poses, self.pose, self._to_cells, self.responses, self.part_offsets
        )
        inside, around = self.colours.match(
            self.patch, _nested_boxes(offsets, self.target_cells)
        ).reshape(2, -1)
        return Evidence(response, inside, around, offsets)

    def strongest(self, reach: float = np.inf) -> Array:
        """The pose at the response's highest sample, favouring those within `reach` target sizes."""
        row, column = divmod(int((self._response * _nearness(reach)).argmax()), MAP_SIDE)
        pose = self.pose.copy()
        pose[:2] += self.axes @ (np.array([column, row]) - (MAP_SIDE - 1) / 2) * MAP_STEP
        return pose

    def likelihood_map(self, full_scale: float) -> LikelihoodMap:
        values = np.clip(self._response * (255 / full_scale), 0, 255).astype(np.uint8)
        to_frame = np.empty((2, 3))
        to_frame[:, :2] = self.axes * MAP_STEP
        to_frame[:, 2] = self.pose[:2] - to_frame[:, :2].sum(axis=1) * (MAP_SIDE / 2)
        return LikelihoodMap(values, to_frame)


@lru_cache(8)
def _nearness(reach: float) -> Array:
    falling = np.exp(-0.5 * (centered(MAP_SIDE, MAP_STEP) / TARGET_CELLS / reach) ** 2)
    return np.outer(falling, falling).astype(np.float32)


@kernel
def _look_up(
    poses: Array, origin: Array, to_cells: Array, maps: Array, parts: Array
) -> tuple[Array, Array]:
    responses, offsets = np.zeros(len(poses)), np.empty((len(poses), 2))
    for index in range(len(poses)):
        right, down = poses[index, 0] - origin[0], poses[index, 1] - origin[1]
        x = offsets[index, 0] = to_cells[0, 0] * right + to_cells[0, 1] * down
        y = offsets[index, 1] = to_cells[1, 0] * right + to_cells[1, 1] * down
        scale, aspect = poses[index, 2] - origin[2], poses[index, 3] - origin[3]
        wider, taller = np.exp(scale + aspect), np.exp(scale - aspect)
        cos, sin = np.cos(poses[index, 4] - origin[4]), np.sin(poses[index, 4] - origin[4])
        for part in range(len(parts)):
            # A change of shape carries each part of the filter to a place of its own.
            across, along = parts[part, 0] * wider, parts[part, 1] * taller
            part_x = x + cos * across - sin * along - parts[part, 0]
            part_y = y + sin * across + cos * along - parts[part, 1]
            responses[index] += _interpolate(maps[part], part_x / MAP_STEP, part_y / MAP_STEP)
    return responses, offsets


@kernel
def _nested_boxes(offsets: Array, target_cells: Array) -> Array:
    """In the patch's pixels: the target's box at each offset, then a wider one at each."""
    boxes = np.empty((2, len(offsets), 4))
    for which, factor in enumerate((1.0, _AROUND)):
        for index in range(len(offsets)):
            for axis in range(2):
                boxes[which, index, axis] = SIDE / 2 + CELL * offsets[index, axis]
                boxes[which, index, 2 + axis] = factor * CELL * target_cells[axis]
    return boxes.reshape(-1, 4)


@kernel
def _interpolate(values: Array, x: float, y: float) -> float:
    """Catmull-Rom, at samples from the centre; bilinear would pin every peak to a sample."""
    x, y = x + (MAP_SIDE - 1) / 2, y + (MAP_SIDE - 1) / 2
    if not (1 <= x < MAP_SIDE - 2 and 1 <= y < MAP_SIDE - 2):
        return 0.0
    column, row, total = int(x), int(y), 0.0
    across, down = _taps(x - column), _taps(y - row)
    for j in range(4):
        for i in range(4):
            total += down[j] * across[i] * values[row + j - 1, column + i - 1]
    return total


@kernel
def _taps(t: float) -> tuple[float, float, float, float]:
    rest = 1 - t
    return (
        -t * rest * rest / 2,
        1 + t * t * (1.5 * t - 2.5),
        1 + rest * rest * (1.5 * rest - 2.5),
        -t * t * rest / 2,
    )
