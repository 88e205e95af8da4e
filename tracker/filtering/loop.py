"""The particle filter: propose, refine, weight, estimate, resample, move."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.model import Model, Particles, Step
from tracker.filtering.resampling import Resampler, systematic
from tracker.filtering.weights import effective_sample_size, log_of, normalise
from tracker.swarm.problem import gather

Proposal = Callable[[Step], Particles]
"""Draws this step's particles; their log-weights include log p(x | x′) − log q(x)."""
Refiner = Callable[[Step, Particles], Particles]
"""Moves the proposed particles before they are weighted."""
Move = Callable[[Step, Particles, Array], Particles]
"""Diversifies resampled particles, which have their likelihoods, given their parents' states."""


def from_prior(step: Step) -> Particles:
    """The bootstrap proposal: q is the transition, so the weights need no correction."""
    return step.previous._replace(states=step.predict(step.previous.states), log_likelihood=None)


@dataclass(frozen=True)
class Posterior:
    """One step's result."""

    proposed: Array  # (runs, particles, dimensions), before refinement
    states: Array  # (runs, particles, dimensions), as weighted
    weights: Array  # (runs, particles), summing to 1
    survivors: Particles  # what the next step starts from
    evaluations: int  # of the likelihood, in each run
    covariances: Array | None = None  # see Particles

    @property
    def mean(self) -> Array:
        """(runs, dimensions)"""
        return np.einsum("rp,rpd->rd", self.weights, self.states)

    @property
    def variance(self) -> Array:
        """(runs, dimensions)"""
        spread = (self.states - self.mean[:, None]) ** 2
        if self.covariances is not None:
            spread = spread + np.diagonal(self.covariances, axis1=-2, axis2=-1)
        return np.einsum("rp,rpd->rd", self.weights, spread)

    @property
    def ess(self) -> Array:
        """The effective sample size before resampling: (runs,)."""
        return effective_sample_size(self.weights)


@dataclass(frozen=True)
class ParticleFilter:
    model: Model
    propose: Proposal = from_prior
    refine: Refiner | None = None
    resample: Resampler | None = systematic
    """None carries the weights on, for a proposal that chooses its own parents."""
    move: Move | None = None
    predict: Proposal = from_prior
    """Stands in for `propose` when there is no observation."""

    def start(self, runs: int, particles: int, rng: np.random.Generator) -> Particles:
        return Particles(self.model.initial((runs, particles), rng), np.zeros((runs, particles)))

    def step(
        self, previous: Particles, observation: Any, index: int, rng: np.random.Generator
    ) -> Posterior:
        """Advance to step `index`. An observation of None means predict only."""
        step = Step(self.model, previous, observation, index, rng)
        if observation is None:
            ahead = self.predict(step)
            weights = normalise(ahead.log_weights)
            return Posterior(ahead.states, ahead.states, weights, ahead, 0, ahead.covariances)

        proposed = self.propose(step)
        refined = self.refine(step, proposed) if self.refine else proposed
        log_likelihood = refined.log_likelihood
        if log_likelihood is None:
            log_likelihood = step.log_likelihood(refined.states)
        weights = normalise(refined.log_weights + log_likelihood)
        if self.resample is None:
            survivors = refined._replace(log_weights=log_of(weights), log_likelihood=None)
        else:
            parents = self.resample(weights, rng)
            survivors = refined.resampled(parents)
            if self.move:
                survivors = survivors._replace(log_likelihood=gather(log_likelihood, parents))
                survivors = self.move(step, survivors, gather(previous.states, parents))
        return Posterior(
            proposed.states,
            refined.states,
            weights,
            survivors,
            step.evaluations,
            refined.covariances,
        )

    def run(
        self, observations: Iterable[Any], runs: int, particles: int, rng: np.random.Generator
    ) -> Iterator[Posterior]:
        current = self.start(runs, particles, rng)
        for index, observation in enumerate(observations, start=1):
            posterior = self.step(current, observation, index, rng)
            current = posterior.survivors
            yield posterior
