"""Bearings-only tracking (Zhao et al.): the observation is atan2(y, x) + noise."""

from functools import cached_property
from typing import ClassVar

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import setting
from tracker.filtering.gaussians import log_normal
from tracker.simulation.models.benchmark import steps_setting
from tracker.simulation.models.planar import Planar, bearing, wrapped


class Bearings(Planar):
    """Two accelerations drive four states, so there is no transition density."""

    summary: ClassVar = "A moving target seen only by its bearing (Zhao et al.)"
    error_meaning: ClassVar = "mean distance from estimate to truth"
    default_particles: ClassVar = 500
    default_methods: ClassVar = ("pf", "rbpf", "rbpf-pso")
    bearing_output: ClassVar = 0
    steps: int = steps_setting(60)
    start_x: float = setting(-0.005, "The initial x.", -1e3, 1e3)
    start_vx: float = setting(0.001, "The initial velocity in x.", -1e3, 1e3)
    start_y: float = setting(0.7, "The initial y.", -1e3, 1e3)
    start_vy: float = setting(-0.005, "The initial velocity in y.", -1e3, 1e3)
    position_sd: float = setting(0.0, "σ of the initial position; 0 if it is known.", 0, 1e3)
    velocity_sd: float = setting(0.0, "σ of the initial velocity; 0 if it is known.", 0, 1e3)
    process_sd: float = setting(0.001, "σ of the acceleration.", 1e-9, 1e3)
    bearing_sd: float = setting(0.005, "σ of a bearing, in radians.", 1e-9, 3)

    @cached_property
    def noise_gain(self) -> Array:
        return self.process_sd * np.kron(np.eye(2), [[0.5], [1.0]])

    def observation_moments(self, states: Array, step: int) -> tuple[Array, Array]:
        return bearing(states)[..., None], np.array([[self.bearing_sd**2]])

    def difference(self, first: Array, second: Array) -> Array:
        return wrapped(first - second)

    def observe(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        return rng.normal(bearing(states)[..., None], self.bearing_sd)

    def log_likelihood(self, states: Array, observation: Array, step: int) -> Array:
        return log_normal(wrapped(observation - bearing(states)), self.bearing_sd**2)

    def run_error(self, distances: Array) -> Array:
        """The mean distance, as in the paper."""
        return distances.mean(axis=0)
