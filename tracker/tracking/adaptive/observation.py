"""What the cues make of one view: a response map, and its peaks."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.tracking.cues.interface import Cue, Reading
from tracker.tracking.estimate import LikelihoodMap
from tracker.tracking.imaging.pose import TARGET_CELLS
from tracker.tracking.imaging.view import MAP_SIDE, MAP_STEP, View

_APART = 0.35 * TARGET_CELLS / MAP_STEP  # in a map's samples; nearer peaks are of one thing
_MOST_PEAKS = 5
_LEAST_SHARE = 0.2  # of the highest response, for another peak to count


@dataclass(frozen=True, eq=False)
class Observation:
    """The cues' readings of one view."""

    view: View
    readings: dict[Cue, Reading]
    shares: Array  # (MAP_SIDE, MAP_SIDE): their responses' sum, over the target's usual one

    def off_center(self, pose: Array) -> float:
        """How far a pose is from the middle of the view, in target sizes along either axis."""
        across, down = self.view.offset_of(pose)
        return max(abs(across), abs(down)) / TARGET_CELLS

    def likelihood_map(self) -> LikelihoodMap:
        to_frame = _map_to_frame(self.view.pose, self.view.axes)
        return LikelihoodMap(_to_bytes(self.shares, 255.0), to_frame)


class Detection(NamedTuple):
    """A peak of the response."""

    observation: Observation
    pose: Array  # of the view's shape
    share: float
    likeness: float  # the share, or beyond the network's sight the gradient cue's own


def peaks_of(response: Array, view: View) -> tuple[Array, Array]:
    """The poses (count, 5) of the highest, best first, and their (column, row, value)."""
    peaks = _peaks(response)
    return _placed(peaks, view.pose, view.axes), peaks


@kernel
def _peaks(response: Array) -> Array:
    """(count, 3): the column, row and value of each, refined between the samples.

    If none is above 0, the middle stands in.
    """
    found = np.empty((MAP_SIDE**2, 3))
    count = 0
    highest = np.float32(0)
    for value in response.ravel():
        highest = value if value > highest else highest
    for row in range(MAP_SIDE):
        for column in range(MAP_SIDE):
            value = response[row, column]
            if value > _LEAST_SHARE * highest and _is_peak(response, row, column):
                found[count, 0] = column + _vertex(response[row], column)
                found[count, 1] = row + _vertex(response[:, column], row)
                found[count, 2] = value
                count += 1
    peaks = np.zeros((_MOST_PEAKS, 3))
    peaks[0, 0] = peaks[0, 1] = (MAP_SIDE - 1) / 2
    for number in range(_MOST_PEAKS):
        peak = peaks[number]
        for other in range(count):
            if found[other, 2] > peak[2]:
                peak[0], peak[1], peak[2] = found[other, 0], found[other, 1], found[other, 2]
        if peak[2] == 0:
            return peaks[: max(number, 1)]
        for other in range(count):
            if math.hypot(found[other, 0] - peak[0], found[other, 1] - peak[1]) < _APART:
                found[other, 2] = 0
    return peaks


@kernel
def _map_to_frame(origin: Array, axes: Array) -> Array:
    """(2, 3): from a view's map, counted from its corner, to the frame."""
    to_frame = np.empty((2, 3))
    for axis in range(2):
        across, down = MAP_STEP * axes[axis, 0], MAP_STEP * axes[axis, 1]
        to_frame[axis, 0], to_frame[axis, 1] = across, down
        to_frame[axis, 2] = origin[axis] - (across + down) * MAP_SIDE / 2
    return to_frame


@kernel
def _placed(peaks: Array, origin: Array, axes: Array) -> Array:
    to_frame = _map_to_frame(origin, axes)
    poses = np.empty((len(peaks), len(origin)))
    for number in range(len(peaks)):
        column, row = peaks[number, 0] + 0.5, peaks[number, 1] + 0.5
        for axis in range(len(origin)):
            poses[number, axis] = origin[axis]
        for axis in range(2):
            across, down, corner = to_frame[axis]
            poses[number, axis] = corner + across * column + down * row
    return poses


@kernel
def _is_peak(response: Array, row: int, column: int) -> bool:
    for y in range(max(row - 1, 0), min(row + 2, MAP_SIDE)):
        for x in range(max(column - 1, 0), min(column + 2, MAP_SIDE)):
            if response[y, x] > response[row, column]:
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


@kernel
def _to_bytes(values: Array, gain: float) -> Array:
    result = np.empty(values.shape, np.uint8)
    for row in range(values.shape[0]):
        for column in range(values.shape[1]):
            result[row, column] = min(max(values[row, column] * np.float32(gain), 0), 255)
    return result
