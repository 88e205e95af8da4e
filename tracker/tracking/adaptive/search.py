"""Searching the whole frame for a lost target, at a bounded cost a frame.

The first look goes to where the target was heading. For the others, the swarm climbs towards the
target's colours in places not visited lately. What the looks find becomes a candidate.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.adaptive.candidates import Candidate, Examiner
from tracker.tracking.adaptive.recollection import Recollection
from tracker.tracking.identity.company import Company
from tracker.tracking.identity.places import Place
from tracker.tracking.imaging.pose import POSITION, SCALE, SHAPE, moved_to
from tracker.tracking.mixture.scout import Scout

_SCALES = (0.0, 0.0, -0.3, 0.3, -0.6, 0.6)  # it may have come back nearer, or farther away
_MOST_CANDIDATES = 4
_RESIZINGS = (-0.35, 0.35)
# These six are differences of log odds.
_WORTH_RESIZING = 4.5  # short of what is needed
_WORTH_FOLLOWING = 1.5  # short of what is needed
_BEYOND_DOUBT = 2.0  # over what is needed; then the rest of the frame is not waited for
_ON_COURSE_BONUS = 1.5
_ALIBI_MARGIN = 1.5
_RIVAL_MARGIN = 3.5
_FREE_RESIZING = 0.5  # of log scale
_RESIZING_COST = 4.0  # in log odds, for each unit beyond that
_ON_COURSE_WITHIN = 3.0  # target sizes of σ; a course any vaguer says nothing
_SIGHTINGS = 2
_RESIZE_EVERY = 8  # sightings; a weak candidate is then tried at two other sizes
_LONGEST_WAIT = 8  # sightings


class SearchEffort(NamedTuple):
    """How much a preset can afford to search."""

    reach: float  # target sizes each way that one look covers well
    looks_while_lost: int  # on each frame
    frames_between_checks: int  # for a rival, while the target is only in doubt


class Find(NamedTuple):
    """The target, found."""

    pose: Array
    in_doubt: bool  # whether something else might as well have been it
    examiner: Examiner  # whose cues knew it
    odds: float
    is_correction: bool = False  # whether what was followed before has been judged a mistake
    velocity: Array | None = None  # in pixels a frame, if it is known


class Search:
    """One spell of searching, from a doubt or a loss until the target is in hand again."""

    def __init__(
        self,
        verified: Examiner,
        current: Examiner,
        company: Company,
        before: Recollection | None,
        scout: Scout,
    ) -> None:
        """`verified` has the cues as they were before the doubt began, and `current` as they are."""
        self.scout = scout
        self.frames = 0
        self._verified = verified
        self._current = current
        self._examiner = verified  # the one whose turn it is
        self._company = company
        self._before = before
        self._in_hand: list[Place] = []  # where the tracker still is, unless it is lost
        self._candidates: list[Candidate] = []
        self._last_scale = 0.0

    @property
    def cleared(self) -> list[Array]:
        """The poses of the candidates that have an alibi."""
        return [each.pose for each in self._candidates if self._has_alibi(each)]

    def bar(self, pose: Array) -> None:
        """What is there is known to be something else. It is followed, so as not to be found again."""
        self._candidates.append(Candidate(pose, 0.0, self.frames, self._verified, alibi=math.inf))

    def step(
        self,
        image: Image,
        last: Array,
        lost: bool,
        needed: float,
        looks: int,
        rng: np.random.Generator,
    ) -> Find | None:
        """The target, once a candidate has the log odds `needed`. It was last at the pose `last`."""
        self.frames += 1
        self._last_scale = last[SCALE]
        # What has been learnt in doubt may be the target's new look, or it may be clutter.
        self._examiner = self._current if lost and self.frames % 2 == 0 else self._verified
        self._in_hand = [] if lost else [self._verified.place_of(last)]
        self._follow_candidates(image, needed)
        find = self._choose(needed)
        if find and (lost or self._beats(image, last)):
            return find
        if sight := self._company.better_sight:
            self._look_at(image, moved_to(last, sight.position), needed, rng, wide=False)
        if looks:
            self._look_ahead(image, last, needed, rng)
            promise = partial(self._examiner.appearance.promise, image, pose=last)
            for place in self.scout.places(promise, looks, rng):
                self._look_at(image, self._pose_to_try(last, place, rng), needed, rng, wide=True)
        return None

    def _follow_candidates(self, image: Image, needed: float) -> None:
        """The best that has no alibi on every frame, and the others in turn."""
        taken = self._company.taken + self._in_hand
        due = [each for each in self._candidates if not self._has_alibi(each)][:1]
        others = [each for each in self._candidates if each not in due]
        due += sorted(others, key=lambda each: each.seen_at)[:1]
        for candidate in due:
            resize = self._may_be_resized(candidate, needed)
            resize &= candidate.sightings % _RESIZE_EVERY in (1, 2)
            candidate.examiner.follow(candidate, image, taken, self.frames, resize)
        kept: list[Candidate] = []
        # Of two in one place, one with an alibi must be the one that is kept.
        for candidate in sorted(self._candidates, key=self._standing, reverse=True):
            seen_twice = self._examiner.is_among(
                candidate.pose, [self._examiner.place_of(each.pose) for each in kept]
            )
            if self._merit(candidate) > needed - _WORTH_FOLLOWING and not seen_twice:
                kept.append(candidate)
        self._candidates = sorted(kept, key=self._merit, reverse=True)[:_MOST_CANDIDATES]

    def _choose(self, needed: float) -> Find | None:
        possible = [each for each in self._candidates if not self._has_alibi(each)]
        if not possible:
            return None
        best, *others = possible
        merit = self._merit(best)
        on_course = self._on_course(best) > 0.5
        if merit < needed or best.sightings < _SIGHTINGS or best.seen_at < self.frames:
            return None
        waited = best.sightings >= _LONGEST_WAIT
        if not on_course:
            best.examiner.alibi(best, self._before)
            compared = self.scout.has_swept or merit > needed + _BEYOND_DOUBT
            if self._has_alibi(best) or not (waited or (compared and not self._is_anothers(best))):
                return None
        rivalled = any(self._merit(each) > merit - _ALIBI_MARGIN for each in others)
        in_doubt = not on_course and (rivalled or self._is_anothers(best))
        return Find(best.pose, in_doubt, best.examiner, best.odds)

    def _beats(self, image: Image, pose: Array) -> bool:
        """A rival to a target still in hand must be far better, or look-alikes would steal it."""
        best = next(each for each in self._candidates if not self._has_alibi(each))
        if best.odds > best.examiner.odds_at(image, pose) + _RIVAL_MARGIN:
            return True
        self._candidates.remove(best)
        return False

    def _standing(self, candidate: Candidate) -> tuple[bool, float]:
        return self._has_alibi(candidate), self._merit(candidate)

    def _merit(self, candidate: Candidate) -> float:
        resized = max(0.0, abs(candidate.pose[SCALE] - self._last_scale) - _FREE_RESIZING)
        bonus = _ON_COURSE_BONUS * self._on_course(candidate)
        return candidate.odds + bonus - _RESIZING_COST * resized

    def _on_course(self, candidate: Candidate) -> float:
        """From 0 to 1: how near it is to where the target should be by now."""
        course = self._company.course
        if course.spread > _ON_COURSE_WITHIN * course.size:
            return 0.0
        distance = math.dist(candidate.pose[POSITION], course.position)
        return math.exp(-0.5 * (distance / (course.spread + course.size / 2)) ** 2)

    def _may_be_resized(self, candidate: Candidate, needed: float) -> bool:
        """A weak match where the target is due is more likely half hidden than of another size."""
        weak = needed - _WORTH_RESIZING < candidate.odds < needed
        return weak and self._on_course(candidate) < 0.5

    def _has_alibi(self, candidate: Candidate) -> bool:
        # One wide look is a rough measure, the more so where the odds are high.
        least = min(candidate.odds - _ALIBI_MARGIN, candidate.odds / 2)
        return candidate.alibi is not None and candidate.alibi > least

    def _is_anothers(self, candidate: Candidate) -> bool:
        """Whether another missing target was heading nearer to it than this one."""
        position = candidate.pose[POSITION]
        own = math.dist(position, self._company.course.position)
        return any(math.dist(position, each.expected) < own for each in self._company.awaited)

    def _look_ahead(
        self, image: Image, last: Array, needed: float, rng: np.random.Generator
    ) -> None:
        course = self._company.course
        gone_on = math.dist(course.position, last[POSITION]) > course.size / 2
        in_frame = ((course.position > 0) & (course.position < self.scout.frame)).all()
        if gone_on and in_frame and course.spread < _ON_COURSE_WITHIN * course.size:
            self._look_at(image, moved_to(last, course.position), needed, rng, wide=False)

    def _pose_to_try(self, last: Array, place: Array, rng: np.random.Generator) -> Array:
        """After a first sweep at the last shape, other sizes of the first shape are tried."""
        pose = moved_to(last, place)
        if self.scout.has_swept:
            pose[SHAPE] = 0
            pose[SCALE] = last[SCALE] + rng.choice(_SCALES)
        return pose

    def _look_at(
        self, image: Image, pose: Array, needed: float, rng: np.random.Generator, wide: bool
    ) -> None:
        known = [self._examiner.place_of(each.pose) for each in self._candidates]
        taken = self._company.taken + self._in_hand + known
        found, odds = self._examiner.examine(image, pose, taken, wide)
        candidate = Candidate(found, odds, self.frames, self._examiner)
        if self._may_be_resized(candidate, needed):
            resized = found.copy()
            resized[SCALE] += rng.choice(_RESIZINGS)
            found, odds = self._examiner.examine(image, resized, taken, wide=False)
            if odds > candidate.odds:
                candidate = Candidate(found, odds, self.frames, self._examiner)
        if self._merit(candidate) > needed - _WORTH_FOLLOWING:
            self._candidates.append(candidate)
            self._candidates.sort(key=self._merit, reverse=True)
