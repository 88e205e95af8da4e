"""Scoring a change of shape with a filter that knows only one shape.

The filter's four quarters each give a response map. A larger, wider or turned target would carry
each quarter to a place of its own, so a pose's response is the sum of four values, each looked up
where that pose would put the quarter.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.tracking.imaging.pose import ANGLE, ASPECT, SCALE, X, Y

_CORNERS = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)])
_CENTER_OF_QUARTER = 0.24  # from the target's centre, in the target's sides


def quarter_masks(x: Array, y: Array) -> Array:
    """(4, *x.shape), summing to 1, for coordinates that are ±1 at the box's edges."""
    across = np.clip(0.5 + 3 * np.multiply.outer(_CORNERS[:, 0], x), 0, 1)
    down = np.clip(0.5 + 3 * np.multiply.outer(_CORNERS[:, 1], y), 0, 1)
    return (across * down).astype(np.float32)


def quarter_offsets(target_size: Array) -> Array:
    """(4, 2): the quarters' centres about the target's, in the units of (width, height)."""
    return _CORNERS * target_size * _CENTER_OF_QUARTER


class PartMaps(NamedTuple):
    """The response maps of a filter's parts, and how they lie in the frame. A sample is one step in a map."""

    maps: Array  # (parts, rows, columns)
    origin: Array  # the pose that they were made at
    center: Array  # (column, row) of that pose
    to_samples: Array  # (2, 2): from a step in the frame's pixels to one in samples
    offsets: Array  # (parts, 2): their centres about the target's, in samples

    def responses(self, poses: Array) -> Array:
        """(count,) for poses (count, 5)."""
        return _look_up(*self, 1.0, poses)

    def weighted(self, weight: float) -> Callable[[Array], Array]:
        """`responses`, times the weight."""
        return partial(_look_up, *self, float(weight))


@kernel
def _look_up(
    maps: Array,
    origin: Array,
    center: Array,
    to_samples: Array,
    offsets: Array,
    weight: float,
    poses: Array,
) -> Array:
    responses = np.empty(len(poses))
    for index in range(len(poses)):
        right = poses[index, X] - origin[X]
        down = poses[index, Y] - origin[Y]
        x = center[0] + to_samples[0, 0] * right + to_samples[0, 1] * down
        y = center[1] + to_samples[1, 0] * right + to_samples[1, 1] * down
        wider = taller = cos = 1.0
        sin = 0.0
        if len(offsets) > 1:  # one part is the whole, which no change of shape moves
            scale = poses[index, SCALE] - origin[SCALE]
            aspect = poses[index, ASPECT] - origin[ASPECT]
            angle = poses[index, ANGLE] - origin[ANGLE]
            wider, taller = np.exp(scale + aspect), np.exp(scale - aspect)
            cos, sin = np.cos(angle), np.sin(angle)
        total = 0.0
        for part in range(len(offsets)):
            part_x, part_y = offsets[part, 0], offsets[part, 1]
            moved_x = cos * wider * part_x - sin * taller * part_y
            moved_y = sin * wider * part_x + cos * taller * part_y
            total += _interpolate(maps, part, x + moved_x - part_x, y + moved_y - part_y)
        responses[index] = weight * total
    return responses


@kernel
def _interpolate(maps: Array, part: int, x: float, y: float) -> float:
    """Catmull-Rom, and 0 off the map. Bilinear interpolation would pin every peak to a sample."""
    if not (1 <= x < maps.shape[2] - 2 and 1 <= y < maps.shape[1] - 2):
        return 0.0
    column, row = int(x), int(y)
    across, down = _taps(x - column), _taps(y - row)
    total = 0.0
    for j in range(4):
        # Unsigned indices need no check for counting from the end.
        line = np.uint32(row + j - 1)
        for i in range(4):
            total += down[j] * across[i] * maps[part, line, np.uint32(column + i - 1)]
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
