"""PSO with a differential term in its velocity (PSO-DV)."""

from typing import ClassVar

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import exact_kernel
from tracker.base.settings import setting
from tracker.swarm.problem import Optimiser, Population, Problem, distinct_others


class DifferentialVelocitySwarm(Optimiser):
    """A member moves only to a better place, so the best member is the global best."""

    min_members: ClassVar[int] = 3
    inertia: float = setting(0.9, "w: the share of its velocity that a member keeps.", 0, 2)
    social: float = setting(2.0, "C2: the pull towards the swarm's best place.", 0, 10)
    crossover: float = setting(0.8, "Cr: the chance that a velocity component is renewed.", 0, 1)
    beta: float = setting(0.7, "β: the weight of the difference between two members.", 0, 1)

    def maximise(self, problem: Problem, start: Population, rng: np.random.Generator) -> Population:
        population = start
        shape = start.positions.shape
        velocities = problem.initial_velocities(shape, rng)
        constants = self.inertia, self.beta, self.social, self.crossover
        donors = distinct_others((self.generations, *shape[:2]), 2, rng)
        for first, second in zip(*donors, strict=True):
            draws = rng.random((2, *shape))
            _renew(velocities, *population, first, second, draws, *constants)
            population = population.improved(problem.evaluate(population.positions + velocities))
        return population


@exact_kernel
def _renew(
    velocities: Array,
    positions: Array,
    scores: Array,
    first: Array,
    second: Array,
    draws: Array,
    inertia: float,
    beta: float,
    social: float,
    crossover: float,
) -> None:
    """Change `velocities` in place. Each member has two donors, and two draws a coordinate."""
    runs, members, dimensions = positions.shape
    pulls, chances = draws[0], draws[1]
    for run in range(runs):
        x = positions[run]
        best = scores[run].argmax()
        for member in range(members):
            j, k = first[run, member], second[run, member]
            for axis in range(dimensions):
                index = run, member, axis
                if chances[index] < crossover:
                    # v ← w v + β (x_j − x_k) + C2 φ2 (g − x)
                    velocities[index] = (
                        inertia * velocities[index]
                        + beta * (x[j, axis] - x[k, axis])
                        + social * pulls[index] * (x[best, axis] - x[member, axis])
                    )
