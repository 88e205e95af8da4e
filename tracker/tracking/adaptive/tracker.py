"""The tracker: look, claim, filter, judge, and then learn or search."""

import copy
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.threads import use_one_blas_thread
from tracker.filtering.loop import ParticleFilter, Posterior
from tracker.filtering.merge import SearchSpace, SwarmMerge
from tracker.filtering.resampling import RESAMPLERS
from tracker.filtering.weights import normalise
from tracker.swarm.problem import Optimiser
from tracker.tracking.adaptive.appearance import Appearance
from tracker.tracking.adaptive.candidates import Examiner
from tracker.tracking.adaptive.judges import Judge, Verdict
from tracker.tracking.adaptive.look import LEAST_FIT, Look
from tracker.tracking.adaptive.model import PoseModel
from tracker.tracking.adaptive.motion import Momentum, PoseLimits, ShapeRules
from tracker.tracking.adaptive.presence import Presence
from tracker.tracking.adaptive.recovery import Recovery
from tracker.tracking.adaptive.search import Find, SearchEffort
from tracker.tracking.boxes import Box, is_grey
from tracker.tracking.cues.interface import Cue, FirstSight
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.identity.claims import Claim, settle
from tracker.tracking.identity.company import Company
from tracker.tracking.identity.places import Place
from tracker.tracking.imaging.cuts import CutWatch
from tracker.tracking.imaging.pose import POSITION, SHAPE, Geometry, first_pose, moved_to
from tracker.tracking.imaging.view import View
from tracker.tracking.interface import Tracker
from tracker.tracking.recording import SwarmRecorder
from tracker.tracking.settings import AdaptiveSettings

_DOUBTED_CONFIDENCE = 0.9  # of that below which the status is uncertain
_EFFORT_WHILE_LOST = 3  # frames on which the last place still gets a wide look


class Recipe(NamedTuple):
    """What makes a preset: its cues, and what suits them."""

    cues: tuple[type[Cue], ...]
    judge: type[Judge]
    shape_rules: ShapeRules
    search: SearchEffort
    crops_to_frame: bool  # whether a box is the visible part only, if the user's was


class _Sighting(NamedTuple):
    """One step of the filter at one place."""

    look: Look
    posterior: Posterior
    pose: Array  # the particles' weighted mean
    verdict: Verdict


