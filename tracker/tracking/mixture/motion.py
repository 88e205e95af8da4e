"""The one motion model. A state is a pose, a velocity in pixels a frame, and a steadiness.

With the probability of its steadiness a particle moves smoothly, by its velocity. Otherwise it moves
suddenly, by a long-tailed step in any direction. A particle learns both its velocity and its
steadiness from the steps that it has taken.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.tracking.imaging.pose import SCALE, SHAPE, X, Y
from tracker.tracking.settings import AdaptiveSettings

POSE = slice(0, 5)
VELOCITY_X, VELOCITY_Y, STEADINESS = 5, 6, 7
VELOCITY = slice(VELOCITY_X, VELOCITY_Y + 1)

_SHAPE_NOISE = (1.0, 0.7, 2.0)  # of log scale, log aspect and angle, relative to the setting
_ANGLE_RETURN = 0.05  # see ShapeRules
_SMOOTH_NOISE = 0.04  # σ of a smooth step, in target sizes
_SMOOTH_SPEED_NOISE = 0.15  # and as a share of the speed
_WANDERING = 0.4  # the share of that σ which is the target's own, and no error of seeing it
_SUDDEN_SPEED_NOISE = 0.5
_DRIFT = 0.004  # σ of a velocity's change, in target sizes
_STEP_SPREAD = 3.0  # a sudden step is up to this many times shorter or longer than is typical
_VELOCITY_GAIN = 0.4  # the share of a smooth step's error that corrects the velocity
_STEADINESS_GAIN = 0.2
_FIRST_STEADINESS = 0.3
_LEAST_STEADINESS = 0.05
_MOST_STEADINESS = 0.98


class ShapeRules(NamedTuple):
    """Cues that learn from their own boxes let a shape drift, so each frame takes a share back."""

    scale_return: float
    aspect_return: float
    most_aspect: float  # as a pose counts it


@dataclass(frozen=True)
class Motion:
    """Its arrays of states are (particles, 8)."""

    size: float  # of the first box, in pixels
    noise: Array  # (5,): σ of a sudden step in target sizes, twice, and σ of each change of shape
    anticipation: float
    returns: Array  # (3,), as in ShapeRules
    low: Array  # (5,), the limits of a pose
    high: Array

    @classmethod
    def of(
        cls, settings: AdaptiveSettings, rules: ShapeRules, box: Array, frame: Array
    ) -> "Motion":
        """`box` and `frame` are the (width, height) of the first box and of the frame."""
        smallest = min(0, np.log(6 / box.min()))  # a side of six pixels
        largest = max(0, np.log((frame / box).min())) + 0.2
        shape_noise = settings.shape_noise * np.array(_SHAPE_NOISE)
        return cls(
            size=float(np.sqrt(box.prod())),
            noise=np.array([settings.position_noise, settings.position_noise, *shape_noise]),
            anticipation=settings.anticipation,
            returns=np.array([rules.scale_return, rules.aspect_return, _ANGLE_RETURN]),
            low=np.array([0, 0, smallest, -rules.most_aspect, -np.inf]),
            high=np.array([*frame, largest, rules.most_aspect, np.inf]),
        )

    def at_rest(self, pose: Array, count: int) -> Array:
        """Particles that are all at the pose, and have no past."""
        return np.tile([*pose, 0.0, 0.0, _FIRST_STEADINESS], (count, 1))

    def moved(self, states: Array, elapsed: float, rng: np.random.Generator) -> Array:
        """A draw of each one's state after that many frames."""
        normals = rng.standard_normal((len(states), 7))
        uniforms = rng.random((len(states), 2))
        noise = self.noise * np.sqrt(elapsed)
        ahead = self.anticipation * elapsed
        return _moved(states, normals, uniforms, self.size, noise, ahead, self.low, self.high)

    def coasted(self, states: Array, elapsed: float, rng: np.random.Generator) -> Array:
        """Likewise for something unseen, whose shape is taken to stay."""
        moved = self.moved(states, elapsed, rng)
        moved[:, SHAPE] = states[:, SHAPE]
        return moved

    def expected(self, states: Array, elapsed: float) -> Array:
        """The mean pose (5,) that `moved` gives."""
        return _expected(states, self.anticipation * elapsed)

    def density(
        self, states: Array, elapsed: float, places: Array, shift: Array | None = None
    ) -> Array:
        """(count,): that of the next position at places (count, 2), for each square target size.

        If the whole picture has moved by a `shift` (x, y), the target may have moved with it.
        """
        if shift is not None:
            own, carried = (
                self.density(states, elapsed, each) for each in (places, places - shift)
            )
            return (own + carried) / 2
        return _density(states, places, self.size, self.noise[X], self.anticipation * elapsed)

    def descended(
        self, poses: Array, parents: Array, elapsed: float, clarity: float, rng: np.random.Generator
    ) -> Array:
        """Whole states for poses (particles, 5) that a swarm has found, and so have no parent.

        Each draws one by how likely it was to come here (Klaas, de Freitas and Doucet's marginal
        particle filter). A sighting teaches velocity and shape as far as its `clarity`, 0 to 1.
        """
        draws = rng.random((len(poses), 2))
        ahead = self.anticipation * elapsed
        states = _descended(
            poses, parents, draws, self.size, self.noise[X], elapsed, ahead, clarity
        )
        return _settled(states, self.returns, self.low, self.high)


