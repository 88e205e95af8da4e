"""Particle swarm optimisation."""

from typing import Literal

import numpy as np
from pydantic import Field

from tracker.base.arrays import Array
from tracker.base.compiled import exact_kernel
from tracker.base.settings import setting
from tracker.swarm.problem import Optimiser, Population, Problem


class ParticleSwarm(Optimiser):
    """Returns each member's personal best."""

    inertia: float = setting(0.9, "w: the share of its velocity that a member keeps.", 0, 2)
    cognitive: float = setting(2.0, "C1: the pull towards a member's own best place.", 0, 10)
    social: float = setting(2.0, "C2: the pull towards its neighbourhood's best place.", 0, 10)
    constriction: float = setting(1.0, "χ: a factor on the whole new velocity.", 0, 1)
    coefficients: Literal["uniform", "gaussian"] = Field(
        "uniform", description="φ1 and φ2 are drawn from U(0, 1), or from |N(0, 1)|."
    )
    neighbourhood: Literal["global", "ring"] = Field(
        "global", description="Whom a member learns from: all, or the one on each side of it."
    )

    def maximise(self, problem: Problem, start: Population, rng: np.random.Generator) -> Population:
        positions = start.positions
        personal = start
        velocities = problem.initial_velocities(positions.shape, rng)
        constants = self.constriction, self.inertia, self.cognitive, self.social
        for _ in range(self.generations):
            draws = self._coefficients((2, *positions.shape), rng)
            leaders = self._leaders(personal.scores)
            _accelerate(velocities, positions, personal.positions, leaders, draws, *constants)
            current = problem.evaluate(positions + velocities)
            positions = current.positions
            personal = personal.improved(current)
        return personal

    def _coefficients(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        uniform = self.coefficients == "uniform"
        return rng.random(shape) if uniform else np.abs(rng.standard_normal(shape))

    def _leaders(self, scores: Array) -> Array:
        """(runs, members): the index of the best member in each one's neighbourhood."""
        members = scores.shape[1]
        if self.neighbourhood == "global":
            return scores.argmax(axis=1, keepdims=True).repeat(members, axis=1)
        ring = (np.arange(members) + np.array([[0], [1], [-1]])) % members
        return ring[scores[:, ring].argmax(axis=1), np.arange(members)]


@exact_kernel
def _accelerate(
    velocities: Array,
    positions: Array,
    bests: Array,
    leaders: Array,
    draws: Array,
    constriction: float,
    inertia: float,
    cognitive: float,
    social: float,
) -> None:
    """Change `velocities` in place. `bests` are the members' own best positions."""
    runs, members, dimensions = positions.shape
    own, shared = draws[0], draws[1]
    for run in range(runs):
        for member in range(members):
            leader = leaders[run, member]
            for axis in range(dimensions):
                index = run, member, axis
                # v ← χ (w v + C1 φ1 (p − x) + C2 φ2 (g − x))
                velocities[index] = constriction * (
                    inertia * velocities[index]
                    + cognitive * own[index] * (bests[index] - positions[index])
                    + social * shared[index] * (bests[run, leader, axis] - positions[index])
                )
