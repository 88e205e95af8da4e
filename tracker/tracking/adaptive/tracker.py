"""The tracker. `AdaptiveTracker._follow` shows one whole frame."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.threads import use_one_blas_thread
from tracker.filtering.loop import Posterior
from tracker.filtering.weights import normalise
from tracker.swarm.problem import Optimiser
from tracker.tracking.adaptive.appearance import Appearance
from tracker.tracking.adaptive.association import Association, Tracks
from tracker.tracking.adaptive.confidence import Confidence
from tracker.tracking.adaptive.motion import POSE, Motion
from tracker.tracking.adaptive.observation import Detection, Observation
from tracker.tracking.adaptive.parameters import Parameters
from tracker.tracking.adaptive.refining import Refiner
from tracker.tracking.adaptive.search import Redetector
from tracker.tracking.boxes import Box, is_grey
from tracker.tracking.cues.interface import Cue, FirstSight
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.flight.source import FlightSource, can_fly
from tracker.tracking.imaging.pose import POSITION, SHAPE, Geometry, first_pose, moved_to
from tracker.tracking.imaging.view import View, Views
from tracker.tracking.interface import Moment, Neighbour, Tracker
from tracker.tracking.recording import SwarmRecorder
from tracker.tracking.settings import AdaptiveSettings
from tracker.tracking.template_search import find_template
from tracker.video.cuts import Change, CutDetector


class Recipe(NamedTuple):
    """What makes a preset."""

    confidence: str  # whose weights it takes, in confidence.json
    cues: tuple[type[Cue], ...]
    parameters: Parameters
    crops_to_frame: bool  # whether a box is the visible part only, if the user's was


class Sighting(NamedTuple):
    """The target on one frame."""

    observation: Observation
    measures: dict[str, float]
    posterior: Posterior | None  # None where it touches a distractor, and only keeps its course


class AdaptiveTracker(Tracker):
    """A particle filter for the target, and one for each thing that could be taken for it."""

    def __init__(
        self, recipe: Recipe, settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int
    ) -> None:
        self._recipe = recipe
        self._parameters = recipe.parameters
        self._settings = settings
        self._optimiser = optimiser
        self._seed = seed
        self._last_share = 1.0  # of the best detection

    @property
    def features(self) -> dict[str, float]:
        """Those behind the latest confidence, for scripts/fit_confidence.py."""
        return self._confidence.features

    @property
    def candidate(self) -> Box:
        """The box that the latest confidence is of, even if that was too low to give it."""
        return self._box_of(self._tracks.target.pose)

    @property
    def _trust(self) -> float:
        """That the track is on the target, whether or not that shows just now."""
        return 0.0 if self._confidence.is_new_shot else self._confidence.when_seen

    @property
    def _is_doubted(self) -> bool:
        return min(self._trust, self._confidence.value) < self._parameters.doubt_below

    def as_neighbour(self) -> Neighbour | None:
        p, target, confidence = self._parameters, self._tracks.target, self._confidence
        if confidence.when_seen < self._settings.lost_below or target.unseen_s >= p.adrift_s:
            return None
        box, course = self._geometry.box(target.pose), (target.velocity, target.steadiness)
        return Neighbour(box, *course, confidence.value, target.unseen_s)

    def record_swarm(self) -> SwarmRecorder:
        return self._refiner.record_swarm(self._geometry)

    def _follow(self, moment: Moment) -> Estimate:
        use_one_blas_thread()  # again, for a tracker that was unpickled in another process
        views = Views(moment.image, moment.crops)
        change = moment.change or self._cuts.change_to(moment.image)
        self._predict(views, moment, change)
        if self._flight and self._flight.offer(moment, change.is_cut):
            self._appearance.offers(views, None, change.is_cut, moment.elapsed_s)
            return self._review(Estimate(None, 0.0, Status.LOST), None)
        detections = self._observe(views, change, moment.elapsed_s)
        association = self._tracks.associate(detections, self._trust)
        association = self._search(views, association, moment.elapsed_s)
        sighting = self._refine(views, association)
        estimate = self._report(sighting, association, moment.elapsed_s)
        self._learn(sighting, moment)
        return self._review(estimate, sighting)

    def _predict(self, views: Views, moment: Moment, change: Change) -> None:
        if change.is_cut:
            pose = self._redetector.in_same_scene(moment.image)
            last = moved_to(self._redetector.shape, self._tracks.target.pose[POSITION])
            self._tracks.start_shot(last if pose is None else pose)
            self._confidence.note_cut()
            self._redetector.stop()
        neighbours = {} if change.is_cut else moment.neighbours
        self._tracks.predict(moment.elapsed_s, neighbours, partial(self._share_at, views))

    def _observe(self, views: Views, change: Change, elapsed_s: float) -> list[Detection]:
        """The network rests on an easy frame, and looks widely on a hard one."""
        p, appearance, pose = self._parameters, self._appearance, self._tracks.target.pose
        offers = appearance.offers(views, pose, change.is_cut, elapsed_s)
        if self._last_share < p.weak_below or self._confidence.value < p.wide_below:
            detections = appearance.detect(views, pose, wide=True)
        else:
            detections = appearance.detect_lightly(views, pose)
        best, *others = detections
        has_fallen = best.share < p.fallen_below * self._last_share
        has_rival = any(each.likeness > p.rival_above * best.share for each in others)
        if has_fallen or has_rival or best.share < p.weak_below:
            detections = self._after_a_jump(views, change, detections)
        if detections[0].share < p.weak_below:
            pose = self._tracks.target.pose
            if appearance.has_network and not detections[0].observation.view.wide:
                detections = appearance.detect(views, pose, wide=True)
            for offer in offers:
                if self._geometry.distance(pose, offer) > p.search_reach:
                    detections = _best_first([*detections, appearance.detect(views, offer)[0]])
        self._last_share = detections[0].share
        return detections

    def _after_a_jump(
        self, views: Views, change: Change, detections: list[Detection]
    ) -> list[Detection]:
        """If the picture has jumped, and the target with it, so do all the tracks."""
        p, pose = self._parameters, self._tracks.target.pose
        carried = moved_to(pose, pose[POSITION] + change.shift)
        if self._geometry.distance(pose, carried) < p.jump_beyond:
            return detections
        there = self._appearance.detect(views, carried)

        if self._best_near(carried, there) < max(p.weak_below, self._best_near(pose, detections)):
            return detections
        self._tracks.shift(np.array(change.shift))
        return there

    def _share_at(self, views: Views, pose: Array) -> float:
        return self._best_near(pose, self._appearance.detect(views, pose))

    def _best_near(self, pose: Array, detections: list[Detection]) -> float:
        within = self._parameters.same_within
        near = (each for each in detections if self._geometry.distance(pose, each.pose) < within)
        return max((each.share for each in near), default=0.0)

    def _search(self, views: Views, association: Association, elapsed_s: float) -> Association:
        """In doubt the swarm searches the frame. A find must beat the track's own detection."""
        p, own = self._parameters, association.detection
        share = own.share if own else 0.0
        is_new_shot = self._confidence.is_new_shot
        is_well = association.is_merged or (share >= p.weak_below and not self._is_doubted)
        # Among look-alikes a search would only find another, so it waits for the course to run out.
        is_on_course = (
            self._trust > p.merges_if_trusted and self._tracks.target.unseen_s < p.adrift_s
        )
        is_hiding = is_on_course and not own and self._tracks.has_look_alike
        if is_well or is_hiding or not self._settings.redetect:
            self._redetector.stop()
            return association
        if not self._redetector.is_due(elapsed_s, is_urgent=is_new_shot or not own):
            return association
        find = self._redetector.find(views, is_new_shot)
        if is_new_shot and own and find.share < p.found_beats_doubted_by * share:
            find = own
        if (is_new_shot or not own) and find.share > p.seen_above:
            find = self._redetector.resized(views, find)
        least = p.found_after_a_cut_above if is_new_shot else p.found_above
        lead = p.found_beats_doubted_by if self._is_doubted else p.found_beats_track_by
        x, y = find.pose[POSITION]
        if (
            find.share < least
            or (own and self._appearance.merit(find) < lead * self._appearance.merit(own))
            or not (0 <= x <= views.image.shape[1] and 0 <= y <= views.image.shape[0])
            or self._tracks.is_distractor(find.pose)
            or (not is_new_shot and self._redetector.was_there(find))
        ):
            return association
        self._tracks.restart_at(find.pose)
        self._confidence.note_break()
        return association._replace(detection=find)

    def _refine(self, views: Views, association: Association) -> Sighting | None:
        p, target, detection = self._parameters, self._tracks.target, association.detection
        if detection is None:
            return None
        observation = detection.observation
        if association.is_merged:
            return Sighting(
                observation, self._appearance.measures(observation, detection.pose), None
            )
        if target.unseen_s > p.break_after_s or association.has_leapt:
            self._confidence.note_break()
        origin = moved_to(target.pose, detection.pose[POSITION])
        if observation.off_center(origin) > p.off_center_above:
            observation, origin = self._centred(views, origin)
        has_rival = association.rival > p.rival_above * detection.share
        reach = p.confined_reach if has_rival else self._settings.reach
        posterior = self._refiner.refine(target, observation, origin, reach)
        pose = posterior.weights[0] @ posterior.states[0]
        measures = self._appearance.measures(observation, pose)
        # A poor match says little about the shape, unless the shape is only a search's guess.
        clarity = max(measures["response_share"], self._confidence.novelty) ** 2
        pose[SHAPE] = origin[SHAPE] + clarity * (pose[SHAPE] - origin[SHAPE])
        poses = posterior.survivors.states[0]
        if self._tracks.has_look_alike:  # only its course will tell the two apart
            poses = target.drawn_to_course(poses, pose, clarity)
        target.move_to(pose, poses, clarity, self._rng)
        return Sighting(observation, measures, posterior)

    def _centred(self, views: Views, origin: Array) -> tuple[Observation, Array]:
        """An observation with the detection in its middle, where the cues see best."""
        found = self._appearance.detect(views, origin)
        apart, place = min(
            (self._geometry.distance(origin, x.pose), n) for n, x in enumerate(found)
        )
        is_same = apart < self._parameters.same_within / 2
        return found[place].observation, found[place].pose if is_same else origin

    def _report(
        self, sighting: Sighting | None, association: Association, elapsed_s: float
    ) -> Estimate:
        settings, confidence, target = self._settings, self._confidence, self._tracks.target
        if sighting:
            confidence.weigh(sighting.measures, association, elapsed_s)
        is_find = confidence.is_find
        if not sighting or (is_find and self._tracks.is_taken(target.pose, confidence.value)):
            confidence.note_miss()
        box = self._box_of(target.pose)
        distractors = tuple(self._geometry.box(each.pose) for each in self._tracks.solid)
        value = confidence.value
        least = settings.lost_below * self._parameters.new_shot_lost_factor**confidence.is_new_shot
        if not (sighting and confidence.features and value >= least and min(box.size) > 0):
            return Estimate(None, value, Status.LOST, *self._cloud(), distractors=distractors)
        if not (posterior := sighting.posterior):
            return Estimate(box, value, Status.UNCERTAIN, *self._cloud(), distractors=distractors)
        is_sure = value >= max(settings.uncertain_below, is_find * settings.regain_above)
        is_sure &= not confidence.has_just_mingled
        if is_sure and sighting.measures["response_share"] > self._parameters.settled_above:
            confidence.settle()
        return Estimate(
            box,
            value,
            Status.TRACKED if is_sure else Status.UNCERTAIN,
            self._geometry.boxes(posterior.states[0]),
            posterior.weights[0],
            sighting.observation.likelihood_map(),
            self._geometry.boxes(posterior.proposed[0]),
            evaluations=posterior.evaluations,
            distractors=distractors,
        )

    def _learn(self, sighting: Sighting | None, moment: Moment) -> None:
        p, confidence, pose = self._parameters, self._confidence, self._tracks.target.pose
        if not (sighting and sighting.posterior) or confidence.is_new_shot:
            return
        share = sighting.measures["response_share"]
        least = max(self._settings.learn_above, confidence.is_find * p.doubt_below)
        if share > p.learn_share_above and confidence.value >= least:
            worth_s = moment.elapsed_s * confidence.value**p.learning_power
            self._appearance.learn(sighting.observation, pose, sighting.measures, worth_s)
        if share > p.reference_above and not (confidence.is_find or self._is_doubted):
            self._redetector.note_clear_view(moment.image, pose, moment.elapsed_s)

    def _review(self, estimate: Estimate, sighting: Sighting | None) -> Estimate:
        """The flight and the segmenter have the last word, and may revise their own recent boxes."""
        if self._flight:
            share = sighting.measures["response_share"] if sighting else 0.0
            estimate = self._flight.review(estimate, share)
            if course := self._flight.course:
                self._tracks.target.set_course(*course, 1.0)
                self._confidence.take(estimate.confidence)
        return self._appearance.review(estimate)

    def _cloud(self) -> tuple[Array, Array]:
        """Boxes and weights: of the search's swarm if there is one, or else of the target's track."""
        poses = self._tracks.target.states[:, POSE].copy()
        scores = np.zeros((1, len(poses)))
        if swarm := self._redetector.swarm:
            poses[:, POSITION], scores = swarm.positions[0], swarm.scores
        return self._geometry.boxes(poses), normalise(scores)[0]

    def _box_of(self, pose: Array) -> Box:
        box = self._geometry.box(pose)
        return box.within(*self._cropped_to) if self._cropped_to else box

    def _start(self, image: Image, box: Box) -> Estimate:
        use_one_blas_thread()
        recipe, settings, p = self._recipe, self._settings, self._parameters
        rng = self._rng = np.random.default_rng(self._seed)
        height, width = image.shape[:2]
        pose = first_pose(box)
        geometry = self._geometry = Geometry.of(box.size)
        motion = Motion(settings, p, geometry.size, np.array([width, height], float))
        first = FirstSight(View(image, pose, geometry), not is_grey(image), self._first_mask)
        self._appearance = Appearance(recipe.cues, first, settings, p)
        self._tracks = Tracks(pose, geometry, motion, p, rng)
        self._refiner = Refiner(motion, self._optimiser, settings, p, rng)
        self._redetector = Redetector(self._appearance, self._optimiser, settings, p, rng)
        self._redetector.note_clear_view(image, pose, 0.0)
        self._confidence = Confidence(recipe.confidence, p)
        self._cuts = CutDetector(image)
        self._last_share = 1.0
        crops = recipe.crops_to_frame and np.allclose(box.within(width, height), box, atol=1.5)
        self._cropped_to = (width, height) if crops else None
        flies = settings.follow_flight and can_fly(box, image)
        self._flight = FlightSource(image, box, settings, p.flight) if flies else None
        return self._appearance.review(Estimate.drawn(box, settings.particles))

    def _start_from(self, image: Image, template: Image) -> Estimate:
        """At the template's best match, whose score is also the confidence."""
        box, confidence = find_template(image, template)
        start = self._start(image, box)
        is_sure = confidence >= self._settings.uncertain_below
        status = Status.TRACKED if is_sure else Status.UNCERTAIN
        return replace(start, confidence=confidence, status=status)


def _best_first(detections: list[Detection]) -> list[Detection]:
    return sorted(detections, key=lambda each: -each.share)
