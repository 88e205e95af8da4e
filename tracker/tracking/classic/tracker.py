"""The `classic` preset's tracker."""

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
from tracker.tracking.interface import Tracker
from tracker.tracking.settings import ClassicSettings

# Confidence is the intersection at the estimate: the share of the target's colours found there.
_UNCERTAIN_BELOW = 0.5
_LOST_BELOW = 0.15


class ClassicTracker(Tracker):
    def __init__(self, settings: ClassicSettings, optimiser: Optimiser | None, seed: int) -> None:
        self._settings, self._optimiser, self._seed = settings, optimiser, seed

    def _start(self, image: Image, box: Box) -> Estimate:
        x, y, width, height = box.within(image.shape[1], image.shape[0]).rounded()
        # The histogram covers the visible part; the reported box keeps its offset from that part.
        self._shape = np.array([box.x - x, box.y - y, box.width, box.height])
        self._prepare(image, image[y : y + height, x : x + width], np.array([x, y], float))
        return Estimate.drawn(box, self._settings.particles)

    def _search(self, image: Image, template: Image) -> Estimate:
        self._shape = np.array([0.0, 0.0, template.shape[1], template.shape[0]])
        self._prepare(image, template, None)
        return self._follow(image)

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

    def _follow(self, image: Image) -> Estimate:
        self._step += 1
        self._scorer.look_at(image, self._particles.states[0, :, :2].mean(axis=0))
        posterior = self._filter.step(self._particles, self._scorer, self._step, self._rng)
        self._particles = posterior.survivors

        corner = posterior.mean[:, :2]
        confidence = float(self._scorer.scores(corner)[0])
        boxes, weights = self._boxes(posterior.states[0, :, :2]), posterior.weights[0]
        if confidence < _LOST_BELOW:
            return Estimate(None, confidence, Status.LOST, boxes, weights)
        status = Status.UNCERTAIN if confidence < _UNCERTAIN_BELOW else Status.TRACKED
        return Estimate(Box(*self._boxes(corner)[0].tolist()), confidence, status, boxes, weights)

    def _boxes(self, corners: Array) -> Array:
        boxes = np.tile(self._shape, (len(corners), 1))
        boxes[:, :2] += corners
        return boxes
