"""The robust preset's state-space model. A state is a pose, and an observation is a `View`."""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.filtering.loop import from_prior
from tracker.filtering.model import Particles, Step
from tracker.tracking.robust.pose import TARGET_CELLS, Geometry
from tracker.tracking.robust.view import Evidence, View
from tracker.tracking.settings import RobustSettings

_SHAPE_NOISE = (1.0, 0.7, 2.0)  # of log scale, log aspect and angle, relative to the setting
_SHAPE_COST = (1.0, 2.0, 0.3)  # likewise, of a squared change in each
_SURROUND = 0.7  # the share of the wider box's intersection that counts against a pose
_STEP_SPREAD = 3.0  # a particle's step is up to this many times shorter or longer
_GUIDED_SPREAD = 0.03  # target sizes


@dataclass(frozen=True)
class PoseModel:
    settings: RobustSettings
    geometry: Geometry
    start: Array

    def noise(self, pose: Array) -> Array:
        """σ of a typical step from there: (5,)."""
        step = self.settings.position_noise * self.geometry.extent(pose)
        return np.array([step, step, *(self.settings.shape_noise * each for each in _SHAPE_NOISE)])

    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        return np.tile(self.start, (*shape, 1))

    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        steps = rng.standard_normal(states.shape) * self.noise(states[0, 0])
        # Most targets move little and some jump, so each particle draws its own length of step.
        steps[..., :2] *= _STEP_SPREAD ** rng.uniform(-1, 1, (*states.shape[:2], 1))
        return states + steps

    def propose(self, step: Step) -> Particles:
        """The transition, but with some particles drawn close about the response's peak."""
        proposed, view = from_prior(step), step.observation
        guided = proposed.states[0, : round(self.settings.guided_share * proposed.states.shape[1])]
        spread = _GUIDED_SPREAD * self.geometry.extent(view.pose)
        guided[:, :2] = step.rng.normal(
            view.strongest(self.settings.reach)[:2], spread, (len(guided), 2)
        )
        return proposed

    def log_likelihood(self, states: Array, view: View, step: int) -> Array:
        settings, poses = self.settings, np.ascontiguousarray(states[0])
        weights = settings.colour_weight, settings.reach, settings.stiffness, settings.selectivity
        return _score(view.evidence(poses), poses, view.pose, weights)


@kernel
def _score(evidence: Evidence, poses: Array, origin: Array, weights: tuple[float, ...]) -> Array:
    """A swarm forgets the transition, so the score itself must prefer small moves and changes."""
    colour_weight, reach, stiffness, selectivity = weights
    scores = np.empty((1, len(poses)))
    for index in range(len(poses)):
        colour = evidence.inside[index] - _SURROUND * evidence.around[index]
        distance = np.hypot(evidence.offsets[index, 0], evidence.offsets[index, 1]) / TARGET_CELLS
        fit = (evidence.response[index] + colour_weight * colour) * np.exp(
            -0.5 * (distance / reach) ** 2
        )
        for axis in range(3):
            fit -= stiffness * _SHAPE_COST[axis] * (poses[index, 2 + axis] - origin[2 + axis]) ** 2
        scores[0, index] = selectivity * fit
    return scores
