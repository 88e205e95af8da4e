"""The particle step: the shared loop of `filtering`, run on the target's detection."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.filtering.loop import ParticleFilter, Posterior
from tracker.filtering.merge import SearchSpace, SwarmMerge
from tracker.filtering.model import Particles, Step
from tracker.filtering.resampling import RESAMPLERS
from tracker.swarm.problem import Optimiser
from tracker.tracking.adaptive.motion import POSE, Motion
from tracker.tracking.adaptive.observation import Observation
from tracker.tracking.adaptive.parameters import Parameters
from tracker.tracking.adaptive.track import Track
from tracker.tracking.cues.interface import Scorer
from tracker.tracking.imaging.pose import POSITION, SCALE, TARGET_CELLS, Geometry
from tracker.tracking.imaging.view import View, cells_between
from tracker.tracking.interface import STEP_S
from tracker.tracking.recording import SwarmRecorder
from tracker.tracking.settings import AdaptiveSettings


class _Evidence(NamedTuple):
    """What the model is shown of a frame."""

    view: View
    scorers: list[Scorer]
    origin: Array  # the pose of the detection, in the shape that the track had
    reach: float  # σ, in target sizes, of the preference for staying by it
    costs: Array  # (3,), of a squared change in log scale, log aspect and angle
    elapsed_s: float


@dataclass(frozen=True)
class _PoseModel:
    """The motion model, weighted by the cues."""

    settings: AdaptiveSettings
    parameters: Parameters
    motion: Motion

    def initial(self, shape: tuple[int, int], rng: np.random.Generator) -> Array:
        return self.motion.at_rest(np.zeros(POSE.stop))[None]

    def transition(self, states: Array, step: int, rng: np.random.Generator) -> Array:
        return self.motion.drawn(states[0], STEP_S, rng)[None]

    def propose(self, step: Step) -> Particles:
        """Poses by the motion model, but with some of them drawn close about the detection."""
        evidence: _Evidence = step.observation
        poses = self.motion.drawn(step.previous.states[0], evidence.elapsed_s, step.rng)
        count = round(self.settings.guided_share * len(poses))
        spread = self.parameters.guided_spread * evidence.view.geometry.extent(evidence.origin)
        scatter = spread * step.rng.standard_normal((count, 2))
        poses[:count, POSITION] = evidence.origin[POSITION] + scatter
        return Particles(poses[None], step.previous.log_weights)

    def log_likelihood(self, states: Array, observation: _Evidence, step: int) -> Array:
        view, (first, *others), origin, reach, costs, _ = observation
        poses = np.ascontiguousarray(states[0, :, POSE])
        fits, selectivity = first(poses), self.settings.selectivity
        for scorer in others:
            fits = fits + scorer(poses)
        return _restrained(fits, poses, origin, view.to_cells, reach, costs, selectivity)


class Refiner:
    """The filter, merged with its optimiser if it has one."""

    def __init__(
        self,
        motion: Motion,
        optimiser: Optimiser | None,
        settings: AdaptiveSettings,
        parameters: Parameters,
        rng: np.random.Generator,
    ) -> None:
        self._costs = settings.stiffness * np.array(parameters.shape_costs)
        self._rng = rng
        self._steps = 0
        model = _PoseModel(settings, parameters, motion)
        speed = np.array([*[settings.position_noise * motion.size] * 2, *motion.shape_noise])
        space = SearchSpace(POSE.stop, speed)
        merge = None
        if optimiser:
            merge = SwarmMerge(optimiser, settings.kept_share, space, from_previous=False)
        self._filter = ParticleFilter(model, model.propose, merge, RESAMPLERS[settings.resampler])

    def record_swarm(self, geometry: Geometry) -> SwarmRecorder:
        recorder = SwarmRecorder(self._filter.model, geometry.boxes)
        self._filter = replace(self._filter, model=recorder)
        return recorder

    def refine(
        self, track: Track, observation: Observation, origin: Array, reach: float
    ) -> Posterior:
        """Of the track's poses on this frame. The track itself is not changed."""
        scorers = [x for each in observation.readings.values() if (x := each.scorer(origin))]
        costs = self._costs * (STEP_S / track.elapsed_s)
        evidence = _Evidence(observation.view, scorers, origin, reach, costs, track.elapsed_s)
        parents = Particles(track.states[None], np.zeros((1, len(track.states))))
        self._steps += 1
        return self._filter.step(parents, evidence, self._steps, self._rng)


@kernel
def _restrained(
    fits: Array,
    poses: Array,
    origin: Array,
    to_cells: Array,
    reach: float,
    costs: Array,
    selectivity: float,
) -> Array:
    """A swarm forgets the transition, so the score itself must prefer small moves and changes.

    score = selectivity × (fit × exp(−½ (distance / reach)²) − Σ cost × change²)
    """
    scores = np.empty((1, len(poses)))
    for index in range(len(poses)):
        x, y = cells_between(poses[index], origin, to_cells)
        score = fits[index] * np.exp(-0.5 * (x * x + y * y) / (reach * TARGET_CELLS) ** 2)
        for number in range(len(costs)):
            change = poses[index, SCALE + number] - origin[SCALE + number]
            score -= costs[number] * change**2
        scores[0, index] = selectivity * score
    return scores
