"""PSO with a differential term in its velocity (PSO-DV)."""

from typing import ClassVar

import numpy as np

from tracker.base.settings import setting
from tracker.swarm.problem import Optimiser, Population, Problem, distinct_others, gather


class DifferentialVelocitySwarm(Optimiser):
    """A member moves only to a better place, so the best member is the global best."""

    min_members: ClassVar[int] = 3
    inertia: float = setting(0.9, "w: the share of its velocity that a member keeps.", 0, 2)
    social: float = setting(2.0, "C2: the pull towards the swarm's best place.", 0, 10)
    crossover: float = setting(0.8, "Cr: the chance that a velocity component is renewed.", 0, 1)
    beta: float = setting(0.7, "β: the weight of the difference between two members.", 0, 1)

    def maximise(self, problem: Problem, start: Population, rng: np.random.Generator) -> Population:
        population, shape = start, start.positions.shape
        velocities = problem.initial_velocities(shape, rng)
        donors = distinct_others((self.generations, *shape[:2]), 2, rng)
        for generation in range(self.generations):
            first, second = gather(population.positions, donors[:, generation])
            shared, chance = rng.random((2, *shape))
            # v ← w v + β (x_j − x_k) + C2 φ2 (g − x)
            renewed = (
                self.inertia * velocities
                + self.beta * (first - second)
                + self.social * shared * (population.best().positions - population.positions)
            )
            velocities = np.where(chance < self.crossover, renewed, velocities)
            trial = problem.evaluate(population.positions + velocities)
            population = population.replaced(trial.scores > population.scores, trial)
        return population
