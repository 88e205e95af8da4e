"""The chapter's robot: four range beams, no odometry, and a start that could be anywhere."""

from functools import cached_property
from typing import ClassVar

import numpy as np
from pydantic import Field

from tracker.base.arrays import Array
from tracker.base.settings import setting
from tracker.filtering.gaussians import log_normal
from tracker.filtering.merge import SearchSpace
from tracker.filtering.weights import log_of
from tracker.simulation.models.benchmark import FREE_SWARM, Benchmark, steps_setting
from tracker.simulation.models.floor_plan import FloorPlan, load_plan, paced

LOCALISED_M = 0.5


class Robot(Benchmark):
    """The state is (x, y) in metres. The robot slides without turning, so its beams keep their aim."""

    summary: ClassVar = "A robot finding itself among rooms that look alike (the chapter)"
    default_particles: ClassVar = 2000
    default_methods: ClassVar = ("pf", "pf-de")
    error_meaning: ClassVar = "mean distance from estimate to robot in its last tenth, in metres"
    position: ClassVar = (0, 1)
    method_settings: ClassVar = FREE_SWARM
    mismatch: ClassVar = (
        "the filters assume a random walk and beams of σ weight_sd, "
        "and the robot follows a route with beams of σ sensor_sd"
    )
    steps: int = steps_setting(120)
    map: str = Field("", description="An image with dark walls; empty for the built-in plan.")
    map_width: float = setting(20.0, "The map's width, in metres.", 1, 1000)
    stride: float = setting(0.25, "How far the robot goes in a step, in metres.", 0.01, 10)
    sensor_sd: float = setting(0.05, "σ of a beam's true noise, in metres.", 0, 100)
    motion_sd: float = setting(0.25, "σ of the random walk that the filter assumes.", 1e-3, 100)
    weight_sd: float = setting(0.4, "σ of a beam as the filter assumes it.", 1e-3, 100)
    recovery: float = setting(
        0.0, "The share of particles put anywhere in each step, to recover from a kidnapping.", 0, 1
    )

    @cached_property
    def plan(self) -> FloorPlan:
        """The map."""
        return load_plan(self.map, self.map_width)

    @property
    def search_space(self) -> SearchSpace:
        """A free swarm stays on the map."""
        return SearchSpace(speed=self.motion_sd, bounds=(np.zeros(2), self.plan.size))

    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        return self.plan.anywhere(shape, rng)

    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        moved = states + rng.normal(0, self.motion_sd, states.shape)
        if self.recovery:
            lifted = rng.random(states.shape[:-1]) < self.recovery
            moved[lifted] = self.plan.anywhere((int(lifted.sum()),), rng)
        return moved

    def log_transition(self, states: Array, parents: Array, step: int) -> Array:
        walked = sum(
            log_normal(states[..., i] - parents[..., i], self.motion_sd**2) for i in (0, 1)
        )
        if not self.recovery:
            return np.asarray(walked)
        lifted = log_of(self.plan.is_free(states) * self.recovery / self.plan.free_area)
        return np.logaddexp(walked + log_of(np.array(1 - self.recovery)), lifted)

    def observe(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        return rng.normal(self.plan.ranges(states), self.sensor_sd)

    def log_likelihood(self, states: Array, observation: Array, step: int) -> Array:
        misses = self.plan.ranges(states) - observation[:, None]
        fit = np.einsum("rpb,rpb->rp", misses, misses) * (-0.5 / self.weight_sd**2)
        return np.where(self.plan.is_free(states), fit, -np.inf)

    def true_path(self, runs: int, rng: np.random.Generator) -> Array:
        """Along the plan's tour, each run from a place of its own."""
        tour = paced(self.plan.tour, self.stride)
        starts = rng.integers(len(tour), size=runs)
        return tour[(np.arange(self.steps)[:, None] + starts) % len(tour)]

    def run_error(self, distances: Array) -> Array:
        """The mean over the last tenth: before that, no filter can tell the rooms apart."""
        return distances[-max(1, len(distances) // 10) :].mean(axis=0)

    def own_figures(self, errors: Array) -> dict[str, float]:
        return {"localised": float((errors < LOCALISED_M).mean())}
