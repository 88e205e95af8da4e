"""Drawing each particle from its own Kalman posterior: the extended and unscented particle filters."""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import Settings, setting
from tracker.filtering.gaussians import draw, log_density
from tracker.filtering.kalman import Kalman, initial_belief
from tracker.filtering.model import Gaussian, Particles, Step
from tracker.swarm.problem import Population


@dataclass(frozen=True)
class KalmanProposal:
    kalman: Kalman

    def __call__(self, step: Step) -> Particles:
        previous = step.previous
        covariance = (previous.drawn_from or initial_belief(step)).covariance
        predicted = self.kalman.predict(step, Gaussian(previous.states, covariance))
        proposal, _ = self.kalman.update(step, predicted)
        states = draw(proposal, step.rng)
        log_weights = previous.log_weights + log_ratio(step, states, previous.states, proposal)
        return Particles(states, log_weights, drawn_from=proposal)


def log_ratio(step: Step, states: Array, parents: Array, proposal: Gaussian) -> Array:
    """log p(x | parent) − log q(x)"""
    return step.log_transition(states, parents) - log_density(
        states - proposal.mean, proposal.covariance
    )


class OneStepSwarm(Settings):
    """Jing et al.'s refiner: some particles step towards the heaviest, if their weight rises."""

    chance: float = setting(0.5, "C: the chance that a particle tries a step.", 0, 1)

    def __call__(self, step: Step, proposed: Particles) -> Particles:
        assert proposed.drawn_from
        states, previous = proposed.states, step.previous
        here = step.log_likelihood(states)
        best = Population(states, proposed.log_weights + here).best().positions
        trial = states + step.rng.random((*here.shape, 1)) * (best - states)
        there = step.log_likelihood(trial)
        log_weights = previous.log_weights + log_ratio(
            step, trial, previous.states, proposed.drawn_from
        )
        tries = step.rng.random(here.shape) < self.chance
        moves = tries & (log_weights + there > proposed.log_weights + here)
        return proposed._replace(
            states=np.where(moves[..., None], trial, states),
            log_weights=np.where(moves, log_weights, proposed.log_weights),
            log_likelihood=np.where(moves, there, here),
        )
