"""All the cues' readings of one view, and the places in it that look like the target."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.base.lazy import lazy
from tracker.tracking.cues.interface import Cue, Reading
from tracker.tracking.estimate import LikelihoodMap
from tracker.tracking.imaging.pose import ASPECT, POSITION, SCALE, TARGET_CELLS
from tracker.tracking.imaging.view import MAP_SIDE, MAP_STEP, View

SAME_WITHIN = 0.35  # target sizes: two places that close are of one thing
_APART = SAME_WITHIN * TARGET_CELLS / MAP_STEP  # likewise, in a map's samples
_REACH = 1.7  # target sizes each way
_NARROW_REACH = 1.1  # likewise, of the network in an ordinary view
_CLEAR_REACH = 0.7  # and of its seeing a whole target
_RIVAL_SHARE = 0.5  # of the cheap cues' highest response
_MOST_RESHAPED = 0.15  # in log sides
_MOST_DETECTIONS = 4
_LEAST_SHARE = 0.4  # of the highest response, for another peak to count


class Detection(NamedTuple):
    """A peak of the cues' response."""

    look: "Look"
    pose: Array  # of the view's shape
    response: float

    @property
    def off_center(self) -> float:
        return self.look.off_center(self.pose)

    @property
    def is_in_frame(self) -> bool:
        height, width = self.look.view.image.shape[:2]
        x, y = self.pose[POSITION].tolist()
        return 0 <= x <= width and 0 <= y <= height


@dataclass(frozen=True, eq=False)
class Look:
    """The readings, by the cue that gave each."""

    view: View
    readings: dict[Cue, Reading]

    @lazy
    def response(self) -> Array:
        """(MAP_SIDE, MAP_SIDE): the sum of the cues' response maps."""
        maps = (reading.response_map() for reading in self.readings.values())
        first, *others = (each for each in maps if each is not None)
        return sum(others, first)

    @lazy
    def detections(self) -> list[Detection]:
        """The highest peaks that are apart from each other, best first. There is at least one."""
        poses, responses = _placed(_peaks(self.response), self.view.pose, self.view.axes)
        return [
            Detection(self, poses[n], response) for n, response in enumerate(responses.tolist())
        ]

    def off_center(self, pose: Array) -> float:
        """How far a pose is from the middle of the view, in target sizes along either axis."""
        across, down = self.view.offset_of(pose)
        return max(abs(across), abs(down)) / TARGET_CELLS

    @property
    def can_widen(self) -> bool:
        """Whether some cue would see farther in a wide view."""
        return not self.view.wide and any(cue.costly for cue in self.readings)

    @property
    def glimpse(self) -> Detection | None:
        """The best thing that the cheap cues see where the network sees little, if it is strong."""
        cheap = {cue: each for cue, each in self.readings.items() if not cue.costly}
        peaks = Look(self.view, cheap).detections
        strong = (each for each in peaks if each.response > _RIVAL_SHARE * peaks[0].response)
        return next((each for each in strong if each.off_center > _CLEAR_REACH), None)

    def has_shape_of(self, pose: Array) -> bool:
        """Whether it is near enough in size and aspect to score that pose."""
        return (
            max(abs(self.view.pose[side] - pose[side]) for side in (SCALE, ASPECT)) < _MOST_RESHAPED
        )

    def reaches(self, pose: Array) -> bool:
        """Whether any cue sees that far."""
        return self.off_center(pose) < _REACH

    def covers(self, pose: Array) -> bool:
        """Whether they all do."""
        return self.off_center(pose) < (_NARROW_REACH if self.can_widen else _REACH)

    def has_at_its_rim(self, pose: Array) -> bool:
        """Whether the network needs a wide view to see that far."""
        return _NARROW_REACH <= self.off_center(pose) < _REACH

    def about(self, pose: Array) -> "Look":
        """The look as it scores poses near this one."""
        return Look(self.view, {cue: each.about(pose) for cue, each in self.readings.items()})

    def scores(self, poses: Array) -> Array:
        """(count,) for poses (count, 5)."""
        first, *others = [reading.scores(poses) for reading in self.readings.values()]
        return sum(others, first)

    def measure(self, pose: Array) -> dict[str, float]:
        """All that the cues measure of a pose."""
        readings = self.readings.values()
        return {name: value for each in readings for name, value in each.measure(pose).items()}

    def likelihood_map(self, full_scale: float) -> LikelihoodMap:
        """The response for drawing, with `full_scale` as white."""
        values = _to_bytes(self.response, 255 / full_scale)
        return LikelihoodMap(values, _map_to_frame(self.view.pose, self.view.axes))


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
    peaks = np.zeros((_MOST_DETECTIONS, 3))
    peaks[0, 0] = peaks[0, 1] = (MAP_SIDE - 1) / 2
    for number in range(_MOST_DETECTIONS):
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
def _placed(peaks: Array, origin: Array, axes: Array) -> tuple[Array, Array]:
    """The poses (count, 5) and the responses of a view's peaks."""
    to_frame = _map_to_frame(origin, axes)
    poses = np.empty((len(peaks), len(origin)))
    for number in range(len(peaks)):
        column, row = peaks[number, 0] + 0.5, peaks[number, 1] + 0.5
        for axis in range(len(origin)):
            poses[number, axis] = origin[axis]
        for axis in range(2):
            across, down, corner = to_frame[axis]
            poses[number, axis] = corner + across * column + down * row
    return poses, peaks[:, 2]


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
