"""One Kalman step for both the EKF and the UKF: they differ only in how they linearise."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import Settings, setting
from tracker.filtering.gaussians import inverse, log_density, square_root, times, transposed
from tracker.filtering.model import Gaussian, Particles, Step

Moments = Callable[[Array], tuple[Array, Array]]
Difference = Callable[[Array, Array], Array]


class Linear(NamedTuple):
    """y ≈ mean + slope (x − x̄) + noise"""

    mean: Array
    slope: Array
    noise: Array  # a covariance

    def covariance(self, of_input: Array) -> Array:
        return self.slope @ of_input @ transposed(self.slope) + self.noise


class Linearisation(Protocol):
    def __call__(self, moments: Moments, about: Gaussian, difference: Difference) -> Linear: ...


def extended(moments: Moments, about: Gaussian, difference: Difference) -> Linear:
    """The tangent at the mean, by central differences, so that a model needs no Jacobians."""
    mean, noise = moments(about.mean)
    columns = []
    for axis in np.eye(about.mean.shape[-1]):
        reach = 1e-6 * (1 + np.abs(about.mean @ axis))[..., None]
        ahead, behind = (moments(about.mean + side * reach * axis)[0] for side in (1, -1))
        columns.append(difference(ahead, behind) / (2 * reach))
    return Linear(mean, np.stack(columns, axis=-1), noise)


class Unscented(Settings):
    """The regression line through sigma points; what it leaves unexplained joins the noise."""

    sigma_alpha: float = setting(0.5, "α: the spread of the sigma points.", 1e-3, 10)
    sigma_beta: float = setting(0.5, "β: extra weight on the centre, in covariances.", 0, 10)
    sigma_kappa: float = setting(1.0, "κ: a further spread of the sigma points.", 0, 10)

    def __call__(self, moments: Moments, about: Gaussian, difference: Difference) -> Linear:
        size = about.mean.shape[-1]
        scale = self.sigma_alpha**2 * (size + self.sigma_kappa)  # n + λ
        offsets = np.moveaxis(square_root(scale * about.covariance), -1, 0)
        offsets = np.concatenate([offsets, -offsets])
        center, noise = moments(about.mean)
        outputs = difference(moments(about.mean + offsets)[0], center)
        shift = outputs.sum(axis=0) / (2 * scale)
        outputs = outputs - shift
        # W(c) is 1 / 2(n + λ) for the outer points, and λ / (n + λ) + 1 − α² + β for the centre.
        center_weight = 2 - size / scale - self.sigma_alpha**2 + self.sigma_beta
        spread = np.einsum("s...i,s...j->...ij", outputs, outputs) / (2 * scale)
        spread += center_weight * shift[..., :, None] * shift[..., None, :]
        cross = np.einsum("s...i,s...j->...ij", outputs, offsets) / (2 * scale)
        slope = cross @ inverse(about.covariance)
        return Linear(center + shift, slope, noise + spread - slope @ transposed(cross))


def condition(prior: Gaussian, linear: Linear, innovation: Array) -> Gaussian:
    # K = P Hᵀ S⁻¹
    gain = (
        prior.covariance @ transposed(linear.slope) @ inverse(linear.covariance(prior.covariance))
    )
    # Joseph's form, P ← (I − K H) P (I − K H)ᵀ + K R Kᵀ, stays positive under rounding.
    kept = np.eye(prior.mean.shape[-1]) - gain @ linear.slope
    covariance = kept @ prior.covariance @ transposed(kept) + gain @ linear.noise @ transposed(gain)
    return Gaussian(prior.mean + times(gain, innovation), covariance)


@dataclass(frozen=True)
class Kalman:
    """Beliefs are (runs, particles, ...), and an observation is (runs, outputs) or (outputs,)."""

    linearise: Linearisation

    def predict(self, step: Step, belief: Gaussian) -> Gaussian:
        model: Any = step.model
        linear = self.linearise(
            lambda x: model.transition_moments(x, step.index), belief, np.subtract
        )
        return Gaussian(linear.mean, linear.covariance(belief.covariance))

    def update(self, step: Step, belief: Gaussian) -> tuple[Gaussian, Array]:
        """The belief given the observation, and the observation's log-likelihood."""
        model: Any = step.model
        difference = getattr(model, "difference", np.subtract)
        linear = self.linearise(
            lambda x: model.observation_moments(x, step.index), belief, difference
        )
        innovation = difference(np.atleast_2d(step.observation)[:, None], linear.mean)
        evidence = log_density(innovation, linear.covariance(belief.covariance))
        return condition(belief, linear, innovation), evidence

    # A Kalman filter is the loop with one particle that is a Gaussian: these are its two stages.

    def propose(self, step: Step) -> Particles:
        previous = step.previous
        if previous.covariances is None:
            belief = initial_belief(step)
        else:
            belief = Gaussian(previous.states, previous.covariances)
        mean, covariance = self.predict(step, belief)
        return Particles(mean, previous.log_weights, None, covariance)

    def refine(self, step: Step, predicted: Particles) -> Particles:
        assert predicted.covariances is not None
        belief, evidence = self.update(step, Gaussian(predicted.states, predicted.covariances))
        step.evaluations += evidence.shape[1]
        return Particles(belief.mean, predicted.log_weights, evidence, belief.covariance)


def initial_belief(step: Step) -> Gaussian:
    """The model's prior, once for each particle."""
    model: Any = step.model
    mean, covariance = model.initial_moments()
    shape = step.previous.states.shape
    return Gaussian(np.broadcast_to(mean, shape), np.broadcast_to(covariance, (*shape, shape[-1])))