class AdaptiveTracker(Tracker):
    """A particle filter over poses, which learns its target and searches for it when it is lost."""

    _filter: ParticleFilter
    _recovery: Recovery
    _pose: Array
    _last_tracked: Array  # the pose to go back to, if a find is disowned

    def __init__(
        self, recipe: Recipe, settings: AdaptiveSettings, optimiser: Optimiser | None, seed: int
    ) -> None:
        self._recipe = recipe
        self._settings = settings
        self._optimiser = optimiser
        self._seed = seed

    def record_swarm(self) -> SwarmRecorder:
        recorder = SwarmRecorder(self._filter.model, self._geometry.boxes)
        self._filter = replace(self._filter, model=recorder)
        return recorder

    def turned_back(self) -> "AdaptiveTracker":
        self._appearance.doubt()  # its last look holds a whole frame
        no_search = self._settings.changed(redetect=False)
        recovery = Recovery(no_search, self._recipe.search, self._optimiser)
        turned = copy.deepcopy(self, {id(self._recovery): recovery})
        turned._momentum.reverse()
        turned._company = Company(self._place)
        return turned

    def disown(self) -> None:
        self._recovery.bar(self._pose)
        self._take_up(self._last_tracked)
        self._presence.give_up()

    def _start(self, image: Image, box: Box) -> Estimate:
        use_one_blas_thread()
        self._rng = np.random.default_rng(self._seed)
        self._frame_size = np.array(image.shape[1::-1], float)
        self._geometry = Geometry.of(box.size)
        self._pose = self._last_tracked = first_pose(box)
        visible = box.within(*self._frame_size.tolist())
        self._crops_to_frame = self._recipe.crops_to_frame and np.allclose(visible, box, atol=1.5)
        self._limits = PoseLimits(self._frame_size, self._geometry.size, self._recipe.shape_rules)

        first = FirstSight(View(image, self._pose, self._geometry), in_colour=not is_grey(image))
        self._appearance = Appearance(self._recipe.cues, first, self._settings)
        first_look = self._appearance.look(image, self._pose)
        self._judge = self._recipe.judge(first_look.evidence(self._pose))

        self._filter = self._build_filter()
        self._particles = self._filter.start(1, self._settings.particles, self._rng)
        self._steps = 0
        self._look: Look | None = None  # between `claims` and `update`
        self._company = Company(self._place)
        self._cuts = CutWatch(image)
        self._recovery = Recovery(self._settings, self._recipe.search, self._optimiser)
        self._recovery.note_tracked(image, [self._place], continuity=1.0)
        self._take_up(self._pose)
        return Estimate.drawn(box, self._settings.particles)

    def _search(self, image: Image, template: Image) -> Estimate:
        """Start at the template's best normalised correlation, which is also the confidence."""
        correlations = cv2.matchTemplate(image, template, cv2.TM_CCOEFF_NORMED)
        _, best, _, corner = cv2.minMaxLoc(correlations)
        start = self._start(image, Box(*map(float, (*corner, *template.shape[1::-1]))))
        confidence = min(1.0, max(0.0, best))
        status = self._status(confidence)
        return Estimate(start.box, confidence, status, start.particles, start.weights)

    def _claim(self, image: Image) -> list[Claim]:
        use_one_blas_thread()  # again, for a tracker that was unpickled in another process
        if self._cuts.is_cut(image):
            self._cross_cut(image)
        self._look = self._look_around(image)
        sights = self._look.sights(self._judge.usual_response)
        if self._presence.lost:
            sights = [sight for sight in sights if sight.fit >= LEAST_FIT]
        return self._company.claims(sights, self._presence.lost)

    def _follow(self, image: Image) -> Estimate:
        if self._look is None:
            settle(self._claim(image))
        sighting = self._sight(self._own_part_of_look())
        if self._company.is_behind and not self._presence.lost:
            return self._coast(sighting)
        if self._company.was_denied or self._lacks_proof(sighting):
            sighting = sighting._replace(verdict=Verdict(0.0, 0.0, sighting.verdict.evidence))
        self._presence.record(sighting.verdict)

        cues = Examiner(self._appearance, self._judge)
        find = self._recovery.look_elsewhere(
            image, self._pose, cues, self._presence, self._company, self._rng
        )
        if find:
            sighting = self._take_up_find(image, find)
        return self._wait(sighting) if self._presence.lost else self._accept(image, sighting)

    @property
    def _place(self) -> Place:
        return Place.of(self._geometry.box(self._pose))

    def _build_filter(self) -> ParticleFilter:
        settings = self._settings
        model = PoseModel(settings, self._geometry, self._pose)
        refine = None
        if self._optimiser:
            space = SearchSpace(speed=model.noise(self._pose))
            refine = SwarmMerge(self._optimiser, settings.kept_share, space, from_previous=False)
        return ParticleFilter(model, model.propose, refine, RESAMPLERS[settings.resampler])

    def _take_up(self, pose: Array) -> None:
        """Follow the target from here, as one that has no past motion and is in no doubt."""
        self._pose = pose
        self._momentum = Momentum()
        self._presence = Presence(self._settings)
        self._appearance.doubt()

    def _take_up_find(self, image: Image, find: Find) -> _Sighting:
        """Go on with the cues that knew the target, and so forget any clutter learnt since."""
        self._appearance = find.examiner.appearance
        self._judge = find.examiner.judge
        self._take_up(find.pose)
        self._company.restart(self._place, find.in_doubt)
        look = self._appearance.look_among_others(image, find.pose, wide=False)
        return self._sight(look.confined_to(find.pose[POSITION]))

    def _cross_cut(self, image: Image) -> None:
        """If the new scene shows the target's old surroundings, it is looked for there."""
        self._appearance.doubt()
        self._presence.note_cut()
        position = self._recovery.cross_cut(image)
        if position is not None and self._presence.lost:
            self._pose = moved_to(self._pose, position)
            self._company = Company(self._place)

    def _look_around(self, image: Image) -> Look:
        """Around the place where the target is expected."""
        step = self._settings.anticipation * self._momentum.expected_step()
        expected = moved_to(self._pose, self._pose[POSITION] + step)
        if self._company.is_near or self._company.has_look_alikes:
            return self._appearance.look_among_others(
                image, expected, self._company.has_look_alikes
            )
        effort = self._presence.lost_for < _EFFORT_WHILE_LOST
        return self._appearance.look_near(image, expected, self._judge.usual_response, effort)

    def _own_part_of_look(self) -> Look:
        """This frame's look. Among others, the swarm is kept to the peak that was granted."""
        look = self._look
        self._look = None
        assert look
        granted = self._company.granted
        if granted and (self._company.is_near or self._company.passed_over_best):
            return look.confined_to(granted.position)
        return look

    def _lacks_proof(self, sighting: _Sighting) -> bool:
        if not self._presence.needs_proof:
            return False
        needed = self._recovery.proof_needed(sighting.look.view.image)
        return self._judge.recognition(sighting.look, sighting.pose) < needed

    def _sight(self, look: Look) -> _Sighting:
        """Carry the particles to where the look was made, and filter them."""
        states = self._particles.states.copy()
        positions = states[0, :, POSITION]
        positions += look.origin[POSITION] - positions.sum(axis=0) / len(positions)
        states[..., SHAPE] = look.view.pose[SHAPE]
        self._steps += 1
        carried = self._particles._replace(states=states)
        posterior = self._filter.step(carried, look, self._steps, self._rng)
        pose = posterior.mean[0]
        return _Sighting(look, posterior, pose, self._judge.verdict(look.evidence(pose)))

    def _accept(self, image: Image, sighting: _Sighting) -> Estimate:
        """Move to the sighting, and learn from it if it is good enough."""
        verdict = sighting.verdict
        pose = sighting.pose.copy()
        # A poor match says little about the shape, and a wrong shape would then be learnt.
        old_shape = sighting.look.view.pose[SHAPE]
        # Nor can a look-alike that touches the target be kept out of its outline.
        trust = 0.0 if self._company.is_touching else verdict.continuity
        pose[SHAPE] = old_shape + trust * (pose[SHAPE] - old_shape)
        if trust >= self._settings.learn_above:
            self._appearance.learn(sighting.look, pose)
            self._judge.get_used_to(verdict.evidence)
        else:
            self._appearance.doubt()
        self._momentum.record(pose[POSITION] - self._pose[POSITION])
        self._pose = self._limits.settle(pose)
        self._particles = sighting.posterior.survivors
        place = self._place
        self._company.record(place, verdict.continuity)
        estimate = self._estimate(sighting)
        if estimate.status is Status.TRACKED:
            places = [place, *self._company.taken]
            self._recovery.note_tracked(image, places, verdict.continuity)
            if self._recovery.is_settled:
                self._last_tracked = self._pose
        return estimate

    def _coast(self, sighting: _Sighting) -> Estimate:
        """Behind another, the target is taken to have kept to its course."""
        position = self._company.course.position
        self._momentum.record(self._company.course.velocity)
        self._pose = self._limits.settle(moved_to(self._pose, position))
        self._company.record(None, 0.0)
        return self._estimate(sighting, in_doubt=True)

    def _wait(self, sighting: _Sighting) -> Estimate:
        """While the target is lost, the tracker stays at its last place."""
        self._momentum.record(np.zeros(2))
        self._company.record(None, 0.0)
        self._appearance.doubt()
        return self._lost_estimate(sighting)

    def _estimate(self, sighting: _Sighting, in_doubt: bool = False) -> Estimate:
        confidence = sighting.verdict.confidence
        if in_doubt or self._company.in_doubt:
            confidence = min(confidence, _DOUBTED_CONFIDENCE * self._settings.uncertain_below)
        box = self._geometry.box(self._pose)
        return Estimate(
            box.within(*self._frame_size.tolist()) if self._crops_to_frame else box,
            confidence,
            self._status(confidence),
            self._geometry.boxes(sighting.posterior.states[0]),
            sighting.posterior.weights[0],
            sighting.look.likelihood_map(self._judge.usual_response),
            self._geometry.boxes(sighting.posterior.proposed[0]),
        )

    def _lost_estimate(self, sighting: _Sighting) -> Estimate:
        """No box. The particles shown are the search's, if there is one."""
        poses = sighting.posterior.states[0]
        weights = sighting.posterior.weights[0]
        if swarm := self._recovery.swarm:
            poses = np.tile(self._pose, (len(poses), 1))
            poses[:, POSITION] = swarm.positions[0]
            weights = normalise(swarm.scores)[0]
        return Estimate(
            None,
            min(sighting.verdict.confidence, sighting.verdict.continuity),
            Status.LOST,
            self._geometry.boxes(poses),
            weights,
            sighting.look.likelihood_map(self._judge.usual_response),
        )

    def _status(self, confidence: float) -> Status:
        return Status.UNCERTAIN if confidence < self._settings.uncertain_below else Status.TRACKED
