"""The chapter's hybrid: the filter's best N particles joined with an optimiser's best M − N."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.model import Particles, Step
from tracker.swarm.problem import Optimiser, Population, Problem


def _positions_alone(parents: Array, positions: Array) -> Array:
    return positions


@dataclass(frozen=True)
class SearchSpace:
    """The part of a state that a swarm moves. The likelihood must read no other part."""

    dimensions: int | None = None
    """How many leading entries of the state; None for all."""
    speed: Array | float | None = None
    """The size of initial velocities; None for the spread of the proposed particles."""
    bounds: tuple[Array, Array] | None = None
    complete: Callable[[Array, Array], Array] = _positions_alone
    """Whole states from the previous states and the positions found, such as to add velocity."""

    def problem(self, step: Step, proposed: Particles) -> Problem:
        """Maximising this step's likelihood."""
        speed = self.speed
        if speed is None:
            speed = proposed.states[..., : self.dimensions].std(axis=1, keepdims=True)

        def newcomers(count: int) -> Array:
            return step.newcomers(count)[..., : self.dimensions]

        return Problem(step.log_likelihood, newcomers, speed, self.bounds)


@dataclass(frozen=True)
class SwarmMerge:
    """A refiner. It does not correct the weights, so the result is sharper than the posterior."""

    optimiser: Optimiser
    kept_share: float = 0.25
    space: SearchSpace = SearchSpace()
    from_previous: bool = True
    """Start the swarm at the last step's particles, as the chapter does, not the proposed ones."""

    def __call__(self, step: Step, proposed: Particles) -> Particles:
        space, parents = self.space, step.previous.states
        count = parents.shape[1]
        kept = round(self.kept_share * count)

        problem = space.problem(step, proposed)
        predicted = problem.evaluate(proposed.states[..., : space.dimensions])
        start = (
            problem.evaluate(parents[..., : space.dimensions]) if self.from_previous else predicted
        )
        found = self.optimiser.maximise(problem, start, step.rng)

        filtered = Population(proposed.states, predicted.scores)
        optimised = Population(space.complete(parents, found.positions), found.scores)
        merged = filtered.best(kept).joined(optimised.best(count - kept))
        return Particles(merged.positions, np.zeros_like(merged.scores), merged.scores)
