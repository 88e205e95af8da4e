"""The chapter's state-space model. A state is (x, y, vx, vy): the box's corner and velocity."""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.merge import SearchSpace
from tracker.tracking.classic.histogram import HistogramScorer
from tracker.tracking.settings import ClassicSettings


@dataclass(frozen=True)
class ClassicModel:
    settings: ClassicSettings
    size: Array  # (width, height) of the box, pixels
    bounds: tuple[Array, Array]  # of the corner
    start: Array | None  # the drawn corner; None spreads the particles over the frame
    score_rng: np.random.Generator

    @property
    def search_space(self) -> SearchSpace:
        return SearchSpace(2, self.settings.motion_noise * self.size, self.bounds, _with_velocity)

    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        states = np.zeros((*shape, 4))
        states[..., :2] = (
            rng.uniform(*self.bounds, (*shape, 2)) if self.start is None else self.start
        )
        return states

    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        noise = rng.standard_normal((*states.shape[:2], 2)) * self.settings.motion_noise * self.size
        corners = states[..., :2] + self.settings.momentum * states[..., 2:] + noise
        return _with_velocity(states, np.clip(corners, *self.bounds))

    def log_likelihood(self, states: Array, frame: HistogramScorer, step: int) -> Array:
        scores = frame.scores(states[..., :2].reshape(-1, 2)).reshape(states.shape[:2])
        scores += self.score_rng.normal(0.0, self.settings.score_noise, scores.shape)
        if self.settings.sharpness:
            return self.settings.sharpness * scores
        return np.log(np.maximum(scores, 1e-12))


def _with_velocity(parents: Array, corners: Array) -> Array:
    return np.concatenate([corners, corners - parents[..., :2]], axis=-1)
