"""All the cues' readings of one view, as one opinion."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.base.lazy import lazy
from tracker.tracking.cues.interface import Cue, Evidence, Reading
from tracker.tracking.estimate import LikelihoodMap
from tracker.tracking.identity.claims import Sight
from tracker.tracking.identity.places import SAME_WITHIN
from tracker.tracking.imaging.pose import POSITION, TARGET_CELLS, moved_to
from tracker.tracking.imaging.view import MAP_SIDE, MAP_STEP, View
from tracker.tracking.learning.fourier import centered

_CONFINED_REACH = 0.25  # target sizes
_MOST_PEAKS = 6
_LEAST_RESPONSE = 0.2  # of the usual one
LEAST_FIT = 0.35  # of the usual response, for a peak to be worth a claim


class Peak(NamedTuple):
    """Where the cues' response is highest."""

    pose: Array  # of the view's shape
    response: float


@dataclass(frozen=True)
class Look:
    """It is the filter's observation."""

    view: View
    readings: dict[Cue, Reading]
    reach: float  # σ, in target sizes, of the preference for a peak near the `origin`
    chosen: Array | None = None  # the (x, y) of the one peak that may be the target

    @lazy
    def origin(self) -> Array:
        """The pose that others are preferred for being near."""
        return self.view.pose if self.chosen is None else moved_to(self.view.pose, self.chosen)

    def confined_to(self, position: Array) -> Self:
        """The same look, in which only the peak at that position counts."""
        return replace(self, reach=_CONFINED_REACH, chosen=position)

    @lazy
    def response(self) -> Array:
        """(MAP_SIDE, MAP_SIDE): the sum of the cues' response maps."""
        maps = (reading.response_map() for reading in self.readings.values())
        total = np.zeros((MAP_SIDE, MAP_SIDE), np.float32)
        return sum((each for each in maps if each is not None), total)

    @lazy
    def peak(self) -> Peak:
        if self.chosen is None:
            column, row, response = _highest(self.response, _nearness(self.reach))
            pose = moved_to(self.view.pose, self._position_of(column, row))
        else:
            pose = self.origin
            response = self.evidence(pose).response
        for reading in self.readings.values():
            reading.focus(pose)
        return Peak(pose, response)

    def other_peaks(self, least: float) -> list[Peak]:
        """Those above a response of `least`, apart from `peak` and from each other, best first."""
        apart = SAME_WITHIN * self.view.geometry.extent(self.view.pose)
        peaks = [self.peak]
        for column, row, response in _local_maxima(self.response, least)[:_MOST_PEAKS].tolist():
            position = self._position_of(column, row)
            if all(math.dist(position, peak.pose[POSITION]) > apart for peak in peaks):
                peaks.append(Peak(moved_to(self.view.pose, position), response))
        return peaks[1:]

    def sights(self, usual_response: float) -> list[Sight]:
        """The peaks that might be the target, best first."""
        best = self.peak
        fit = self.evidence(best.pose).response / usual_response
        sights = [Sight(best.pose[POSITION], min(1.0, fit))]
        if fit > LEAST_FIT:
            # A carried reading adds to the evidence but not to the map, so the others go by shares.
            least = max(_LEAST_RESPONSE * usual_response, best.response * LEAST_FIT / fit)
            for peak in self.other_peaks(least):
                share = peak.response / max(best.response, least)
                sights.append(Sight(peak.pose[POSITION], min(1.0, fit * share)))
        return sights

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

    def _position_of(self, column: float, row: float) -> Array:
        samples = np.array([column, row]) - (MAP_SIDE - 1) / 2
        return self.view.pose[POSITION] + self.view.axes @ samples * MAP_STEP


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
def _local_maxima(response: Array, least: float) -> Array:
    """(count, 3): the column, row and value of each that is above `least`, highest first."""
    found = np.empty((MAP_SIDE**2, 3))
    count = 0
    for row in range(1, MAP_SIDE - 1):
        for column in range(1, MAP_SIDE - 1):
            value = response[row, column]
            if (
                value > least
                and value >= response[row - 1 : row + 2, column - 1 : column + 2].max()
            ):
                x = column + _vertex(response[row], column)
                y = row + _vertex(response[:, column], row)
                place = count
                while place and found[place - 1, 2] < value:
                    for field in range(3):
                        found[place, field] = found[place - 1, field]
                    place -= 1
                found[place, 0], found[place, 1], found[place, 2] = x, y, value
                count += 1
    return found[:count]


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
