"""The `robust` preset's tracker: the filter's step, and what follows from its confidence."""

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.filtering.loop import ParticleFilter, Posterior
from tracker.filtering.merge import SearchSpace, SwarmMerge
from tracker.filtering.resampling import RESAMPLERS
from tracker.filtering.weights import normalise
from tracker.swarm.problem import Optimiser
from tracker.tracking.boxes import Box, is_grey
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.interface import Tracker
from tracker.tracking.robust.appearance import Appearance
from tracker.tracking.robust.confidence import Judge, Presence, Verdict
from tracker.tracking.robust.model import PoseModel
from tracker.tracking.robust.motion import Momentum, PoseLimits
from tracker.tracking.robust.pose import Geometry
from tracker.tracking.robust.search import Search
from tracker.tracking.robust.view import View
from tracker.tracking.settings import RobustSettings


class RobustTracker(Tracker):
    def __init__(self, settings: RobustSettings, optimiser: Optimiser | None, seed: int) -> None:
        self._settings, self._optimiser, self._seed = settings, optimiser, seed

    def _start(self, image: Image, box: Box) -> Estimate:
        settings, self._rng = self._settings, np.random.default_rng(self._seed)
        self._pose, self._geometry = np.array([*box.center, 0, 0, 0], float), Geometry.of(box.size)
        self._appearance = Appearance(
            image, self._pose, self._geometry, not is_grey(image), settings
        )
        self._judge = Judge(self._appearance.look(image, self._pose))
        self._limits = PoseLimits(np.array(image.shape[1::-1]), self._geometry.size)
        model, refine = PoseModel(settings, self._geometry, self._pose), None
        if self._optimiser:
            space = SearchSpace(speed=model.noise(self._pose))
            refine = SwarmMerge(self._optimiser, settings.kept_share, space, from_previous=False)
        self._filter = ParticleFilter(model, model.propose, refine, RESAMPLERS[settings.resampler])
        self._particles = self._filter.start(1, settings.particles, self._rng)
        self._momentum = Momentum()
        self._whole_frame: Search | None = None
        self._presence, self._steps = Presence(settings), 0
        return Estimate.drawn(box, settings.particles)

    def _search(self, image: Image, template: Image) -> Estimate:
        """Start at the template's best normalised correlation, which is also the confidence."""
        _, best, _, corner = cv2.minMaxLoc(cv2.matchTemplate(image, template, cv2.TM_CCOEFF_NORMED))
        start = self._start(image, Box(*map(float, (*corner, *template.shape[1::-1]))))
        confidence = min(1.0, max(0.0, best))
        return Estimate(
            start.box, confidence, self._status(confidence), start.particles, start.weights
        )

    def _follow(self, image: Image) -> Estimate:
        ahead = self._pose.copy()
        ahead[:2] += self._settings.anticipation * self._momentum.expected_step()
        view, posterior, verdict = self._step(image, ahead)
        self._presence.record(verdict.confidence)
        if (found := self._look_elsewhere(image, verdict)) is not None:
            self._pose, self._momentum = found, Momentum()
            self._presence, self._whole_frame = Presence(self._settings), None
            view, posterior, verdict = self._step(image, found)

        likelihood = view.likelihood_map(self._judge.usual_response)
        poses, weights = posterior.states[0], posterior.weights[0]
        if self._presence.lost:
            self._momentum.record(np.zeros(2))
            if self._whole_frame:
                poses = np.tile(self._pose, (len(poses), 1))
                poses[:, :2] = self._whole_frame.swarm.positions[0]
                weights = normalise(self._whole_frame.swarm.scores)[0]
            return Estimate(
                None,
                verdict.confidence,
                Status.LOST,
                self._geometry.boxes(poses),
                weights,
                likelihood,
            )

        self._accept(view, posterior, verdict)
        box = Box(*self._geometry.boxes(self._pose[None])[0].tolist())
        status = self._status(verdict.confidence)
        return Estimate(
            box, verdict.confidence, status, self._geometry.boxes(poses), weights, likelihood
        )

    def _step(self, image: Image, pose: Array) -> tuple[View, Posterior, Verdict]:
        """One step of the filter, with its particles carried to `pose`."""
        states = self._particles.states.copy()
        states[..., :2] += pose[:2] - states[0, :, :2].mean(axis=0)
        states[..., 2:] = pose[2:]
        view, self._steps = self._appearance.look(image, pose), self._steps + 1
        posterior = self._filter.step(
            self._particles._replace(states=states), view, self._steps, self._rng
        )
        return view, posterior, self._judge.verdict(view, posterior.mean[0])

    def _accept(self, view: View, posterior: Posterior, verdict: Verdict) -> None:
        pose = posterior.mean[0]
        # A poor match says little about the shape, and a wrong shape would then be learnt.
        pose[2:] = view.pose[2:] + verdict.confidence * (pose[2:] - view.pose[2:])
        if verdict.confidence >= self._settings.learn_above:
            self._appearance.learn(view, pose)
            self._judge.get_used_to(verdict)
        self._momentum.record(pose[:2] - self._pose[:2])
        self._pose, self._particles = self._limits.settle(pose), posterior.survivors

    def _look_elsewhere(self, image: Image, here: Verdict) -> Array | None:
        settings = self._settings
        if not (settings.redetect and self._presence.worth_searching):
            self._whole_frame = None
            return None
        if self._whole_frame is None:
            self._whole_frame = Search(
                self._appearance, self._judge, self._optimiser, settings.particles, self._rng
            )
        if self._presence.lost:
            return self._whole_frame.step(image, self._pose, settings.regain_above, looks=3)
        # A rival to a target still in hand must be far better, or look-alikes would steal the track.
        needed = min(0.95, max(settings.regain_above, 2 * here.confidence))
        return self._whole_frame.step(image, self._pose, needed, looks=1)

    def _status(self, confidence: float) -> Status:
        return Status.UNCERTAIN if confidence < self._settings.uncertain_below else Status.TRACKED
