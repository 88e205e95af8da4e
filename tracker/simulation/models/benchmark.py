"""A benchmark is a model that can also make up a truth and observe it. Its fields are settings."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import Settings, setting

FREE_SWARM = {"swarm": "free"}  # the swarm as its paper has it, without a tether


class Data(NamedTuple):
    """Some simulated runs."""

    truth: Array  # (steps, runs, dimensions); row 0 is step 1
    observations: Array  # (steps, runs, outputs)


def steps_setting(default: int) -> Any:
    """The field `steps`."""
    return setting(default, "The length of a run.", 1, 10_000)


def variance_setting(default: float, help_text: str) -> Any:
    """A field that is the variance of some noise."""
    return setting(default, help_text, 1e-12, 1e6)


class Benchmark(Settings):
    """A model with a simulator. Its class variables tell the commands and the window about it."""

    summary: ClassVar[str]
    default_particles: ClassVar[int]
    default_methods: ClassVar[tuple[str, ...]]
    position: ClassVar[tuple[int, ...]] = (0,)
    """The entries of the state that the error is measured on."""
    method_settings: ClassVar[Mapping[str, Any]] = {}
    """Defaults on this benchmark for the methods that have these settings: its paper's choices."""
    swept_settings: ClassVar[tuple[str, ...]] = ()
    """Settings that its paper's tables vary. A sweep may give them to methods that lack them."""
    mismatch: ClassVar[str] = ""
    """How the filters' model differs from the truth. If it does, no filter's error is a floor."""
    unobserved: ClassVar[str] = ""
    """Something about the state that one observation cannot tell, as a phrase."""
    error_meaning: ClassVar[str] = "root mean square distance from estimate to truth"
    """What `run_error` is, as a phrase."""
    steps: int

    @abstractmethod
    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        """Draw x₀ for `shape` = (runs, particles)."""

    @abstractmethod
    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        """Draw the next states (runs, particles, dimensions)."""

    @abstractmethod
    def log_likelihood(self, states: Array, observation: Array, step: int) -> Array:
        """Of an observation (runs, outputs): (runs, particles)."""

    @abstractmethod
    def observe(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        """Draw observations (..., outputs) of states (..., dimensions)."""

    def true_start(self, runs: int, rng: np.random.Generator) -> Array:
        """The true x₀: (runs, 1, dimensions)."""
        return self.initial((runs, 1), rng)

    def true_path(self, runs: int, rng: np.random.Generator) -> Array:
        """The true states: (steps, runs, dimensions)."""
        states = self.true_start(runs, rng)
        path = []
        for step in range(1, self.steps + 1):
            states = self.transition(states, step, rng)
            path.append(states[:, 0])
        return np.array(path)

    def simulate(self, runs: int, rng: np.random.Generator) -> Data:
        """A truth, and its observations."""
        truth = self.true_path(runs, rng)
        seen = [self.observe(states, step, rng) for step, states in enumerate(truth, start=1)]
        return Data(truth, np.array(seen))

    def run_error(self, distances: Array) -> Array:
        """Each run's error from its distances to the truth (steps, runs): here the RMSE."""
        return np.sqrt((distances**2).mean(axis=0))

    def own_figures(self, errors: Array) -> dict[str, float]:
        """Further shares, from 0 to 1, of a method on this benchmark, from its runs' errors (runs,)."""
        return {}
