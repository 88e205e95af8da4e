"""The tracker: a mixture particle filter (Vermaak, Doucet and Pérez, 2003).

`MixtureTracker._steps` shows one whole frame.
"""

from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.threads import use_one_blas_thread
from tracker.swarm.problem import Optimiser
from tracker.tracking.boxes import Box, is_grey
from tracker.tracking.claims import Claim, Neighbour
from tracker.tracking.cues.interface import Cue, FirstSight
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.flight.source import FlightSource, can_fly
from tracker.tracking.imaging.pose import Geometry, first_pose
from tracker.tracking.imaging.view import View, Views
from tracker.tracking.interface import SharedFrame, Tracker
from tracker.tracking.mixture.appearance import Appearance
from tracker.tracking.mixture.association import (
    Association,
    Associator,
)
from tracker.tracking.mixture.flying import Flying
from tracker.tracking.mixture.following import Follower
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.mixture import Mixture, Prediction
from tracker.tracking.mixture.motion import Motion, ShapeRules
from tracker.tracking.mixture.odds import Odds
from tracker.tracking.mixture.reference import Reference
from tracker.tracking.mixture.refining import Refiner
from tracker.tracking.mixture.reporting import Reporter
from tracker.tracking.mixture.sources import SearchEffort, Sources
from tracker.tracking.recording import SwarmRecorder
from tracker.tracking.settings import AdaptiveSettings
from tracker.tracking.template_search import find_template
from tracker.video.cuts import Change, CutDetector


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
    _paused: Generator[Claim | Estimate, None, None] | None  # between `claim` and `update`

    def __init__(
        self, recipe: Recipe, settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int
    ) -> None:
        self._recipe = recipe
        self._settings = settings
        self._optimiser = optimiser
        self._seed = seed

    def record_swarm(self) -> SwarmRecorder:
        return self._follower.record_swarm()

    def claim(self, shared: SharedFrame) -> Claim:
        views = Views(self._checked(shared.image), shared.crops)
        self._paused = self._steps(views, shared.change, shared.elapsed)
        return cast(Claim, next(self._paused))

    def forget_particles(self) -> None:
        """For the ablation: each cluster keeps its mean pose, and nothing else of its past."""
        for each in (self.mixture.hidden, *self.mixture.hypotheses):
            each.states = self._follower.newcomer(each.pose).states

    def _follow(self, image: Image) -> Estimate:
        steps = self._paused or self._steps(Views(image), self._cuts.change_to(image), elapsed=1.0)
        self._paused = None
        *_, estimate = steps
        return cast(Estimate, estimate)

    def _steps(
        self, views: Views, change: Change, elapsed: float
    ) -> Generator[Claim | Estimate, None, None]:
        """One frame. It pauses at its claim, so that several targets can settle who has what."""
        use_one_blas_thread()  # again, for a tracker that was unpickled in another process
        mixture = self.mixture

        # 1. Predict.
        mixture.move(elapsed, change.is_cut)
        self._reference.age += elapsed

        # 2. Propose: from moving spots, the cues' peaks and the search.
        self._flying.propose(views.image, change.is_cut, mixture)
        found = self._flying.added_to(self._sources.find(views, change, mixture))
        earlier = mixture.hypotheses
        association = self._associate(mixture.hidden, earlier, found, elapsed)
        prediction = mixture.predict(association)

        # 3. Refine, and resample within each hypothesis.
        mixture.hypotheses = self._refine(views, mixture, found, association, prediction, elapsed)

        # 4. Weigh.
        claim = self._weigh(earlier, association, prediction)
        yield claim
        mixture.update(claim.probabilities.tolist(), claim.taken, self._reference.suspicion)

        # 5. Report the likeliest, and learn from it if it is likely enough.
        estimate = self._reporter.report(
            mixture, found.usual_response, self._sources.swarm, self._reference.suspicion
        )
        estimate = self._flying.review(
            estimate, mixture.leader, claim.neighbours, self._reporter.was_doubted
        )
        estimate = self._appearance.review(estimate)
        self._follower.note_leader(mixture.leader)
        self._learn(mixture.leader)
        self._reference.watch(views.image, mixture.leader, claim.neighbours)

        # 6. Prune. The runners-up stay.
        mixture.prune()
        for neighbour in claim.neighbours:
            mixture.hear_of(neighbour)
        yield estimate

    def _learn(self, leader: Hypothesis | None) -> None:
        if leader and leader.sighting and leader.clear_probability >= self._settings.learn_above:
            self._appearance.learn(leader.sighting.look, leader.pose, leader.features)

    def _weigh(
        self, earlier: list[Hypothesis], association: Association, prediction: Prediction
    ) -> Claim:
        hypotheses = self.mixture.hypotheses
        boxes = self._geometry.boxes(np.array([each.pose for each in hypotheses]).reshape(-1, 5))
        features = []
        for column, each in enumerate(hypotheses):
            self._reporter.note(each, Box(*boxes[column].tolist()), prediction.descents[1 + column])
            if each.is_flying:  # its own path says how it came
                features.append(each.features)
                continue
            each.unexplained = float(prediction.unexplained[1 + column])
            origin = {"unexplained": each.unexplained, "explained": 1 - each.unexplained}
            strangeness = each.features.get("seen", 0.0) - each.features.get("recognition", 0.0)
            origin["stranger"] = self._reference.is_interrupted * strangeness
            features.append(each.features | origin)
        seen = boxes.copy()
        seen[len(association.fits) :] = np.nan
        free = np.array([each.freedom for each in hypotheses])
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
        first = FirstSight(View(image, pose, geometry), not is_grey(image), self._first_mask)
        appearance = self._appearance = Appearance(
            recipe.cues, first, settings, recipe.least_response
        )
        self._cuts = CutDetector(image)
        self._reference = Reference(appearance, image, pose)
        self._sources = Sources(
            appearance, self._reference, recipe.search, settings, optimiser, rng
        )
        self._associate = Associator(geometry, motion)
        self._follower = Follower(appearance, motion, pose, settings, optimiser, rng)
        self._refine = Refiner(self._follower, self._reference, geometry, recipe.odds.memory)
        crops = recipe.crops_to_frame and np.allclose(box.within(width, height), box, atol=1.5)
        self._reporter = Reporter(geometry, (width, height) if crops else None, settings)
        flies = settings.follow_flight and can_fly(box, image)
        spots = FlightSource(image, box, settings.uncertain_below) if flies else None
        self._flying = Flying(spots, self._follower, geometry)
        self._paused = None

        drawn = self._follower.newcomer(pose)
        drawn.probability = drawn.strength = 1.0
        self.mixture = Mixture(drawn, geometry, motion, settings, rng)
        return appearance.review(Estimate.drawn(box, settings.particles))

    def _search(self, image: Image, template: Image) -> Estimate:
        """Start at the template's best match, whose score is also the confidence."""
        box, confidence = find_template(image, template)
        start = self._start(image, box)
        is_sure = confidence >= self._settings.uncertain_below
        status = Status.TRACKED if is_sure else Status.UNCERTAIN
        return replace(start, confidence=confidence, status=status)
