"""`pf-guided`: a swarm builds the proposal, and the weights stay exact.

The target is π(x) = p(y | x) Σⱼ wⱼ p(x | xⱼ). A swarm finds its peaks; the proposal q is a mixture
of Student-t bumps there and of the prediction; a particle's weight is π / q. Since the sum runs
over all parents, nothing is resampled, and a mode of little weight keeps its particles.
"""

from dataclasses import dataclass
from functools import partial
from math import log

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import Settings, setting
from tracker.filtering.bumps import fit_bumps
from tracker.filtering.model import Particles, Step
from tracker.filtering.resampling import systematic
from tracker.filtering.weights import log_of, normalise
from tracker.swarm.problem import Optimiser, Problem, gather

_CANDIDATES = 8  # drawn for each particle kept; they cost no likelihood
_OUTREACH = 2.5
_PAIRS = 2**17  # transition densities computed at once


class GuidedSettings(Settings):
    scouts: int = setting(30, "Members of the swarm that looks for the peaks.", 2, 1000)
    prior_share: float = setting(0.15, "The share of particles drawn from the prediction.", 0.01, 1)
    temper: float = setting(
        0.3, "Below 1, modes of little weight get more than their share of particles.", 0.05, 1
    )


@dataclass(frozen=True)
class Guided:
    settings: GuidedSettings
    optimiser: Optimiser

    def __call__(self, step: Step) -> Particles:
        settings, rng, count = self.settings, step.rng, step.previous.states.shape[1]
        weights = normalise(step.previous.log_weights)
        flattened = normalise(settings.temper * step.previous.log_weights)

        def log_target(states: Array) -> Array:
            return step.log_likelihood(states) + _log_predictions(step, states, weights)[..., 0]

        starts = _evenly(_predict(step, flattened, _CANDIDATES * settings.scouts), rng)
        spread = starts.std(axis=1, keepdims=True) + 1e-12
        # Half of the scouts start farther out, to find modes that the prediction thinks unlikely.
        starts[:, ::2] += (_OUTREACH - 1) * (starts[:, ::2] - starts.mean(axis=1, keepdims=True))
        starts = gather(starts, np.argsort(starts[..., 0], axis=1))  # ring neighbours are near
        problem = Problem(log_target, partial(_predict, step, flattened), spread / 4)
        found = self.optimiser.maximise(problem, problem.evaluate(starts), rng)
        bumps, heights = fit_bumps(problem, found, spread)
        # Scouts crowd on a peak, so each bump's share is the target's height over the crowd's.
        crowd, volumes = bumps.densities(bumps.centers).sum(axis=-1), bumps.log_volumes
        shares = normalise(settings.temper * (heights + volumes) - volumes - np.log(crowd))

        from_prior = max(1, round(settings.prior_share * count * _CANDIDATES))
        from_bumps = count * _CANDIDATES - from_prior
        candidates = [
            _predict(step, flattened, from_prior),
            bumps.draw(systematic(shares, rng, from_bumps), rng),
        ]
        states = _evenly(np.concatenate(candidates, axis=1), rng)

        predictions = _log_predictions(step, states, weights, flattened)
        near_peaks = np.einsum("rsb,rb->rs", bumps.densities(states), shares)
        log_proposal = np.logaddexp(
            log(from_prior) + predictions[..., 1], log_of(from_bumps * near_peaks)
        )
        return Particles(states, predictions[..., 0] - log_proposal)


def predict_evenly(step: Step) -> Particles:
    """Without an observation the target is the prediction itself."""
    weights = normalise(step.previous.log_weights)
    states = _evenly(_predict(step, weights, _CANDIDATES * weights.shape[1]), step.rng)
    return Particles(states, np.zeros_like(weights))


def _predict(step: Step, weights: Array, count: int) -> Array:
    return step.predict(gather(step.previous.states, systematic(weights, step.rng, count)))


def _log_predictions(step: Step, states: Array, *weightings: Array) -> Array:
    """log Σⱼ wⱼ p(x | xⱼ) for each weighting of the parents: (runs, states, weightings)."""
    parents, weights = step.previous.states, np.stack(weightings, axis=-1)
    stride = max(1, _PAIRS // (parents.shape[0] * parents.shape[1]))
    pieces = []
    for start in range(0, states.shape[1], stride):
        pairs = step.log_transition(states[:, start : start + stride, None], parents[:, None])
        peak = np.maximum(pairs.max(axis=-1, keepdims=True), -1e300)
        pieces.append(log_of(np.exp(pairs - peak) @ weights) + peak)
    return np.concatenate(pieces, axis=1)


def _evenly(candidates: Array, rng: np.random.Generator) -> Array:
    """Every eighth in sorted order, from a random start: the same distribution, without clumps."""
    order = np.argsort(candidates[..., 0], axis=1)
    first = rng.integers(_CANDIDATES, size=(len(order), 1))
    return gather(candidates, gather(order, first + np.arange(0, order.shape[1], _CANDIDATES)))
