"""Finding the peaks of a square response map, to a fraction of a sample."""

from functools import lru_cache

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.tracking.imaging.pose import TARGET_CELLS
from tracker.tracking.imaging.view import MAP_STEP
from tracker.tracking.learning.fourier import centered


def highest_near(response: Array, reach: float) -> tuple[float, float, float]:
    """The column, row and value of the highest place, once the far ones have been lowered.

    `reach` is the σ of that lowering, in target sizes from the middle.
    """
    return _highest(response, _nearness(len(response), reach))


@kernel
def local_maxima(response: Array, least: float) -> Array:
    """(count, 3): the column, row and value of each that is above `least`, highest first."""
    side = len(response)
    found = np.empty((side**2, 3))
    count = 0
    for row in range(1, side - 1):
        for column in range(1, side - 1):
            value = response[row, column]
            if value > least and _tops_neighbours(response, row, column):
                place = count
                while place and found[place - 1, 2] < value:
                    for field in range(3):
                        found[place, field] = found[place - 1, field]
                    place -= 1
                found[place, 0] = column + _vertex(response[row], column)
                found[place, 1] = row + _vertex(response[:, column], row)
                found[place, 2] = value
                count += 1
    return found[:count]


@lru_cache(8)
def _nearness(side: int, reach: float) -> Array:
    falling = np.exp(-0.5 * (centered(side, MAP_STEP) / TARGET_CELLS / reach) ** 2)
    return np.outer(falling, falling).astype(np.float32)


@kernel
def _highest(response: Array, nearness: Array) -> tuple[float, float, float]:
    side = len(response)
    best = 0.0
    best_row = 0
    best_column = 0
    for row in range(side):
        for column in range(side):
            weighted = response[row, column] * nearness[row, column]
            if weighted > best:
                best = weighted
                best_row = row
                best_column = column
    if best == 0:
        return (side - 1) / 2, (side - 1) / 2, 0.0
    x = best_column + _vertex(response[best_row], best_column)
    y = best_row + _vertex(response[:, best_column], best_row)
    return x, y, best


@kernel
def _tops_neighbours(response: Array, row: int, column: int) -> bool:
    for down in range(-1, 2):
        for right in range(-1, 2):
            if response[row + down, column + right] > response[row, column]:
                return False
    return True


@kernel
def _vertex(values: Array, index: int) -> float:
    """How far from `index` the parabola through its value and its neighbours' peaks."""
    if not 0 < index < len(values) - 1:
        return 0.0
    before, here, after = values[index - 1], values[index], values[index + 1]
    curvature = max(2 * here - before - after, 1e-9)
    return min(max((after - before) / (2 * curvature), -1.0), 1.0)
