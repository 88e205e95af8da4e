"""The tracker: look, claim, filter, judge, and then learn or search."""

import copy
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.threads import use_one_blas_thread
from tracker.swarm.problem import Optimiser
from tracker.tracking.adaptive.appearance import Appearance
from tracker.tracking.adaptive.candidates import Examiner
from tracker.tracking.adaptive.judges import Judge, Verdict, log_odds
from tracker.tracking.adaptive.look import LEAST_FIT, Look
from tracker.tracking.adaptive.motion import Momentum, PoseLimits, ShapeRules
from tracker.tracking.adaptive.old_course import OldCourse
from tracker.tracking.adaptive.pose_filter import PoseFilter
from tracker.tracking.adaptive.presence import Presence
from tracker.tracking.adaptive.recovery import Recovery
from tracker.tracking.adaptive.reporting import Reporter, Sighting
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

_EFFORT_WHILE_LOST = 3  # frames on which the last place still gets a wide look


class Recipe(NamedTuple):
    """What makes a preset: its cues, and what suits them."""

    cues: tuple[type[Cue], ...]
    judge: type[Judge]
    shape_rules: ShapeRules
    search: SearchEffort
    crops_to_frame: bool  # whether a box is the visible part only, if the user's was


class AdaptiveTracker(Tracker):
    """A particle filter over poses, which learns its target and searches for it when it is lost."""

    _filter: PoseFilter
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
        return self._filter.record_swarm()

    def turned_back(self) -> "AdaptiveTracker":
        self._appearance.doubt()  # its last look holds a whole frame
        no_search = self._settings.changed(redetect=False)
        recovery = Recovery(no_search, self._recipe.search, self._optimiser)
        turned = copy.deepcopy(self, {id(self._recovery): recovery})
        turned._momentum.reverse()
        turned._company = Company(self._place)
        turned._old_course = OldCourse()
        return turned

    def disown(self) -> bool:
        if self._corrected_itself:
            return False
        self._recovery.bar(self._pose)
        self._take_up(self._last_tracked)
        self._presence.give_up()
        return True

    def _start(self, image: Image, box: Box) -> Estimate:
        use_one_blas_thread()
        self._rng = np.random.default_rng(self._seed)
        self._geometry = Geometry.of(box.size)
        self._pose = self._last_tracked = first_pose(box)
        height, width = image.shape[:2]
        crops = self._recipe.crops_to_frame and np.allclose(
            box.within(width, height), box, atol=1.5
        )
        cropped_to = (width, height) if crops else None
        self._reporter = Reporter(self._geometry, cropped_to, self._settings.uncertain_below)
        frame_size = np.array([width, height], float)
        self._limits = PoseLimits(frame_size, self._geometry.size, self._recipe.shape_rules)

        first = FirstSight(View(image, self._pose, self._geometry), in_colour=not is_grey(image))
        self._appearance = Appearance(self._recipe.cues, first, self._settings)
        first_look = self._appearance.look(image, self._pose)
        self._judge = self._recipe.judge(first_look.evidence(self._pose))

        self._filter = PoseFilter(
            self._settings, self._optimiser, self._geometry, self._pose, self._rng
        )
        self._corrected_itself = False  # by its last find
        self._look: Look | None = None  # between `claims` and `update`
        self._company = Company(self._place)
        self._old_course = OldCourse()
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
        status = self._reporter.status(confidence)
        return Estimate(start.box, confidence, status, start.particles, start.weights)

    def _claim(self, image: Image) -> list[Claim]:
        use_one_blas_thread()  # again, for a tracker that was unpickled in another process
        if self._cuts.is_cut(image):
            self._cross_cut(image)
        self._look = self._look_around(image)
        sights = self._look.sights(self._judge.usual_response)
        if self._presence.lost:
            sights = [sight for sight in sights if sight.fit >= LEAST_FIT]
        return self._company.claims(sights, self._presence.lost, self._old_course.has_strayed)

    def _follow(self, image: Image) -> Estimate:
        if self._look is None:
            settle(self._claim(image))
        sighting = self._sight(self._own_part_of_look())
        cues = Examiner(self._appearance, self._judge)
        needed = log_odds(self._settings.regain_above)
        if find := self._old_course.look(image, self._pose, cues, self._company, needed):
            return self._accept(image, self._take_up_find(image, find))
        if self._company.is_behind and not self._presence.lost:
            return self._coast(sighting)
        if self._company.was_denied or self._lacks_proof(sighting):
            sighting = sighting._replace(verdict=Verdict(0.0, 0.0, sighting.verdict.evidence))
        self._presence.record(sighting.verdict)

        find = self._recovery.look_elsewhere(
            image, self._pose, cues, self._presence, self._company, self._rng
        )
        if find:
            sighting = self._take_up_find(image, find)
        return self._wait(sighting) if self._presence.lost else self._accept(image, sighting)

    @property
    def _place(self) -> Place:
        return Place.of(self._geometry.box(self._pose))

    def _take_up(self, pose: Array) -> None:
        """Follow the target from here, as one that has no past motion and is in no doubt."""
        self._pose = pose
        self._momentum = Momentum()
        self._presence = Presence(self._settings)
        self._appearance.doubt()

    def _take_up_find(self, image: Image, find: Find) -> Sighting:
        """Go on with the cues that knew the target, and so forget any clutter learnt since."""
        self._corrected_itself = find.is_correction
        self._appearance = find.examiner.appearance
        self._judge = find.examiner.judge
        self._take_up(find.pose)
        self._company.restart(self._place, find.velocity, find.in_doubt)
        look = self._appearance.look_among_others(image, find.pose, wide=False)
        return self._sight(look.confined_to(find.pose[POSITION]))

    def _cross_cut(self, image: Image) -> None:
        """If the new scene shows the target's old surroundings, it is looked for there."""
        self._appearance.doubt()
        self._presence.note_cut()
        self._old_course = OldCourse()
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

    def _lacks_proof(self, sighting: Sighting) -> bool:
        if not self._presence.needs_proof:
            return False
        needed = self._recovery.proof_needed(sighting.look.view.image)
        return self._judge.recognition(sighting.look, sighting.pose) < needed

    def _sight(self, look: Look) -> Sighting:
        posterior = self._filter.step(look)
        pose = posterior.mean[0]
        verdict = self._judge.verdict(look.evidence(pose))
        return Sighting(look, posterior, pose, verdict, self._judge.usual_response)

    def _accept(self, image: Image, sighting: Sighting) -> Estimate:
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
        self._filter.keep(sighting.posterior)
        place = self._place
        self._record(place, verdict.continuity, verdict.confidence)
        in_doubt = self._company.in_doubt or self._old_course.casts_doubt
        estimate = self._reporter.seen(self._pose, sighting, in_doubt)
        if estimate.status is Status.TRACKED:
            places = [place, *self._company.taken]
            self._recovery.note_tracked(image, places, verdict.continuity)
            if self._recovery.is_settled:
                self._last_tracked = self._pose
        return estimate

    def _coast(self, sighting: Sighting) -> Estimate:
        """Behind another, the target is taken to have kept to its course."""
        position = self._company.course.position
        self._momentum.record(self._company.course.velocity)
        self._pose = self._limits.settle(moved_to(self._pose, position))
        self._record(None, continuity=0.0, confidence=0.0)
        return self._reporter.seen(self._pose, sighting, in_doubt=True)

    def _wait(self, sighting: Sighting) -> Estimate:
        """While the target is lost, the tracker stays at its last place."""
        self._momentum.record(np.zeros(2))
        self._record(None, continuity=0.0, confidence=0.0)
        self._appearance.doubt()
        return self._reporter.lost(self._pose, sighting, self._recovery.swarm)

    def _record(self, place: Place | None, continuity: float, confidence: float) -> None:
        self._company.record(place, continuity, confidence)
        self._old_course.record(self._company, continuity)
