"""The `classic` preset's tracker."""

from dataclasses import replace

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.filtering.loop import ParticleFilter
from tracker.filtering.merge import SwarmMerge
from tracker.filtering.resampling import RESAMPLERS
from tracker.swarm.problem import Optimiser
from tracker.tracking.boxes import Box, is_grey
from tracker.tracking.classic.histogram import HistogramScorer
from tracker.tracking.classic.model import ClassicModel
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.interface import Moment, Tracker
from tracker.tracking.recording import SwarmRecorder
from tracker.tracking.settings import ClassicSettings

# Confidence is the intersection at the estimate: the share of the target's colours found there.
_UNCERTAIN_BELOW = 0.5
_LOST_BELOW = 0.15
_CORNER = slice(0, 2)  # of a state, and of a box


class ClassicTracker(Tracker):
    """The chapter's tracker: a box of fixed size, scored by histogram intersection alone."""

    _filter: ParticleFilter

    def __init__(self, settings: ClassicSettings, optimiser: Optimiser | None, seed: int) -> None:
        self._settings = settings
        self._optimiser = optimiser
        self._seed = seed

    def record_swarm(self) -> SwarmRecorder:
        # Its swarm starts from the last frame's particles, which are scored after the proposed ones.
        recorder = SwarmRecorder(self._filter.model, self._boxes, skip=1 if self._optimiser else 0)
        self._filter = replace(self._filter, model=recorder)
        return recorder

    def _start(self, image: Image, box: Box) -> Estimate:
        x, y, width, height = box.within(image.shape[1], image.shape[0]).rounded()
        # The histogram covers the visible part; the reported box keeps its offset from that part.
        self._shape = np.array([box.x - x, box.y - y, box.width, box.height])
        self._prepare(image, image[y : y + height, x : x + width], np.array([x, y], float))
        return Estimate.drawn(box, self._settings.particles)

    def _start_from(self, image: Image, template: Image) -> Estimate:
        self._shape = np.array([0.0, 0.0, template.shape[1], template.shape[0]])
        self._prepare(image, template, None)
        return self._filtered(image)

    def _prepare(self, image: Image, template: Image, corner: Array | None) -> None:
        settings = self._settings
        self._rng = np.random.default_rng(self._seed)
        self._scorer = HistogramScorer(template, settings.levels, is_grey(image))
        size = np.array(template.shape[1::-1], float)
        bounds = (np.zeros(2), image.shape[1::-1] - size)
        model = ClassicModel(settings, size, bounds, corner, self._rng)
        refine = None
        if self._optimiser:
            refine = SwarmMerge(self._optimiser, settings.kept_share, model.search_space)
        self._filter = ParticleFilter(model, refine=refine, resample=RESAMPLERS[settings.resampler])
        self._particles = self._filter.start(1, settings.particles, self._rng)
        self._step = 0

    def _follow(self, moment: Moment) -> Estimate:
        return self._filtered(moment.image)

    def _filtered(self, image: Image) -> Estimate:
        self._step += 1
        self._scorer.look_at(image, self._particles.states[0, :, _CORNER].mean(axis=0))
        posterior = self._filter.step(self._particles, self._scorer, self._step, self._rng)
        self._particles = posterior.survivors

        confidence = float(self._scorer.scores(posterior.mean[:, _CORNER])[0])
        box = None
        status = Status.LOST
        if confidence >= _LOST_BELOW:
            box = Box(*self._boxes(posterior.mean)[0].tolist())
            status = Status.UNCERTAIN if confidence < _UNCERTAIN_BELOW else Status.TRACKED
        return Estimate(
            box,
            confidence,
            status,
            self._boxes(posterior.states[0]),
            posterior.weights[0],
            proposed=self._boxes(posterior.proposed[0]),
            evaluations=posterior.evaluations,
        )

    def _boxes(self, states: Array) -> Array:
        """(count, 4) for states (count, 2 or more)."""
        boxes = np.tile(self._shape, (len(states), 1))
        boxes[:, _CORNER] += states[:, _CORNER]
        return boxes
