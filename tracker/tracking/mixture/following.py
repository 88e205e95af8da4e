"""Bringing one hypothesis to a new frame, on the shared loop of `filtering`."""

from dataclasses import replace

import numpy as np

from tracker.base.arrays import Array
from tracker.filtering.loop import ParticleFilter
from tracker.filtering.merge import SearchSpace, SwarmMerge
from tracker.filtering.model import Particles
from tracker.filtering.resampling import RESAMPLERS, systematic
from tracker.swarm.problem import Optimiser
from tracker.tracking.imaging.pose import POSITION, SHAPE, moved_to
from tracker.tracking.imaging.view import Views
from tracker.tracking.mixture.appearance import Appearance
from tracker.tracking.mixture.hypothesis import Hypothesis, Sighting
from tracker.tracking.mixture.look import SAME_WITHIN, Detection, Look
from tracker.tracking.mixture.model import Observation, PoseModel
from tracker.tracking.mixture.motion import POSE, Motion
from tracker.tracking.recording import SwarmRecorder
from tracker.tracking.settings import AdaptiveSettings

_MOST_OFF_CENTER = 0.45  # target sizes: a look suits a pose this near its middle
_CONFINED_REACH = 0.25  # target sizes
_FIT_FADING = 0.8  # on each frame unseen, since it will be half hidden when it is next seen
_ANOTHERS_PEAK = 1.0  # the odds that it is only the other one that is seen
_MERGED_NOISE = 0.2  # σ of a sighting of two things that touch, in target sizes


class Follower:
    """The same filter serves all of one target's hypotheses, with or without its swarm."""

    def __init__(
        self,
        appearance: Appearance,
        motion: Motion,
        start: Array,
        settings: AdaptiveSettings,
        optimiser: Optimiser | None,
        rng: np.random.Generator,
    ) -> None:
        self._appearance = appearance
        self._geometry = appearance.geometry
        self._motion = motion
        self._settings = settings
        self._rng = rng
        self._steps = 0
        self._recorder: SwarmRecorder | None = None
        model = PoseModel(settings, motion, start)
        self._plain = ParticleFilter(model, model.propose, None, RESAMPLERS[settings.resampler])
        self._refined = self._plain
        if optimiser:
            speed = motion.noise * (motion.size, motion.size, 1, 1, 1)
            space = SearchSpace(POSE.stop, speed)
            refine = SwarmMerge(optimiser, settings.kept_share, space, from_previous=False)
            self._refined = replace(self._plain, refine=refine)

    def record_swarm(self) -> SwarmRecorder:
        self._recorder = SwarmRecorder(self._plain.model, self._geometry.boxes)
        self._refined = replace(self._refined, model=self._recorder)
        return self._recorder

    def note_leader(self, leader: Hypothesis | None) -> None:
        """It is the leader's swarm that is recorded."""
        if self._recorder:
            self._recorder.choose(leader.sighting.step if leader and leader.sighting else 0)

    def newcomer(self, pose: Array) -> Hypothesis:
        return Hypothesis(self._motion.at_rest(pose, self._settings.particles), pose)

    def follow(
        self,
        views: Views,
        hypothesis: Hypothesis,
        detection: Detection,
        elapsed: float,
        matters: bool,
        has_rivals: bool,
        is_touching: bool,
    ) -> None:
        """Filter it on its detection. One that `matters` gets a look of its own, and the swarm."""
        if hypothesis.is_guess(self._settings):
            self._take_shape(hypothesis, detection)
        origin = moved_to(hypothesis.pose, detection.pose[POSITION])
        look, origin = self._suited_look(views, detection, origin, may_look_again=matters)
        reach = _CONFINED_REACH if has_rivals or is_touching else self._settings.reach
        observation = Observation(look.about(origin), origin, reach, elapsed)
        parents = hypothesis.states
        self._steps += 1
        posterior = (self._refined if matters else self._plain).step(
            Particles(parents[None], np.zeros((1, len(parents)))),
            observation,
            self._steps,
            self._rng,
        )
        pose = posterior.weights[0] @ posterior.states[0]
        features = self._appearance.features(observation.look, pose)

        # A poor match says little about the shape, unless the shape is only a search's guess.
        clarity = max(features["response_share"], hypothesis.unexplained) ** 2
        if is_touching:
            clarity = 0.0
            hypothesis.states = self._near(parents, pose, elapsed)
        else:
            poses = posterior.survivors.states[0]
            hypothesis.states = self._motion.descended(poses, parents, elapsed, clarity, self._rng)
        pose[SHAPE] = origin[SHAPE] + clarity * (pose[SHAPE] - origin[SHAPE])
        hypothesis.pose = pose
        hypothesis.features = features | {"seen": 1.0, "touching": float(is_touching)}
        hypothesis.sighting = Sighting(observation.look, posterior, self._steps)
        hypothesis.unseen_for = 0

    def coast(self, hypothesis: Hypothesis, elapsed: float) -> None:
        """It was not seen, so the prediction stands."""
        hypothesis.states = self._motion.coasted(hypothesis.states, elapsed, self._rng)
        hypothesis.sighting = None
        hypothesis.unseen_for += 1
        hypothesis.fit *= _FIT_FADING

    @staticmethod
    def _take_shape(hypothesis: Hypothesis, detection: Detection) -> None:
        """A guess takes the shape of whichever look has answered best."""
        change = detection.pose[SHAPE] - hypothesis.pose[SHAPE]
        is_better = detection.response > hypothesis.features.get("response", 0.0)
        if is_better and not detection.look.has_shape_of(hypothesis.pose):
            hypothesis.pose[SHAPE] += change
            hypothesis.states = hypothesis.states.copy()
            hypothesis.states[:, SHAPE] += change

    def _suited_look(
        self, views: Views, detection: Detection, origin: Array, may_look_again: bool
    ) -> tuple[Look, Array]:
        """A look that can score poses about `origin`, and the detection's pose in it."""
        look = detection.look
        has_shape = look.has_shape_of(origin)
        if has_shape and detection.off_center < _MOST_OFF_CENTER:
            return look, origin
        if not may_look_again:
            return look, origin if has_shape else detection.pose
        look = self._appearance.look(views, origin)
        nearest = min(look.detections, key=lambda each: self._geometry.distance(origin, each.pose))
        is_same = self._geometry.distance(origin, nearest.pose) < SAME_WITHIN
        return look, nearest.pose if is_same else origin

    def _near(self, parents: Array, pose: Array, elapsed: float) -> Array:
        """Two things that touch make one peak between them, which only hints at where each is."""
        states = self._motion.coasted(parents, elapsed, self._rng)
        noise = _MERGED_NOISE * self._geometry.extent(pose)
        squared = ((states[:, POSITION] - pose[POSITION]) ** 2).sum(axis=1) / noise**2
        weights = _ANOTHERS_PEAK + np.exp(-squared / 2)
        return states[systematic(weights[None] / weights.sum(), self._rng)[0]]
