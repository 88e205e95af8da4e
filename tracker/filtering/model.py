"""What the filter needs from a model, and what its stages hand to each other."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from tracker.base.arrays import Array
from tracker.swarm.problem import gather


class Model(Protocol):
    """A state-space model. States are (runs, particles, dimensions); steps count from 1."""

    def initial(self, shape: tuple[int, int], rng: np.random.Generator, /) -> Array:
        """Draw x₀ for `shape` = (runs, particles)."""

    def transition(self, states: Array, step: int, rng: np.random.Generator, /) -> Array:
        """Draw x_step given x_(step − 1)."""

    def log_likelihood(self, states: Array, observation: Any, step: int, /) -> Array:
        """log p(observation | state), up to a constant: (runs, particles)."""


class Particles(NamedTuple):
    states: Array  # (runs, particles, dimensions)
    log_weights: Array  # (runs, particles), before this step's likelihood
    log_likelihood: Array | None = None  # set by a stage that has it, so it is not computed twice

    def resampled(self, parents: Array) -> "Particles":
        """Equally weighted copies of the particles at the indices (runs, particles)."""
        return Particles(gather(self.states, parents), np.zeros(parents.shape))


@dataclass
class Step:
    """Everything that a stage may use in one step of the filter."""

    model: Model
    previous: Particles
    observation: Any
    index: int
    rng: np.random.Generator
    evaluations: int = 0

    def log_likelihood(self, states: Array) -> Array:
        """The model's likelihood of this step's observation, counted; NaN reads as impossible."""
        self.evaluations += states.shape[1]
        return np.fmax(self.model.log_likelihood(states, self.observation, self.index), -np.inf)

    def predict(self, states: Array) -> Array:
        return self.model.transition(states, self.index, self.rng)
