"""The one motion model. A state is a pose, a velocity in pixels a second, and a steadiness.

With the probability of its steadiness a particle moves smoothly, by its velocity. Otherwise it moves
suddenly, in any direction. The errors are Student's t, with four and two degrees of freedom. A
particle learns both its velocity and its steadiness from the steps that it has taken.
"""

import math

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.tracking.adaptive.parameters import Parameters
from tracker.tracking.imaging.pose import POSITION, SCALE, X, Y
from tracker.tracking.interface import STEP_S
from tracker.tracking.settings import AdaptiveSettings

POSE = slice(0, 5)
VELOCITY_X, VELOCITY_Y, STEADINESS = 5, 6, 7
VELOCITY = slice(VELOCITY_X, VELOCITY_Y + 1)
STEADINESS_RANGE = 0.05, 0.98  # neither kind of step is ever ruled out

# A gap in time, as the kernels take it: the seconds that a velocity carries a particle, and the σ
# of each kind of step, in pixels at a log scale of 0 and for each pixel that it is carried.
_AHEAD, _SMOOTH, _SMOOTH_SHARE, _SUDDEN, _SUDDEN_SHARE = range(5)
_PARENTS_TRIED = 8  # by each particle, so that the cost stays linear in their number


class Motion:
    """Its arrays of states are (particles, 8)."""

    def __init__(
        self, settings: AdaptiveSettings, parameters: Parameters, box: Array, frame: Array
    ) -> None:
        """`box` and `frame` are the (width, height) of the first box and of the frame."""
        self._settings = settings
        self._parameters = p = parameters
        self.size = math.sqrt(box.prod())
        self.shape_noise = settings.shape_noise * np.array(p.shape_noises)
        self._returns = np.array([p.scale_return, p.aspect_return, p.angle_return])
        smallest = min(0, np.log(6 / box.min()))  # a side of six pixels
        largest = max(0, np.log((frame / box).min())) + 0.2
        self._low = np.array([0, 0, smallest, -p.most_aspect, -np.inf])
        self._high = np.array([*frame, largest, p.most_aspect, np.inf])

    def at_rest(self, pose: Array) -> Array:
        """Particles that are all at the pose, and have no past."""
        state = [*pose, 0.0, 0.0, self._parameters.first_steadiness]
        return np.tile(state, (self._settings.particles, 1))

    def expected(self, states: Array, elapsed_s: float) -> Array:
        """The mean pose (5,) after that time."""
        return _expected(states, self._settings.anticipation * elapsed_s)

    def drawn(self, states: Array, elapsed_s: float, rng: np.random.Generator) -> Array:
        """A draw of each one's pose after that time: (particles, 5)."""
        uniforms, normals = rng.random((len(states), 3)), rng.standard_normal((len(states), 3))
        shape_noise = self.shape_noise * math.sqrt(elapsed_s / STEP_S)
        gap = self._gap(elapsed_s)
        return _drawn(states, uniforms, normals, gap, shape_noise, self._low, self._high)

    def density(self, states: Array, elapsed_s: float, places: Array) -> Array:
        """(count,): that of `drawn` at places (count, 2), for each square target size."""
        return _density(states, places, self._gap(elapsed_s), self.size)

    def coasted(self, states: Array, elapsed_s: float) -> Array:
        """Those of something unseen. Only a steady velocity lasts."""
        p = self._parameters
        coasted = states.copy()
        is_steady = states[:, STEADINESS].mean() > p.coasts_above
        carried = self._settings.anticipation * elapsed_s * is_steady
        places = states[:, POSITION] + carried * states[:, VELOCITY]
        coasted[:, POSITION] = places.clip(self._low[POSITION], self._high[POSITION])
        coasted[:, VELOCITY] *= math.exp(-elapsed_s / (p.coasting_s if is_steady else p.stopping_s))
        return coasted

    def descended(
        self,
        poses: Array,
        parents: Array,
        elapsed_s: float,
        clarity: float,
        rng: np.random.Generator,
    ) -> Array:
        """Whole states for poses (particles, 5) that a swarm has found, and so have no parent.

        Each draws one by how likely it was to come here (Klaas, de Freitas and Doucet's marginal
        particle filter). A sighting teaches velocity and shape as far as its `clarity`, 0 to 1.
        """
        p = self._parameters
        # A thing that is going out of view seems to slow, so a smooth step must be clear to count.
        gains = (
            over(p.velocity_gain * clarity**3, elapsed_s),
            clarity * min(elapsed_s / STEP_S, 1.0),
            over(p.steadiness_gain * clarity, elapsed_s),
            clarity,
        )
        draws = rng.random((len(poses), 2))
        states = _descended(poses, parents, draws, self._gap(elapsed_s), elapsed_s, *gains)
        return _settled(states, self._returns * (elapsed_s / STEP_S), self._low, self._high)

    def _gap(self, elapsed_s: float) -> Array:
        """Variance grows with time, but for the error of seeing: half a smooth step's."""
        p, steps = self._parameters, elapsed_s / STEP_S
        return np.array(
            [
                self._settings.anticipation * elapsed_s,
                p.smooth_noise * self.size * math.sqrt((1 + steps) / 2),
                p.smooth_speed_noise,
                self._settings.position_noise * self.size * math.sqrt(steps),
                p.sudden_speed_noise,
            ]
        )


def over(gain: float, elapsed_s: float) -> float:
    """What a gain on each step comes to in that time."""
    return float(1 - (1 - gain) ** (elapsed_s / STEP_S))


