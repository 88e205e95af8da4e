"""Where to look next, and the limits of a pose."""

import numpy as np

from tracker.base.arrays import Array

_MEMORY = 0.2
_DRAWN_BACK = np.array(
    [0.004, 0.02, 0.05]
)  # a frame: scale, aspect and angle would otherwise drift
_MOST_ASPECT = 0.6
_LEAST_SIDE_PX = 6


class Momentum:
    """A velocity that is used as far as each step has lately foretold the next."""

    def __init__(self) -> None:
        self._step, self._agreement, self._energy = np.zeros(2), 0.0, 1e-9

    def expected_step(self) -> Array:
        return self._step * max(0.0, self._agreement / self._energy) ** 4

    def record(self, step: Array) -> None:
        larger = max(float(step @ step), float(self._step @ self._step), 1e-9)
        self._agreement += _MEMORY * (float(step @ self._step) - self._agreement)
        self._energy += _MEMORY * (larger - self._energy)
        self._step = step


class PoseLimits:
    def __init__(self, frame: Array, size: Array) -> None:
        """The frame's and the first box's (width, height)."""
        smallest = min(0, np.log(_LEAST_SIDE_PX / size.min()))
        largest = max(0, np.log((frame / size).min())) + 0.2
        self._low = np.array([0, 0, smallest, -_MOST_ASPECT, -np.inf])
        self._high = np.array([*frame, largest, _MOST_ASPECT, np.inf])

    def settle(self, pose: Array) -> Array:
        """Within the frame, and a little nearer to the first box's shape."""
        settled = pose.copy()
        settled[2:] -= _DRAWN_BACK * (pose[2], pose[3], np.sin(pose[4]))
        return np.minimum(np.maximum(settled, self._low), self._high)
