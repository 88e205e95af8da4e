"""The tracker: a mixture particle filter (Vermaak, Doucet and Pérez, 2003).

A frame takes six steps. They are in `_propose_and_weigh` and `_follow`, so that the targets of a
run can settle between the two who has which object.
"""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.threads import use_one_blas_thread
from tracker.swarm.problem import Optimiser
from tracker.tracking.boxes import Box, is_grey
from tracker.tracking.cues.interface import Cue, FirstSight
from tracker.tracking.estimate import Estimate
from tracker.tracking.imaging.pose import Geometry, first_pose
from tracker.tracking.imaging.view import View
from tracker.tracking.interface import Tracker
from tracker.tracking.mixture.appearance import Appearance
from tracker.tracking.mixture.association import (
    FULL_MATCH,
    TOUCHING_WITHIN,
    Association,
    Associator,
)
from tracker.tracking.mixture.claims import Claim, Neighbour
from tracker.tracking.mixture.following import Follower
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.look import Detection
from tracker.tracking.mixture.mixture import Mixture, Prediction
from tracker.tracking.mixture.motion import Motion, ShapeRules
from tracker.tracking.mixture.odds import Odds
from tracker.tracking.mixture.reporting import Reporter
from tracker.tracking.mixture.sources import SearchEffort, Sources
from tracker.tracking.recording import SwarmRecorder
from tracker.tracking.settings import AdaptiveSettings
from tracker.video.cuts import CutDetector

_MATTERS_ABOVE = 0.1  # a detection's share of the promise of all
_RIVAL_ABOVE = 0.6  # the fit of another detection
_STRENGTH_GAIN = 0.3


class Recipe(NamedTuple):
    """What makes a preset: its cues, and what suits them."""

    cues: tuple[type[Cue], ...]
    odds: Odds
    shape_rules: ShapeRules
    search: SearchEffort
    least_response: float  # see Appearance
    crops_to_frame: bool  # whether a box is the visible part only, if the user's was


class Weighing(NamedTuple):
    """All that went into one frame's odds, which is what the table is fitted on."""

    earlier: list[Hypothesis]
    flow: Array
    hypotheses: list[Hypothesis]
    boxes: Array  # (hypotheses, 4)
    features: list[dict[str, float]]
    free: Array  # (hypotheses,): the factor that each one's alibi leaves of its odds
    claim: Claim