@kernel
def _spreads(state: Array, gap: Array) -> tuple[float, float]:
    """σ of a smooth step and of a sudden one, in pixels."""
    scale = np.exp(state[SCALE])
    step = gap[_AHEAD] * np.sqrt(state[VELOCITY_X] ** 2 + state[VELOCITY_Y] ** 2)
    smooth = gap[_SMOOTH] * scale + gap[_SMOOTH_SHARE] * step
    return smooth, max(smooth, gap[_SUDDEN] * scale + gap[_SUDDEN_SHARE] * step)


@kernel
def _chances(
    state: Array, x: float, y: float, smooth: float, sudden: float, ahead: float
) -> tuple[float, float]:
    """The density at (x, y) by each kind of step: (1 + r² / νσ²)^(−1 − ν/2) / 2πσ²."""
    right, down = x - state[X], y - state[Y]
    error = (right - ahead * state[VELOCITY_X]) ** 2 + (down - ahead * state[VELOCITY_Y]) ** 2
    # The same with one division each, since divisions are most of the cost.
    narrow, wide = 4 * smooth**2, 2 * sudden**2
    by_smooth = 2 * narrow**2 / (np.pi * (narrow + error) ** 3)
    by_sudden = wide / (np.pi * (wide + right**2 + down**2) ** 2)
    return state[STEADINESS] * by_smooth, (1 - state[STEADINESS]) * by_sudden


@kernel
def _drawn(
    states: Array,
    uniforms: Array,
    normals: Array,
    gap: Array,
    shape_noise: Array,
    low: Array,
    high: Array,
) -> Array:
    poses = np.empty((len(states), 5))
    for index, state in enumerate(states):
        kind, tail, turn = uniforms[index]
        smooth, sudden = _spreads(state, gap)
        # The share of steps beyond r is (1 + r² / νσ²)^(−ν/2).
        if kind < state[STEADINESS]:
            carried, length = gap[_AHEAD], smooth * np.sqrt(4 / np.sqrt(1 - tail) - 4)
        else:
            carried, length = 0.0, sudden * np.sqrt(2 / (1 - tail) - 2)
        pose = poses[index]
        pose[X] = state[X] + carried * state[VELOCITY_X] + length * np.cos(2 * np.pi * turn)
        pose[Y] = state[Y] + carried * state[VELOCITY_Y] + length * np.sin(2 * np.pi * turn)
        for axis in range(3):
            pose[SCALE + axis] = state[SCALE + axis] + shape_noise[axis] * normals[index, axis]
        for axis in range(5):
            pose[axis] = min(max(pose[axis], low[axis]), high[axis])
    return poses


@kernel
def _expected(states: Array, ahead: float) -> Array:
    pose = np.zeros(5)
    for state in states:
        for axis in range(5):
            pose[axis] += state[axis] / len(states)
        for axis in range(2 if ahead else 0):
            pose[axis] += state[STEADINESS] * ahead * state[VELOCITY_X + axis] / len(states)
    return pose


@kernel
def _density(states: Array, places: Array, gap: Array, size: float) -> Array:
    densities = np.zeros(len(places))
    for state in states:
        smooth, sudden = _spreads(state, gap)
        area = size**2 * np.exp(2 * state[SCALE])
        for index in range(len(places)):
            x, y = places[index, X], places[index, Y]
            first, second = _chances(state, x, y, smooth, sudden, gap[_AHEAD])
            densities[index] += area * (first + second) / len(states)
    return densities


@kernel
def _descended(
    poses: Array,
    parents: Array,
    draws: Array,
    gap: Array,
    elapsed_s: float,
    smooth_gain: float,
    sudden_gain: float,
    steadiness_gain: float,
    shape_gain: float,
) -> Array:
    states = np.empty((len(poses), parents.shape[1]))
    choices = min(len(parents), _PARENTS_TRIED)
    spreads = np.empty((len(parents), 2))
    for index in range(len(parents)):
        spreads[index, 0], spreads[index, 1] = _spreads(parents[index], gap)
    # The means give a steadier step than one particle's own.
    now, before = _expected(poses, 0.0), _expected(parents, 0.0)
    totals, smooth_shares = np.empty(choices), np.empty(choices)
    for index, pose in enumerate(poses):
        total = 0.0
        for choice in range(choices):
            place = (index + choice * len(parents) // choices) % len(parents)
            smooth, sudden = _chances(
                parents[place], pose[X], pose[Y], spreads[place, 0], spreads[place, 1], gap[_AHEAD]
            )
            total += smooth + sudden
            totals[choice] = total
            smooth_shares[choice] = smooth / (smooth + sudden)
        choice = 0
        while choice < choices - 1 and totals[choice] < draws[index, 0] * total:
            choice += 1
        parent = parents[(index + choice * len(parents) // choices) % len(parents)]
        state = states[index]
        gain = smooth_gain if draws[index, 1] < smooth_shares[choice] else sudden_gain
        for axis in (X, Y):
            state[axis] = pose[axis]
            error = (now[axis] - before[axis]) / elapsed_s - parent[VELOCITY_X + axis]
            state[VELOCITY_X + axis] = parent[VELOCITY_X + axis] + gain * error
        for axis in range(SCALE, 5):
            state[axis] = parent[axis] + shape_gain * (pose[axis] - parent[axis])
        change = steadiness_gain * (smooth_shares[choice] - parent[STEADINESS])
        least, most = STEADINESS_RANGE
        state[STEADINESS] = min(max(parent[STEADINESS] + change, least), most)
    return states


@kernel
def _settled(states: Array, returns: Array, low: Array, high: Array) -> Array:
    """Cues that learn from their own boxes let a shape drift, so a share of it is taken back."""
    for state in states:
        state[SCALE] -= returns[0] * state[SCALE]
        state[SCALE + 1] -= returns[1] * state[SCALE + 1]
        state[SCALE + 2] -= returns[2] * np.sin(state[SCALE + 2])
        for axis in range(5):
            state[axis] = min(max(state[axis], low[axis]), high[axis])
    return states
