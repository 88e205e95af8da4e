"""The particle filter: propose, refine, weight, estimate, resample, move."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.model import Model, Particles, Step
from tracker.filtering.resampling import Resampler, systematic
from tracker.filtering.weights import effective_sample_size, normalise

Proposal = Callable[[Step], Particles]
"""Draws this step's particles; their log-weights include log p(x | x′) − log q(x)."""
Refiner = Callable[[Step, Particles], Particles]
"""Moves the proposed particles before they are weighted."""
Move = Callable[[Step, Particles, Array], Particles]
"""Diversifies the resampled particles, given the indices of their parents."""


def from_prior(step: Step) -> Particles:
    """The bootstrap proposal: q is the transition, so the weights need no correction."""
    return Particles(step.predict(step.previous.states), step.previous.log_weights)


@dataclass(frozen=True)
class Posterior:
    """One step's result."""

    proposed: Array  # (runs, particles, dimensions), before refinement
    states: Array  # (runs, particles, dimensions), as weighted
    weights: Array  # (runs, particles), summing to 1
    survivors: Particles  # what the next step starts from
    evaluations: int  # of the likelihood, in each run

    @property
    def mean(self) -> Array:
        """(runs, dimensions)"""
        return np.einsum("rp,rpd->rd", self.weights, self.states)

    @property
    def variance(self) -> Array:
        """(runs, dimensions)"""
        return np.einsum("rp,rpd->rd", self.weights, (self.states - self.mean[:, None]) ** 2)

    @property
    def ess(self) -> Array:
        """The effective sample size before resampling: (runs,)."""
        return effective_sample_size(self.weights)


@dataclass(frozen=True)
class ParticleFilter:
    model: Model
    propose: Proposal = from_prior
    refine: Refiner | None = None
    resample: Resampler = systematic
    move: Move | None = None

    def start(self, runs: int, particles: int, rng: np.random.Generator) -> Particles:
        return Particles(self.model.initial((runs, particles), rng), np.zeros((runs, particles)))

    def step(
        self, previous: Particles, observation: Any, index: int, rng: np.random.Generator
    ) -> Posterior:
        """Advance to step `index`. An observation of None means predict only."""
        step = Step(self.model, previous, observation, index, rng)
        if observation is None:
            predicted = from_prior(step)
            weights = normalise(predicted.log_weights)
            return Posterior(predicted.states, predicted.states, weights, predicted, 0)

        proposed = self.propose(step)
        refined = self.refine(step, proposed) if self.refine else proposed
        log_likelihood = refined.log_likelihood
        if log_likelihood is None:
            log_likelihood = step.log_likelihood(refined.states)
        weights = normalise(refined.log_weights + log_likelihood)
        parents = self.resample(weights, rng)
        survivors = refined.resampled(parents)
        if self.move:
            survivors = self.move(step, survivors, parents)
        return Posterior(proposed.states, refined.states, weights, survivors, step.evaluations)

    def run(
        self, observations: Iterable[Any], runs: int, particles: int, rng: np.random.Generator
    ) -> Iterator[Posterior]:
        current = self.start(runs, particles, rng)
        for index, observation in enumerate(observations, start=1):
            posterior = self.step(current, observation, index, rng)
            current = posterior.survivors
            yield posterior
