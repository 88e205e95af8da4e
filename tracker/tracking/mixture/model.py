"""The state-space model that the shared loop filters each hypothesis with."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.filtering.model import Particles, Step
from tracker.tracking.imaging.pose import POSITION, SCALE, TARGET_CELLS
from tracker.tracking.imaging.view import cells_between
from tracker.tracking.mixture.look import Look
from tracker.tracking.mixture.motion import POSE, Motion
from tracker.tracking.settings import AdaptiveSettings

_SHAPE_COST = (1.0, 2.0, 0.3)  # of a squared change in log scale, log aspect and angle
_GUIDED_SPREAD = 0.03  # target sizes


class Observation(NamedTuple):
    """What one hypothesis is shown of a frame."""

    look: Look
    origin: Array  # the pose of its detection, in the shape that the hypothesis had
    reach: float  # σ, in target sizes, of the preference for staying by that detection
    elapsed: float  # frames since the last


@dataclass(frozen=True)
class PoseModel:
    """The motion model, weighted by the cues."""

    settings: AdaptiveSettings
    motion: Motion
    start: Array

    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        return self.motion.at_rest(self.start, shape[1])[None]

    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        return self.motion.moved(states[0], 1.0, rng)[None]

    def propose(self, step: Step) -> Particles:
        """Poses by the motion model, but with some of them drawn close about the detection."""
        observation: Observation = step.observation
        poses = self.motion.moved(step.previous.states[0], observation.elapsed, step.rng)[:, POSE]
        count = round(self.settings.guided_share * len(poses))
        spread = _GUIDED_SPREAD * observation.look.view.geometry.extent(observation.origin)
        scatter = spread * step.rng.standard_normal((count, 2))
        poses[:count, POSITION] = observation.origin[POSITION] + scatter
        return Particles(np.ascontiguousarray(poses)[None], step.previous.log_weights)

    def log_likelihood(self, states: Array, observation: Observation, step: int) -> Array:
        look, origin, reach, _ = observation
        poses = np.ascontiguousarray(states[0, :, POSE])
        settings = self.settings
        return _restrain(
            look.scores(poses),
            poses,
            origin,
            look.view.to_cells,
            reach,
            settings.stiffness,
            settings.selectivity,
        )


@kernel
def _restrain(
    fits: Array,
    poses: Array,
    origin: Array,
    to_cells: Array,
    reach: float,
    stiffness: float,
    selectivity: float,
) -> Array:
    """A swarm forgets the transition, so the score itself must prefer small moves and changes.

    score = selectivity × (fit × exp(−½ (distance / reach)²) − stiffness × Σ cost × change²)
    """
    scores = np.empty((1, len(poses)))
    for index in range(len(poses)):
        x, y = cells_between(poses[index], origin, to_cells)
        score = fits[index] * np.exp(-0.5 * (x * x + y * y) / (reach * TARGET_CELLS) ** 2)
        for number in range(len(_SHAPE_COST)):
            change = poses[index, SCALE + number] - origin[SCALE + number]
            score -= stiffness * _SHAPE_COST[number] * change**2
        scores[0, index] = selectivity * score
    return scores
