"""Particle swarm optimisation."""

import numpy as np

from tracker.base.settings import setting
from tracker.swarm.problem import Optimiser, Population, Problem


class ParticleSwarm(Optimiser):
    """Returns each member's personal best."""

    inertia: float = setting(0.9, "w: the share of its velocity that a member keeps.", 0, 2)
    cognitive: float = setting(2.0, "C1: the pull towards a member's own best place.", 0, 10)
    social: float = setting(2.0, "C2: the pull towards the swarm's best place.", 0, 10)

    def maximise(self, problem: Problem, start: Population, rng: np.random.Generator) -> Population:
        positions, personal = start.positions, start
        velocities = problem.initial_velocities(positions.shape, rng)
        for _ in range(self.generations):
            own, shared = rng.random((2, *positions.shape))
            # v ← w v + C1 φ1 (p − x) + C2 φ2 (g − x)
            velocities = (
                self.inertia * velocities
                + self.cognitive * own * (personal.positions - positions)
                + self.social * shared * (personal.best().positions - positions)
            )
            current = problem.evaluate(positions + velocities)
            positions = current.positions
            personal = personal.replaced(current.scores > personal.scores, current)
        return personal
