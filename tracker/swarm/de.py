"""Differential evolution, DE/rand/1/bin."""

from typing import ClassVar

import numpy as np

from tracker.base.settings import setting
from tracker.swarm.problem import Optimiser, Population, Problem, distinct_others, gather


class DifferentialEvolution(Optimiser):
    min_members: ClassVar[int] = 4
    crossover: float = setting(0.8, "Cr: the chance that a coordinate is mutated.", 0, 1)
    mutation: float = setting(0.75, "F: the weight of the difference between two members.", 0, 2)

    def maximise(self, problem: Problem, start: Population, rng: np.random.Generator) -> Population:
        runs, members, dimensions = start.positions.shape
        population = start
        # Drawn for all generations at once: in video the arrays are small and each call counts.
        shape = (self.generations, runs, members)
        donors = distinct_others(shape, 3, rng)
        mutated = rng.random((*shape, dimensions)) < self.crossover
        mutated |= rng.integers(dimensions, size=(*shape, 1)) == np.arange(dimensions)
        for generation in range(self.generations):
            first, second, third = gather(population.positions, donors[:, generation])
            # z = x_r1 + F (x_r2 − x_r3)
            mutant = first + self.mutation * (second - third)
            trial = problem.evaluate(np.where(mutated[generation], mutant, population.positions))
            population = population.replaced(trial.scores >= population.scores, trial)
        return population
