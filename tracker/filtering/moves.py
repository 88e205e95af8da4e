"""Moves that restore diversity after resampling."""

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import Settings, setting
from tracker.filtering.gaussians import draw
from tracker.filtering.kalman_proposal import log_ratio
from tracker.filtering.model import Particles, Step


def metropolis(step: Step, survivors: Particles, parents: Array) -> Particles:
    """Each particle redraws from its own proposal, and accepts by the ratio of the two weights."""
    assert survivors.log_likelihood is not None
    proposal = survivors.drawn_from
    trial = draw(proposal, step.rng) if proposal else step.predict(parents)
    here, there = survivors.log_likelihood, step.log_likelihood(trial)
    if proposal:
        here = here + log_ratio(step, survivors.states, parents, proposal)
        there = there + log_ratio(step, trial, parents, proposal)
    accepted = there > here - step.rng.standard_exponential(here.shape)  # log U = −Exp(1)
    states = np.where(accepted[..., None], trial, survivors.states)
    return survivors._replace(states=states, log_likelihood=None)


class Breeding(Settings):
    """The genetic particle filter: resampling is its selection; then crossover and mutation."""

    crossover: float = setting(0.7, "The chance that a pair is blended.", 0, 1)
    mutation: float = setting(
        0.1, "The chance that a particle is drawn afresh from its parent.", 0, 1
    )

    def __call__(self, step: Step, survivors: Particles, parents: Array) -> Particles:
        rng, (runs, count, _) = step.rng, parents.shape
        order = rng.permutation(count)
        first, second = order[: count // 2], order[count // 2 : count // 2 * 2]
        # Children a x + (1 − a) y and (1 − a) x + a y.
        blend, chance = rng.random((2, runs, count // 2, 1))
        states = survivors.states.copy()
        exchanged = (chance < self.crossover) * blend * (states[:, second] - states[:, first])
        states[:, first] += exchanged
        states[:, second] -= exchanged
        mutated = rng.random((runs, count, 1)) < self.mutation
        return Particles(np.where(mutated, step.predict(parents), states), survivors.log_weights)
