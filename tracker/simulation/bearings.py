"""Bearings-only tracking (Zhao et al.). The state is (x, vx, y, vy); the observer is at 0, 0."""

from typing import ClassVar

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import setting
from tracker.filtering.gaussians import log_normal
from tracker.simulation.benchmark import Benchmark, steps_setting

_MOTION = np.kron(np.eye(2), [[1.0, 1.0], [0.0, 1.0]])  # F
_PUSH = np.kron(np.eye(2), [[0.5], [1.0]])  # Γ: its rank is 2, so there is no transition density


class Bearings(Benchmark):
    summary: ClassVar = "A moving target seen only by its bearing (Zhao et al.)"
    default_particles: ClassVar = 500
    default_methods: ClassVar = ("pf", "rbpf", "rbpf-pso")
    position: ClassVar = (0, 2)
    nonlinear: ClassVar = (0, 2)
    steps: int = steps_setting(60)
    start_x: float = setting(-0.005, "The initial x.", -1e3, 1e3)
    start_vx: float = setting(0.001, "The initial velocity in x.", -1e3, 1e3)
    start_y: float = setting(0.7, "The initial y.", -1e3, 1e3)
    start_vy: float = setting(-0.005, "The initial velocity in y.", -1e3, 1e3)
    position_sd: float = setting(0.0, "σ of the initial position; 0 if it is known.", 0, 1e3)
    velocity_sd: float = setting(0.0, "σ of the initial velocity; 0 if it is known.", 0, 1e3)
    process_sd: float = setting(0.001, "σ of the acceleration.", 1e-9, 1e3)
    bearing_sd: float = setting(0.005, "σ of a bearing, in radians.", 1e-9, 3)

    def initial_moments(self) -> tuple[Array, Array]:
        mean = np.array([self.start_x, self.start_vx, self.start_y, self.start_vy])
        return mean, np.diag([self.position_sd, self.velocity_sd] * 2) ** 2

    def transition_moments(self, states: Array, step: int) -> tuple[Array, Array]:
        return states @ _MOTION.T, self.process_sd**2 * _PUSH @ _PUSH.T

    def observation_moments(self, states: Array, step: int) -> tuple[Array, Array]:
        return np.arctan2(states[..., 2:3], states[..., :1]), np.array([[self.bearing_sd**2]])

    def difference(self, first: Array, second: Array) -> Array:
        turn = first - second
        return turn - 2 * np.pi * np.rint(turn / (2 * np.pi))

    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        mean, covariance = self.initial_moments()
        return rng.normal(mean, np.sqrt(covariance.diagonal()), (*shape, 4))

    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        return (
            states @ _MOTION.T + rng.normal(0, self.process_sd, (*states.shape[:-1], 2)) @ _PUSH.T
        )

    def observe(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        return rng.normal(self.observation_moments(states, step)[0], self.bearing_sd)

    def log_likelihood(self, states: Array, observation: Array, step: int) -> Array:
        bearings = self.observation_moments(states, step)[0][..., 0]
        return log_normal(self.difference(observation, bearings), self.bearing_sd**2)

    def run_error(self, distances: Array) -> Array:
        return distances.mean(axis=0)
