"""`pf-guided`: a swarm builds the proposal, and the weights stay exact.

The target is π(x) = p(y | x) Σⱼ wⱼ p(x | xⱼ). A swarm finds its peaks; the proposal q is a mixture
of Student-t bumps there and of the prediction; a particle's weight is π / q. Since the sum runs
over all parents, nothing is resampled, and a mode of little weight keeps its particles.
"""

from dataclasses import dataclass
from math import lgamma, log, pi

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import Settings, setting
from tracker.filtering.model import Particles, Step
from tracker.filtering.resampling import systematic
from tracker.filtering.weights import log_of, normalise
from tracker.swarm.problem import Optimiser, Population, Problem, gather

_FREEDOM = 4  # of the bumps: their tails must be heavier than the target's
_CANDIDATES = 8  # drawn for each particle kept; they cost no likelihood
_PAIRS = 2**17  # transition densities computed at once


class GuidedSettings(Settings):
    scouts: int = setting(20, "Members of the swarm that looks for the peaks.", 2, 1000)
    prior_share: float = setting(0.25, "The share of particles drawn from the prediction.", 0.01, 1)
    temper: float = setting(
        0.5, "Below 1, modes of little weight get more than their share of particles.", 0.05, 1
    )


@dataclass(frozen=True)
class _Bumps:
    centers: Array  # (runs, bumps, dimensions)
    widths: Array  # (runs, bumps, dimensions)

    def densities(self, states: Array) -> Array:
        """(runs, states, bumps)"""
        size = states.shape[-1]
        scaled = (states[:, :, None] - self.centers[:, None]) / self.widths[:, None]
        distances = np.einsum("rsbd,rsbd->rsb", scaled, scaled)
        power = (_FREEDOM + size) / 2
        height = np.exp(lgamma(power) - lgamma(_FREEDOM / 2) - size / 2 * log(_FREEDOM * pi))
        return (1 + distances / _FREEDOM) ** -power * (height / self.widths.prod(axis=-1))[:, None]

    def draw(self, chosen: Array, rng: np.random.Generator) -> Array:
        centers = gather(self.centers, chosen)
        stretch = np.sqrt(_FREEDOM / rng.chisquare(_FREEDOM, (*chosen.shape, 1)))
        return centers + gather(self.widths, chosen) * stretch * rng.standard_normal(centers.shape)


@dataclass(frozen=True)
class Guided:
    settings: GuidedSettings
    optimiser: Optimiser

    def __call__(self, step: Step) -> Particles:
        settings, rng, count = self.settings, step.rng, step.previous.states.shape[1]
        weights = normalise(step.previous.log_weights)
        flattened = normalise(settings.temper * step.previous.log_weights)

        def predict(wanted: int) -> Array:
            return step.predict(gather(step.previous.states, systematic(flattened, rng, wanted)))

        def log_target(states: Array) -> Array:
            return step.log_likelihood(states) + _log_predictions(step, states, weights)[..., 0]

        starts = _evenly(predict(_CANDIDATES * settings.scouts), rng)
        spread = starts.std(axis=1, keepdims=True) + 1e-12
        problem = Problem(log_target, predict, spread / 4)
        peaks = self.optimiser.maximise(problem, problem.evaluate(starts), rng)
        bumps = _Bumps(peaks.positions, _widths(problem, peaks, spread))
        # Scouts crowd on a peak, so each bump's share is the target's height over the crowd's.
        crowd = bumps.densities(bumps.centers).sum(axis=-1)
        volumes = np.log(bumps.widths).sum(axis=-1)
        shares = normalise(settings.temper * (peaks.scores + volumes) - volumes - np.log(crowd))

        from_prior = max(1, round(settings.prior_share * count * _CANDIDATES))
        from_bumps = count * _CANDIDATES - from_prior
        candidates = [predict(from_prior), bumps.draw(systematic(shares, rng, from_bumps), rng)]
        states = _evenly(np.concatenate(candidates, axis=1), rng)

        predictions = _log_predictions(step, states, weights, flattened)
        near_peaks = np.einsum("rsb,rb->rs", bumps.densities(states), shares)
        log_proposal = np.logaddexp(
            log(from_prior) + predictions[..., 1], log_of(from_bumps * near_peaks)
        )
        return Particles(states, predictions[..., 0] - log_proposal)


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


def _widths(problem: Problem, peaks: Population, spread: Array) -> Array:
    """Along each axis, the σ of a Gaussian that falls as the target does; measured twice."""
    widths = np.broadcast_to(spread / 8, peaks.positions.shape).copy()
    for _ in range(2):
        for axis, direction in enumerate(np.eye(widths.shape[-1])):
            sides = [problem.score(peaks.positions + side * widths * direction) for side in (1, -1)]
            with np.errstate(invalid="ignore"):
                falls = peaks.scores - np.array(sides)
            # At the edge of the target's support, only the inner side says anything.
            falls = np.where(np.isfinite(falls), falls, falls[::-1])
            fall = np.clip(np.nan_to_num(falls.mean(axis=0), nan=0.5), 1 / 32, 1e6)
            widths[..., axis] = np.minimum(widths[..., axis] / np.sqrt(2 * fall), spread[..., axis])
    return widths
