"""Differential evolution, DE/rand/1/bin."""

from typing import ClassVar

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import exact_kernel
from tracker.base.settings import setting
from tracker.swarm.problem import Optimiser, Population, Problem, distinct_others


class DifferentialEvolution(Optimiser):
    """Each member is challenged by a mix of itself and of three others."""

    min_members: ClassVar[int] = 4
    crossover: float = setting(0.8, "Cr: the chance that a coordinate is mutated.", 0, 1)
    mutation: float = setting(0.75, "F: the weight of the difference between two members.", 0, 2)

    def maximise(self, problem: Problem, start: Population, rng: np.random.Generator) -> Population:
        runs, members, dimensions = start.positions.shape
        population = start
        # Drawn for all generations at once: in video the arrays are small and each call counts.
        shape = (self.generations, runs, members)
        first, second, third = distinct_others(shape, 3, rng)
        chances = rng.random((*shape, dimensions))
        forced = rng.integers(dimensions, size=shape)
        for draws in zip(first, second, third, chances, forced, strict=True):
            trials = _trials(population.positions, *draws, self.mutation, self.crossover)
            population = population.improved(problem.evaluate(trials), ties=True)
        return population


@exact_kernel
def _trials(
    positions: Array,
    first: Array,
    second: Array,
    third: Array,
    chances: Array,
    forced: Array,
    mutation: float,
    crossover: float,
) -> Array:
    """Each member has three donors, and one coordinate that is mutated whatever its chance."""
    runs, members, dimensions = positions.shape
    trials = np.empty(positions.shape)
    for run in range(runs):
        x = positions[run]
        for member in range(members):
            r1, r2, r3 = first[run, member], second[run, member], third[run, member]
            for axis in range(dimensions):
                # z = x_r1 + F (x_r2 − x_r3)
                mutant = x[r1, axis] + mutation * (x[r2, axis] - x[r3, axis])
                mutated = chances[run, member, axis] < crossover or axis == forced[run, member]
                trials[run, member, axis] = mutant if mutated else x[member, axis]
    return trials
