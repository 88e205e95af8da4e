"""The particle filter over poses, and the particles that it carries from look to look."""

from dataclasses import replace

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.loop import ParticleFilter, Posterior
from tracker.filtering.merge import SearchSpace, SwarmMerge
from tracker.filtering.resampling import RESAMPLERS
from tracker.swarm.problem import Optimiser
from tracker.tracking.adaptive.look import Look
from tracker.tracking.adaptive.model import PoseModel
from tracker.tracking.imaging.pose import POSITION, SHAPE, Geometry
from tracker.tracking.recording import SwarmRecorder
from tracker.tracking.settings import AdaptiveSettings


class PoseFilter:
    """A frame may take more than one step, so the particles change only when one is kept."""

    def __init__(
        self,
        settings: AdaptiveSettings,
        optimiser: Optimiser | None,
        geometry: Geometry,
        start: Array,
        rng: np.random.Generator,
    ) -> None:
        model = PoseModel(settings, geometry, start)
        refine = None
        if optimiser:
            space = SearchSpace(speed=model.noise(start))
            refine = SwarmMerge(optimiser, settings.kept_share, space, from_previous=False)
        self._filter = ParticleFilter(model, model.propose, refine, RESAMPLERS[settings.resampler])
        self._geometry = geometry
        self._rng = rng
        self._particles = self._filter.start(1, settings.particles, rng)
        self._steps = 0

    def step(self, look: Look) -> Posterior:
        """Carry the particles to where the look was made, and filter them."""
        states = self._particles.states.copy()
        positions = states[0, :, POSITION]
        positions += look.origin[POSITION] - positions.sum(axis=0) / len(positions)
        states[..., SHAPE] = look.view.pose[SHAPE]
        self._steps += 1
        carried = self._particles._replace(states=states)
        return self._filter.step(carried, look, self._steps, self._rng)

    def keep(self, posterior: Posterior) -> None:
        self._particles = posterior.survivors

    def record_swarm(self) -> SwarmRecorder:
        recorder = SwarmRecorder(self._filter.model, self._geometry.boxes)
        self._filter = replace(self._filter, model=recorder)
        return recorder
