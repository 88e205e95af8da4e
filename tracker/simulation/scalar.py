"""The papers' one-dimensional benchmarks."""

from abc import abstractmethod
from math import cos, lgamma, log, pi, sin
from typing import ClassVar

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import setting
from tracker.filtering.gaussians import log_normal
from tracker.simulation.benchmark import Benchmark, steps_setting, variance_setting

Variance = Array | float


class Scalar(Benchmark):
    """x′ = f(x) + noise of variance q, y = h(x) + noise of variance r. Gaussian unless overridden."""

    start: float
    start_variance: float

    @abstractmethod
    def advance(self, x: Array, step: int) -> tuple[Array, Variance]:
        """The mean and variance of the next state."""

    @abstractmethod
    def measure(self, x: Array, step: int) -> tuple[Array, Variance]:
        """The mean and variance of the observation."""

    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        return rng.normal(self.start, self.start_variance**0.5, (*shape, 1))

    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        return _noisy(*self.advance(states, step), rng)

    def observe(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        return _noisy(*self.measure(states, step), rng)

    def log_likelihood(self, states: Array, observation: Array, step: int) -> Array:
        mean, variance = self.measure(states[..., 0], step)
        return log_normal(observation - mean, variance)

    def log_transition(self, states: Array, parents: Array, step: int) -> Array:
        mean, variance = self.advance(parents[..., 0], step)
        return log_normal(states[..., 0] - mean, variance)

    def log_anchor(self, states: Array, anchors: Array) -> Array:
        return log_normal((states - anchors)[..., 0], self.advance(anchors[..., 0], 1)[1])

    def initial_moments(self) -> tuple[Array, Array]:
        return np.array([self.start]), np.array([[self.start_variance]])

    def transition_moments(self, states: Array, step: int) -> tuple[Array, Array]:
        mean, variance = self.advance(states, step)
        return mean, np.atleast_1d(variance)[..., None]

    def observation_moments(self, states: Array, step: int) -> tuple[Array, Array]:
        mean, variance = self.measure(states, step)
        return mean, np.atleast_1d(variance)[..., None]


def _noisy(mean: Array, variance: Variance, rng: np.random.Generator) -> Array:
    return mean + np.sqrt(variance) * rng.standard_normal(mean.shape)


def _start(default: float) -> float:
    return setting(default, "The mean of the prior of x₀.", -1e6, 1e6)


def _start_variance(default: float) -> float:
    return setting(default, "The variance of the prior of x₀; 0 if it is known.", 0, 1e6)


class _Growing(Scalar):
    decay: float = setting(0.5, "a in f = a x + b x / (1 + x²) + c cos(ω t).", -1, 1)
    gain: float = setting(25.0, "b in f.", -1e3, 1e3)
    drive: float = setting(8.0, "c in f.", -1e3, 1e3)
    frequency: float = setting(1.2, "ω in f.", 0, 100)
    divisor: float = setting(20.0, "d in h = x² / d.", 1e-3, 1e6)

    def _f(self, x: Array, time: int) -> Array:
        return x * (self.decay + self.gain / (1 + x * x)) + self.drive * cos(self.frequency * time)


class Growth(_Growing):
    summary: ClassVar = "The growth model, whose observation hides the sign of x (Ma et al.)"
    default_particles: ClassVar = 150
    default_methods: ClassVar = ("pf", "pf-ga", "pf-pso-full", "pf-immune", "pf-guided")
    steps: int = steps_setting(80)
    start: float = _start(0.1)
    start_variance: float = _start_variance(5.0)
    q: float = variance_setting(10.0, "The variance of the process noise.")
    r: float = variance_setting(1.0, "The variance of the observation noise.")

    def advance(self, x: Array, step: int) -> tuple[Array, Variance]:
        return self._f(x, step), self.q

    def measure(self, x: Array, step: int) -> tuple[Array, Variance]:
        return x * x * (1 / self.divisor), self.r


class Multiplicative(_Growing):
    summary: ClassVar = "The growth model with noise that multiplies (Klamargias et al.)"
    default_particles: ClassVar = 20
    default_methods: ClassVar = ("pf", "pf-pso-cwa", "pf-guided")
    steps: int = steps_setting(60)
    start: float = _start(0.1)
    start_variance: float = _start_variance(0.0)
    q: float = variance_setting(0.1, "The variance of w in x′ = f (1 + w).")
    r: float = variance_setting(0.1, "The variance of e in y = h (1 + e).")

    def advance(self, x: Array, step: int) -> tuple[Array, Variance]:
        mean = self._f(x, step - 1)
        return mean, self.q * mean * mean + 1e-200

    def measure(self, x: Array, step: int) -> tuple[Array, Variance]:
        mean = x * x * (1 / self.divisor)
        return mean, self.r * mean * mean + 1e-200

    def log_anchor(self, states: Array, anchors: Array) -> Array:
        # As printed: without the 1 / |anchor| that would make it a density of x.
        return log_normal((states - anchors)[..., 0] / (np.abs(anchors[..., 0]) + 1e-100), self.q)


class Steps(Scalar):
    summary: ClassVar = "A level that jumps twice, followed as a random walk (Ma et al.)"
    default_particles: ClassVar = 40
    default_methods: ClassVar = Growth.default_methods
    steps: int = steps_setting(80)
    start: float = _start(5.0)
    start_variance: float = _start_variance(5.0)
    q: float = variance_setting(1.0, "The variance of the walk that the filter assumes.")
    r: float = variance_setting(5.0, "The variance of the observation noise.")
    first_level: float = setting(5.0, "The truth in the first third.", -1e6, 1e6)
    second_level: float = setting(10.0, "The truth in the second third.", -1e6, 1e6)
    third_level: float = setting(3.0, "The truth in the last third.", -1e6, 1e6)

    def advance(self, x: Array, step: int) -> tuple[Array, Variance]:
        return x, self.q

    def measure(self, x: Array, step: int) -> tuple[Array, Variance]:
        return x, self.r

    def true_path(self, runs: int, rng: np.random.Generator) -> Array:
        levels = np.array([self.first_level, self.second_level, self.third_level])
        thirds = (3 * np.arange(1, self.steps + 1) - 1) // self.steps
        return np.broadcast_to(levels[thirds, None, None], (self.steps, runs, 1))


class _GammaDriven(Scalar):
    default_particles: ClassVar = 200
    default_methods: ClassVar = ("ekf", "ukf", "pf", "pf-ekf", "upf", "upf-pso")
    steps: int = steps_setting(100)
    start: float = setting(1.0, "x₀, and the mean of its prior.", -1e6, 1e6)
    start_variance: float = _start_variance(0.75)
    offset: float = setting(1.0, "c in x′ = c + sin(ω π (t − 1)) + a x + Gamma noise.", -1e3, 1e3)
    frequency: float = setting(0.04, "ω in that equation.", 0, 100)
    decay: float = setting(0.5, "a in that equation.", -1, 1)
    shape: float = setting(3.0, "The shape of the Gamma noise.", 1, 1e3)
    scale: float = setting(0.5, "The scale of the Gamma noise.", 1e-6, 1e3)
    r: float = variance_setting(0.01, "The variance of the observation noise.")
    square_gain: float = setting(0.2, "The factor of x² in the observation.", -1e3, 1e3)

    def _drift(self, x: Array, step: int) -> Array:
        return self.offset + sin(self.frequency * pi * (step - 1)) + self.decay * x

    def advance(self, x: Array, step: int) -> tuple[Array, Variance]:
        return self._drift(x, step) + self.shape * self.scale, self.shape * self.scale**2

    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        return self._drift(states, step) + rng.gamma(self.shape, self.scale, states.shape)

    def log_transition(self, states: Array, parents: Array, step: int) -> Array:
        noise = (states[..., 0] - self._drift(parents[..., 0], step)) / self.scale
        density = (self.shape - 1) * np.log(np.maximum(noise, 1e-300)) - noise
        return np.where(noise > 0, density - lgamma(self.shape) - log(self.scale), -np.inf)

    def true_start(self, runs: int, rng: np.random.Generator) -> Array:
        return np.full((runs, 1, 1), self.start)


class GammaSwitch(_GammaDriven):
    summary: ClassVar = "Gamma noise; the observation turns from quadratic to linear (Jing et al.)"
    switch: int = setting(30, "The last step with the quadratic observation.", 0, 10_000)
    line_gain: float = setting(0.5, "After it, y = this × x + the intercept.", -1e3, 1e3)
    line_intercept: float = setting(-2.0, "The intercept of that line.", -1e3, 1e3)

    def measure(self, x: Array, step: int) -> tuple[Array, Variance]:
        if step <= self.switch:
            return self.square_gain * x * x, self.r
        return self.line_gain * x + self.line_intercept, self.r


class GammaCosine(_GammaDriven):
    summary: ClassVar = "Gamma noise; a quadratic observation with a ripple (Jing et al.)"
    ripple: float = setting(0.1, "The factor of cos x in the observation.", -1e3, 1e3)

    def measure(self, x: Array, step: int) -> tuple[Array, Variance]:
        return self.square_gain * x * x + self.ripple * np.cos(x), self.r
