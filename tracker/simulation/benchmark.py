"""A benchmark is a model that can also make up a truth and observe it. Its fields are settings."""

from abc import abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import Settings, setting


class Data(NamedTuple):
    truth: Array  # (steps, runs, dimensions); row 0 is step 1
    observations: Array  # (steps, runs, outputs)


def steps_setting(default: int) -> Any:
    return setting(default, "The length of a run.", 1, 10_000)


def variance_setting(default: float, help_text: str) -> Any:
    return setting(default, help_text, 1e-12, 1e6)


class Benchmark(Settings):
    summary: ClassVar[str]
    default_particles: ClassVar[int]
    default_methods: ClassVar[tuple[str, ...]]
    position: ClassVar[tuple[int, ...]] = (0,)  # the entries that the error is measured on
    steps: int

    @abstractmethod
    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array: ...

    @abstractmethod
    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array: ...

    @abstractmethod
    def log_likelihood(self, states: Array, observation: Array, step: int) -> Array:
        """`observation` is (runs, outputs)."""

    @abstractmethod
    def observe(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        """Draw observations (..., outputs) of states (..., dimensions)."""

    def true_start(self, runs: int, rng: np.random.Generator) -> Array:
        return self.initial((runs, 1), rng)

    def true_path(self, runs: int, rng: np.random.Generator) -> Array:
        states, path = self.true_start(runs, rng), []
        for step in range(1, self.steps + 1):
            states = self.transition(states, step, rng)
            path.append(states[:, 0])
        return np.array(path)

    def simulate(self, runs: int, rng: np.random.Generator) -> Data:
        truth = self.true_path(runs, rng)
        seen = [self.observe(states, step, rng) for step, states in enumerate(truth, start=1)]
        return Data(truth, np.array(seen))

    def run_error(self, distances: Array) -> Array:
        """Each run's error from its distances to the truth (steps, runs): here the RMSE."""
        return np.sqrt((distances**2).mean(axis=0))
