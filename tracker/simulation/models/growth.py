"""The growth model, with noise that adds (Ma et al.) or multiplies (Klamargias et al.).

    f(x, t) = x / 2 + 25 x / (1 + x²) + 8 cos 1.2 t,   h(x) = x² / 20

The observation hides the sign of x, so the posterior often has two modes.
"""

from math import cos
from typing import ClassVar

import numpy as np

from tracker.base.arrays import Array
from tracker.base.settings import setting
from tracker.filtering.gaussians import log_normal
from tracker.simulation.models.benchmark import FREE_SWARM, steps_setting, variance_setting
from tracker.simulation.models.scalar import Scalar, Variance, start_setting, start_variance_setting


class _Growing(Scalar):
    unobserved: ClassVar = "the sign of x"
    decay: float = setting(0.5, "a in f = a x + b x / (1 + x²) + c cos(ω t).", -1, 1)
    gain: float = setting(25.0, "b in f.", -1e3, 1e3)
    drive: float = setting(8.0, "c in f.", -1e3, 1e3)
    frequency: float = setting(1.2, "ω in f.", 0, 100)
    divisor: float = setting(20.0, "d in h = x² / d.", 1e-3, 1e6)

    def _f(self, x: Array, time: int) -> Array:
        return x * (self.decay + self.gain / (1 + x * x)) + self.drive * cos(self.frequency * time)


class Growth(_Growing):
    """x′ = f(x, t) + N(0, q),   y = h(x) + N(0, r)"""

    summary: ClassVar = "The growth model, whose observation hides the sign of x (Ma et al.)"
    default_particles: ClassVar = 150
    default_methods: ClassVar = ("pf", "pf-ga", "pf-pso-full", "pf-immune", "pf-guided")
    method_settings: ClassVar = FREE_SWARM
    steps: int = steps_setting(80)
    start: float = start_setting(0.1)
    start_variance: float = start_variance_setting(5.0)
    q: float = variance_setting(10.0, "The variance of the process noise.")
    r: float = variance_setting(1.0, "The variance of the observation noise.")

    def advance(self, x: Array, step: int) -> tuple[Array, Variance]:
        return self._f(x, step), self.q

    def measure(self, x: Array, step: int) -> tuple[Array, Variance]:
        return x * x * (1 / self.divisor), self.r


class Multiplicative(_Growing):
    """x′ = f(x, t − 1) (1 + N(0, q)),   y = h(x) (1 + N(0, r))"""

    summary: ClassVar = "The growth model with noise that multiplies (Klamargias et al.)"
    default_particles: ClassVar = 20
    default_methods: ClassVar = ("pf", "pf-pso-cwa", "pf-guided")
    swept_settings: ClassVar = ("alpha",)
    steps: int = steps_setting(60)
    start: float = start_setting(0.1)
    start_variance: float = start_variance_setting(0.0)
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
