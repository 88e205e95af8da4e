"""Particle swarm optimisation."""

from typing import Literal

import numpy as np
from pydantic import Field

from tracker.base.arrays import Array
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
        positions, personal = start.positions, start
        velocities = problem.initial_velocities(positions.shape, rng)
        for _ in range(self.generations):
            own, shared = self._coefficients((2, *positions.shape), rng)
            # v ← χ (w v + C1 φ1 (p − x) + C2 φ2 (g − x))
            velocities = self.constriction * (
                self.inertia * velocities
                + self.cognitive * own * (personal.positions - positions)
                + self.social * shared * (self._leaders(personal) - positions)
            )
            current = problem.evaluate(positions + velocities)
            positions = current.positions
            personal = personal.replaced(current.scores > personal.scores, current)
        return personal

    def _coefficients(self, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
        uniform = self.coefficients == "uniform"
        return rng.random(shape) if uniform else np.abs(rng.standard_normal(shape))

    def _leaders(self, personal: Population) -> Array:
        if self.neighbourhood == "global":
            return personal.best().positions
        leaders = personal
        for side in (-1, 1):
            neighbour = Population(*(np.roll(values, side, axis=1) for values in personal))
            leaders = leaders.replaced(neighbour.scores > leaders.scores, neighbour)
        return leaders.positions
