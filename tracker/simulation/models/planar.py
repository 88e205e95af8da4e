"""A target of nearly constant velocity in a plane, watched from the origin.

(x, vx, y, vy)′ = (x + vx, vx, y + vy, vy) + G n,   n ~ N(0, I)
"""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from tracker.base.arrays import Array
from tracker.simulation.models.benchmark import Benchmark

X, VX, Y, VY = range(4)
MOTION = np.kron(np.eye(2), [[1.0, 1.0], [0.0, 1.0]])


class Planar(Benchmark):
    """What `bearings` and `radar` share."""

    position: ClassVar = (X, Y)
    unobserved: ClassVar = "the velocity"
    nonlinear: ClassVar = (X, Y)
    bearing_output: ClassVar[int]
    """The entry of an observation that is the bearing."""
    start_x: float
    start_vx: float
    start_y: float
    start_vy: float
    position_sd: float
    velocity_sd: float

    @property
    @abstractmethod
    def noise_gain(self) -> Array:
        """G: (4, noises)."""

    def initial_moments(self) -> tuple[Array, Array]:
        mean = np.array([self.start_x, self.start_vx, self.start_y, self.start_vy])
        return mean, np.diag([self.position_sd, self.velocity_sd] * 2) ** 2

    def transition_moments(self, states: Array, step: int) -> tuple[Array, Array]:
        return states @ MOTION.T, self.noise_gain @ self.noise_gain.T

    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        mean, covariance = self.initial_moments()
        return rng.normal(mean, np.sqrt(covariance.diagonal()), (*shape, len(mean)))

    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        noise = rng.standard_normal((*states.shape[:-1], self.noise_gain.shape[1]))
        return states @ MOTION.T + noise @ self.noise_gain.T


def bearing(states: Array) -> Array:
    """The angle from the x axis to states (..., 4), in radians: (...)."""
    return np.arctan2(states[..., Y], states[..., X])


def wrapped(turn: Array) -> Array:
    """The same angle, between −π and π."""
    return turn - 2 * np.pi * np.rint(turn / (2 * np.pi))
