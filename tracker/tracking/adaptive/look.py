"""All the cues' readings of one view, as one opinion."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.base.lazy import lazy
from tracker.tracking.cues.interface import Cue, Evidence, Reading
from tracker.tracking.estimate import LikelihoodMap
from tracker.tracking.imaging.pose import POSITION, TARGET_CELLS, moved_to
from tracker.tracking.imaging.view import MAP_SIDE, MAP_STEP, View
from tracker.tracking.learning.fourier import centered


class Peak(NamedTuple):
    """Where the cues' response is highest."""

    pose: Array  # of the view's shape
    response: float


@dataclass(frozen=True)
class Look:
    """It is the filter's observation."""

    view: View
    readings: dict[Cue, Reading]
    reach: float  # σ, in target sizes, of the preference for a peak near the view's centre

    @lazy
    def response(self) -> Array:
        """(MAP_SIDE, MAP_SIDE): the sum of the cues' response maps."""
        maps = (reading.response_map() for reading in self.readings.values())
        total = np.zeros((MAP_SIDE, MAP_SIDE), np.float32)
        return sum((each for each in maps if each is not None), total)

    @lazy
    def peak(self) -> Peak:
        column, row, response = _highest(self.response, _nearness(self.reach))
        samples = np.array([column, row]) - (MAP_SIDE - 1) / 2
        position = self.view.pose[POSITION] + self.view.axes @ samples * MAP_STEP
        pose = moved_to(self.view.pose, position)
        for reading in self.readings.values():
            reading.focus(pose)
        return Peak(pose, response)

    def scores(self, poses: Array) -> Array:
        """(count,) for poses (count, 5)."""
        first, *others = self.readings.values()
        return sum((reading.scores(poses) for reading in others), first.scores(poses))

    def evidence(self, pose: Array) -> Evidence:
        shares = [reading.evidence(pose) for reading in self.readings.values()]
        return Evidence(*map(sum, zip(*shares, strict=True)))

    def likelihood_map(self, full_scale: float) -> LikelihoodMap:
        """The response for drawing, with `full_scale` as white."""
        values = _to_bytes(self.response, 255 / full_scale)
        to_frame = np.empty((2, 3))
        steps = to_frame[:, :2] = self.view.axes * MAP_STEP
        to_frame[:, 2] = self.view.pose[POSITION] - steps.sum(axis=1) * (MAP_SIDE / 2)
        return LikelihoodMap(values, to_frame)


@lru_cache(8)
def _nearness(reach: float) -> Array:
    falling = np.exp(-0.5 * (centered(MAP_SIDE, MAP_STEP) / TARGET_CELLS / reach) ** 2)
    return np.outer(falling, falling).astype(np.float32)


@kernel
def _highest(response: Array, nearness: Array) -> tuple[float, float, float]:
    """The column, row and value of the highest product, refined between the samples."""
    weighted = response * nearness
    row, column = divmod(int(weighted.argmax()), MAP_SIDE)
    if weighted[row, column] <= 0:
        return (MAP_SIDE - 1) / 2, (MAP_SIDE - 1) / 2, 0.0
    x = column + _vertex(response[row], column)
    y = row + _vertex(response[:, column], row)
    return x, y, weighted[row, column]


@kernel
def _vertex(values: Array, index: int) -> float:
    """How far from `index` the parabola through its value and its neighbours' peaks."""
    if not 0 < index < len(values) - 1:
        return 0.0
    before, here, after = values[index - 1], values[index], values[index + 1]
    curvature = max(2 * here - before - after, 1e-9)
    return min(max((after - before) / (2 * curvature), -1.0), 1.0)


@kernel
def _to_bytes(values: Array, gain: float) -> Array:
    result = np.empty(values.shape, np.uint8)
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            result[row, column] = min(max(values[row, column] * np.float32(gain), 0), 255)
    return result