@kernel
def _spreads(state: Array, size: float, sudden_noise: float, ahead: float) -> tuple[float, float]:
    """σ of a smooth step and of a sudden one, in pixels."""
    size *= np.exp(state[SCALE])
    step = ahead * np.hypot(state[VELOCITY_X], state[VELOCITY_Y])
    smooth = _SMOOTH_NOISE * size + _SMOOTH_SPEED_NOISE * step
    return smooth, max(smooth, sudden_noise * size + _SUDDEN_SPEED_NOISE * step)


@kernel
def _chances(
    state: Array, x: float, y: float, smooth: float, sudden: float, ahead: float
) -> tuple[float, float]:
    """The density at (x, y) by each kind of step: Student's t with four and two degrees of freedom."""
    right, down = x - state[X], y - state[Y]
    error = (right - ahead * state[VELOCITY_X]) ** 2 + (down - ahead * state[VELOCITY_Y]) ** 2
    by_smooth = (1 + error / (4 * smooth**2)) ** -3 / (2 * np.pi * smooth**2)
    by_sudden = (1 + (right**2 + down**2) / (2 * sudden**2)) ** -2 / (2 * np.pi * sudden**2)
    return state[STEADINESS] * by_smooth, (1 - state[STEADINESS]) * by_sudden


@kernel
def _moved(
    states: Array,
    normals: Array,
    uniforms: Array,
    size: float,
    noise: Array,
    ahead: float,
    low: Array,
    high: Array,
) -> Array:
    moved = states.copy()
    for index, state in enumerate(moved):
        spread, sudden = _spreads(state, size, noise[X], ahead)
        carried = ahead
        if uniforms[index, 0] > state[STEADINESS]:
            spread = sudden * _STEP_SPREAD ** (2 * uniforms[index, 1] - 1)
            carried = 0.0
        else:
            spread *= _WANDERING
        for axis in (X, Y):
            state[axis] += carried * state[VELOCITY_X + axis] + spread * normals[index, axis]
            state[VELOCITY_X + axis] += _DRIFT * size * normals[index, VELOCITY_X + axis]
        for axis in range(SCALE, 5):
            state[axis] += noise[axis] * normals[index, axis]
        for axis in range(5):
            state[axis] = min(max(state[axis], low[axis]), high[axis])
    return moved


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
def _density(states: Array, places: Array, size: float, noise: float, ahead: float) -> Array:
    densities = np.zeros(len(places))
    for state in states:
        smooth, sudden = _spreads(state, size, noise, ahead)
        area = size**2 * np.exp(2 * state[SCALE])
        for index in range(len(places)):
            first, second = _chances(
                state, places[index, X], places[index, Y], smooth, sudden, ahead
            )
            densities[index] += area * (first + second) / len(states)
    return densities


@kernel
def _descended(
    poses: Array,
    parents: Array,
    draws: Array,
    size: float,
    noise: float,
    elapsed: float,
    ahead: float,
    clarity: float,
) -> Array:
    states = np.empty((len(poses), parents.shape[1]))
    # With very many particles, each chooses among a few of them, so the cost stays linear.
    choices = min(len(parents), 8)
    spreads = np.empty((len(parents), 2))
    for index in range(len(parents)):
        spreads[index, 0], spreads[index, 1] = _spreads(parents[index], size, noise, ahead)
    # The means give a steadier step than one particle's own.
    now, before = _expected(poses, 0.0), _expected(parents, 0.0)
    totals, smooth_shares = np.empty(choices), np.empty(choices)
    for index, pose in enumerate(poses):
        total = 0.0
        for choice in range(choices):
            place = (index + choice * len(parents) // choices) % len(parents)
            smooth, sudden = _chances(
                parents[place], pose[X], pose[Y], spreads[place, 0], spreads[place, 1], ahead
            )
            total += smooth + sudden
            totals[choice] = total
            smooth_shares[choice] = smooth / (smooth + sudden)
        choice = 0
        while choice < choices - 1 and totals[choice] < draws[index, 0] * total:
            choice += 1
        parent = parents[(index + choice * len(parents) // choices) % len(parents)]
        state = states[index]
        # A thing that is going out of view seems to slow, so a smooth step must be clear to count.
        is_smooth = draws[index, 1] < smooth_shares[choice]
        gain = _VELOCITY_GAIN * clarity**3 if is_smooth else clarity
        for axis in (X, Y):
            state[axis] = pose[axis]
            error = (now[axis] - before[axis]) / elapsed - parent[VELOCITY_X + axis]
            state[VELOCITY_X + axis] = parent[VELOCITY_X + axis] + gain * error
        for axis in range(SCALE, 5):
            state[axis] = parent[axis] + clarity * (pose[axis] - parent[axis])
        change = clarity * _STEADINESS_GAIN * (smooth_shares[choice] - parent[STEADINESS])
        state[STEADINESS] = min(
            max(parent[STEADINESS] + change, _LEAST_STEADINESS), _MOST_STEADINESS
        )
    return states


@kernel
def _settled(states: Array, returns: Array, low: Array, high: Array) -> Array:
    for state in states:
        state[SCALE] -= returns[0] * state[SCALE]
        state[SCALE + 1] -= returns[1] * state[SCALE + 1]
        state[SCALE + 2] -= returns[2] * np.sin(state[SCALE + 2])
        for axis in range(5):
            state[axis] = min(max(state[axis], low[axis]), high[axis])
    return states