class MixtureTracker(Tracker):
    """Clusters of particles, each with its probability of being the target."""

    mixture: Mixture
    weighing: Weighing  # the latest
    _pending: Claim | None  # between `stake` and `update`

    def __init__(
        self, recipe: Recipe, settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int
    ) -> None:
        self._recipe = recipe
        self._settings = settings
        self._optimiser = optimiser
        self._seed = seed

    def record_swarm(self) -> SwarmRecorder:
        return self._follower.record_swarm()

    def stake(self, image: Image) -> list[Claim]:
        """The first half of `update`. Several targets `settle` their claims before the second."""
        return [self._propose_and_weigh(self._checked(image))]

    def forget_particles(self) -> None:
        """For the ablation: each cluster keeps its mean pose, and nothing else of its past."""
        for each in (self.mixture.hidden, *self.mixture.hypotheses):
            each.states = self._follower.newcomer(each.pose).states

    def _propose_and_weigh(self, image: Image) -> Claim:
        use_one_blas_thread()  # again, for a tracker that was unpickled in another process
        mixture = self.mixture
        elapsed = 1.0
        is_cut = self._cuts.is_cut(image)
        if is_cut:
            self._sources.start_over()

        # 1. Predict.
        mixture.move_the_hidden(elapsed, is_cut)
        earlier = mixture.hypotheses
        expected = [self._motion.expected(each.states, elapsed) for each in earlier]

        # 2. Propose.
        looks = self._sources.looks(image, mixture, expected)
        detections = self._sources.detections(looks)
        usual = self._appearance.usual_response
        association = self._associate(
            mixture.hidden, earlier, expected, looks, detections, usual, elapsed, is_cut
        )
        prediction = mixture.predict(association)

        # 3. Refine, and resample within each hypothesis.
        for each, pose in zip(earlier, expected, strict=True):
            each.pose = pose
        mixture.hypotheses = [
            *self._seen(earlier, detections, association, prediction, elapsed),
            *self._unseen(earlier, association, elapsed),
        ]

        # 4. Weigh.
        self._pending = self._weigh(earlier, association, prediction)
        return self._pending

    def _follow(self, image: Image) -> Estimate:
        mixture = self.mixture
        claim = self._pending or self._propose_and_weigh(image)
        self._pending = None
        mixture.update(claim.probabilities.tolist(), claim.taken)

        # 5. Report, and learn from the leader if it is likely enough.
        estimate = self._reporter.report(
            mixture, self._appearance.usual_response, self._sources.swarm
        )
        leader = mixture.leader
        if leader and leader.sighting and leader.clear_probability >= self._settings.learn_above:
            self._appearance.learn(leader.sighting.look, leader.pose, leader.features)

        # 6. Prune. The runners-up stay.
        mixture.prune()
        for neighbour in claim.neighbours:
            mixture.hear_of(neighbour)
        return estimate

    def _seen(
        self,
        earlier: list[Hypothesis],
        detections: list[Detection],
        association: Association,
        prediction: Prediction,
        elapsed: float,
    ) -> list[Hypothesis]:
        """A hypothesis for each detection: the one that went there, or else a new one."""
        usual = self._appearance.usual_response
        matches = np.array([min(each.response / usual, 1.0) for each in detections])
        alibis = np.minimum([each.alibi for each in earlier] @ association.went, 1)
        priors = prediction.priors[1 : 1 + len(detections)]
        promise = priors**self._recipe.odds.memory * (1 - alibis) ** 2 * matches**6
        promise /= promise.sum() + 1e-5
        rivals = association.fits > _RIVAL_ABOVE

        seen = []
        for column, detection in enumerate(detections):
            number = association.sources.get(column)
            if number is None:
                hypothesis = self._follower.newcomer(detection.pose)
                hypothesis.alibi = float(alibis[column])
            else:
                hypothesis = earlier[number]
            hypothesis.unexplained = float(prediction.unexplained[1 + column])
            hypothesis.fit = float(association.fits[column])
            is_touching = number is not None and association.touching[number]
            has_rivals = rivals.sum() > rivals[column]
            matters = promise[column] > _MATTERS_ABOVE
            self._follower.follow(hypothesis, detection, elapsed, matters, has_rivals, is_touching)
            if not (is_touching or self._is_beside_a_likelier(hypothesis, earlier)):
                match = min(matches[column] / FULL_MATCH, 1.0)
                hypothesis.strength += _STRENGTH_GAIN * (match - hypothesis.strength)
            seen.append(hypothesis)
        return seen

    def _is_beside_a_likelier(self, hypothesis: Hypothesis, others: list[Hypothesis]) -> bool:
        """If so it may be only that one's second peak, and must not come to count as an object."""
        likelier = (each.pose for each in others if each.probability > hypothesis.probability)
        distances = (self._geometry.distance(pose, hypothesis.pose) for pose in likelier)
        return any(distance < TOUCHING_WITHIN for distance in distances)

    def _unseen(
        self, earlier: list[Hypothesis], association: Association, elapsed: float
    ) -> list[Hypothesis]:
        """One that was not looked for keeps its last features."""
        for number in association.unseen:
            hypothesis = earlier[number]
            self._follower.coast(hypothesis, elapsed)
            if association.looked_for[number] and association.touching[number]:
                hypothesis.features = {"behind": 1.0}
            elif association.looked_for[number]:
                hypothesis.features = {"missed": 1.0}
                hypothesis.strength *= 1 - _STRENGTH_GAIN
        return [earlier[number] for number in association.unseen]

    def _weigh(
        self, earlier: list[Hypothesis], association: Association, prediction: Prediction
    ) -> Claim:
        hypotheses = self.mixture.hypotheses
        boxes = self._geometry.boxes(np.array([each.pose for each in hypotheses]).reshape(-1, 5))
        features = []
        for column, each in enumerate(hypotheses):
            each.unexplained = float(prediction.unexplained[1 + column])
            self._reporter.note(each, Box(*boxes[column].tolist()), prediction.descents[1 + column])
            features.append(
                each.features | {"unexplained": each.unexplained, "explained": 1 - each.unexplained}
            )
        seen = boxes.copy()
        seen[len(association.fits) :] = np.nan
        free = np.array([(1 - each.alibi) ** 2 for each in hypotheses])
        particles = [
            Neighbour(each.states, self._motion.size) for each in (*hypotheses, self.mixture.hidden)
        ]
        touching = np.array([bool(each.features.get("touching")) for each in hypotheses], bool)
        claim = Claim(
            seen, free * self._recipe.odds.of(prediction.priors, features), touching, particles
        )
        self.weighing = Weighing(
            earlier, association.flow, hypotheses, boxes, features, free, claim
        )
        return claim

    def _start(self, image: Image, box: Box) -> Estimate:
        use_one_blas_thread()
        recipe, settings, optimiser = self._recipe, self._settings, self._optimiser
        rng = np.random.default_rng(self._seed)
        height, width = image.shape[:2]
        pose = first_pose(box)
        geometry = self._geometry = Geometry.of(box.size)
        frame = np.array([width, height], float)
        motion = self._motion = Motion.of(settings, recipe.shape_rules, geometry.size, frame)
        first = FirstSight(View(image, pose, geometry), in_colour=not is_grey(image))
        appearance = self._appearance = Appearance(
            recipe.cues, first, settings, recipe.least_response
        )
        self._cuts = CutDetector(image)
        self._sources = Sources(appearance, recipe.search, settings, optimiser, rng)
        self._associate = Associator(geometry, motion)
        self._follower = Follower(appearance, motion, pose, settings, optimiser, rng)
        crops = recipe.crops_to_frame and np.allclose(box.within(width, height), box, atol=1.5)
        self._reporter = Reporter(geometry, (width, height) if crops else None, settings)
        self._pending = None

        drawn = self._follower.newcomer(pose)
        drawn.probability = drawn.strength = 1.0
        self.mixture = Mixture(drawn, geometry, motion, settings, rng)
        return Estimate.drawn(box, settings.particles)
