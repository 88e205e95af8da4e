"""One target among others: its own course, and those of the look-alikes seen beside it."""

import math

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.identity.claims import Claim, Sight
from tracker.tracking.identity.course import Course
from tracker.tracking.identity.places import SAME_WITHIN, TOUCHING_WITHIN, Place

_NEAR_WITHIN = 2.0  # target sizes
_LOOK_ALIKE_FIT = 0.55  # of the target's own, for a second sight to be remembered
_LOOK_ALIKE_BEYOND = 0.7  # target sizes; nearer, it may be the target's own second peak
_ALL_CUES_SEE_WITHIN = 1.05
_LOOK_ALIKE_SIGHTINGS = 2  # after the first, before it may contest a sight
_MOST_LOOK_ALIKES = 4
_FORGOTTEN_AFTER = 8  # frames unseen in the open
_LONGEST_BEHIND = 90  # frames
_CLARITY_WHILE_TOUCHING = 0.4
_SLIPPED_BELOW = 0.2  # confidence
_DOUBT_LASTS = 10  # frames
_DRAWN_LASTS = 2


class Company:
    """Call `claims`, have them settled, and then call `record`, once for each frame."""

    def __init__(self, place: Place) -> None:
        self.course = Course(place.position, place.size.extent)
        self._size = place.size  # a look-alike is taken to have it too
        self._look_alikes: dict[Course, Claim | None] = {}
        self._own = Claim(place.position, self.course.spread, place.size, [])
        self._frames = 0
        self._doubted_for = 0

    @property
    def granted(self) -> Sight | None:
        return self._own.granted

    @property
    def in_doubt(self) -> bool:
        """Whether it may lately have been mixed up with another."""
        return self._own.is_contested or self._doubted_for > 0

    @property
    def is_near(self) -> bool:
        """Whether another is close enough for the tracker to mistake."""
        return self._nearest() < _NEAR_WITHIN

    @property
    def has_look_alikes(self) -> bool:
        return bool(self._look_alikes)

    @property
    def was_denied(self) -> bool:
        """Whether all that it saw went to others."""
        return bool(self._own.sights) and not self.granted

    @property
    def passed_over_best(self) -> bool:
        """Whether it was granted a sight other than its best."""
        return self.granted is not None and self.granted is not self._own.sights[0]

    @property
    def is_touching(self) -> bool:
        return self._nearest() < TOUCHING_WITHIN

    @property
    def is_behind(self) -> bool:
        """Whether it is not seen, and another is in the place where it is expected."""
        seen = (other for other in self._own.others if other.granted)
        covered = any(self._own.distance_to(other.position) < TOUCHING_WITHIN for other in seen)
        return covered and not self.granted and self.course.unseen_for <= _LONGEST_BEHIND

    @property
    def taken(self) -> list[Place]:
        """Where other things were seen on this frame."""
        return [Place(other.position, other.size) for other in self._own.others if other.granted]

    @property
    def firmly_taken(self) -> list[Place]:
        """Where other targets were seen, that have no reason to doubt who they are."""
        targets = (other for other in self._own.others if other.is_target and other.granted)
        return [Place(each.position, each.size) for each in targets if not each.has_strayed]

    @property
    def better_sight(self) -> Sight | None:
        """The best sight, if the course led to another."""
        return self._own.sights[0] if self.passed_over_best else None

    @property
    def awaited(self) -> list[Claim]:
        """The other targets that were not seen, each of which may be what a search finds."""
        return [other for other in self._own.others if other.is_target and not other.granted]

    def claims(self, sights: list[Sight], is_lost: bool, has_strayed: bool) -> list[Claim]:
        """Its own and its look-alikes', to the sights of the next frame, which come best first."""
        self._frames += 1
        self._own = self._claim(self.course, sights)
        self._own.is_lost = is_lost
        self._own.has_strayed = has_strayed
        self._own.just_drawn = self._frames <= _DRAWN_LASTS
        claims = [self._own]
        for course in self._look_alikes:
            claim = self._look_alikes[course] = self._claim(course, sights, is_target=False)
            if course.sightings >= _LOOK_ALIKE_SIGHTINGS:
                claims.append(claim)
        return claims

    def record(self, place: Place | None, clarity: float, confidence: float) -> None:
        """Where the target was found, if it was; how fully in view, and how surely, from 0 to 1."""
        self._doubted_for = _DOUBT_LASTS if self._own.is_mixed_up else max(0, self._doubted_for - 1)
        if place:
            if self.is_touching:
                clarity = min(clarity, _CLARITY_WHILE_TOUCHING)
            self.course.see(place.position, place.size.extent, clarity)
            self._size = place.size
        if self._look_alikes or len(self._own.sights) > 1:
            # If the tracker has slipped, what shows up beside it is likely to be the target itself.
            self._follow_look_alikes(in_hand=place is not None and confidence > _SLIPPED_BELOW)

    def restart(self, place: Place, velocity: Array | None, in_doubt: bool) -> None:
        """The target has been found there. Without a `velocity` it is taken to have its old one."""
        if velocity is None:
            velocity = self.course.velocity
        else:
            self._look_alikes = {}  # one of them may be what was found
        self.course = Course(place.position, place.size.extent)
        self.course.velocity = velocity
        self._own.granted = Sight(place.position, 1.0)
        self._doubted_for = _DOUBT_LASTS if in_doubt else 0

    def _nearest(self) -> float:
        """In target sizes, of the others that are in view, or behind this one."""
        own = self._own
        return min((own.distance_to(other.position) for other in own.others), default=math.inf)

    def _claim(self, course: Course, sights: list[Sight], is_target: bool = True) -> Claim:
        course.advance()
        return Claim(course.position, course.spread, self._size, sights, is_target)

    def _follow_look_alikes(self, in_hand: bool) -> None:
        own = self._own
        used = [each.position for each in (own, *own.others) if each.granted]
        free = [
            sight for sight in own.sights if _far_from(sight, used, SAME_WITHIN * own.size.extent)
        ]
        least_fit = _LOOK_ALIKE_FIT * (own.granted.fit if own.granted else 1)
        for course, claim in list(self._look_alikes.items()):
            assert claim
            sight = claim.granted
            if course.sightings < _LOOK_ALIKE_SIGHTINGS:
                reach = max(SAME_WITHIN * course.size, 2 * course.spread)
                sight = next((s for s in free if not _far_from(s, [course.position], reach)), None)
                free = [each for each in free if each is not sight]
            if sight and sight.fit >= least_fit:
                touching = own.distance_to(sight.position) < TOUCHING_WITHIN
                course.see(
                    sight.position, own.size.extent, _CLARITY_WHILE_TOUCHING if touching else 0.8
                )
            elif course.unseen_for > self._patience(course):
                del self._look_alikes[course]
        for sight in free if in_hand else []:
            distance = own.distance_to(sight.position)
            # Only some of the cues see so far, so a weaker sight there deserves a wider look.
            likely = sight.fit >= least_fit or distance > _ALL_CUES_SEE_WITHIN
            if (
                likely
                and distance > _LOOK_ALIKE_BEYOND
                and len(self._look_alikes) < _MOST_LOOK_ALIKES
            ):
                self._look_alikes[Course(sight.position, own.size.extent)] = None

    def _patience(self, look_alike: Course) -> int:
        """The frames for which it is remembered while it is not seen."""
        if look_alike.sightings < _LOOK_ALIKE_SIGHTINGS:
            return 0
        if self._own.distance_to(look_alike.position) < TOUCHING_WITHIN:
            return min(_LONGEST_BEHIND, 4 * look_alike.sightings)
        return _FORGOTTEN_AFTER


def _far_from(sight: Sight, positions: list[Array], reach: float) -> bool:
    return all(np.linalg.norm(sight.position - each) > reach for each in positions)
