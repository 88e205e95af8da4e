"""Second thoughts after a target has been hidden.

A target that passes behind a look-alike may be carried off with it. So the course that it had
before is kept for a while. If the tracker has left that course, and something like the target is
going along it with no sure claim on it, then that is the target.
"""

import copy
import math

from tracker.base.arrays import Array, Image
from tracker.tracking.adaptive.candidates import Examiner
from tracker.tracking.adaptive.search import Find
from tracker.tracking.identity.company import Company
from tracker.tracking.identity.course import Course
from tracker.tracking.imaging.pose import POSITION, moved_to

_CLEAR_ABOVE = 0.8  # continuity
_HIDDEN_BELOW = 0.3
_LONGEST_KEPT = 45  # frames
_SIGHTINGS = 4  # in a row
_SPEED_TOLERANCE = 0.5  # of the course's speed
_ODDS_MARGIN = 3.0  # by which it may be a poorer match than what is in hand
# These four are in target sizes.
_VAGUE_ABOVE = 1.5  # σ of the course
_STRAYED_BEYOND = 0.9
_ON_COURSE_WITHIN = 1.1
_LEAST_TOLERANCE = 0.02  # of a speed


class OldCourse:
    """Call `look` and then `record`, once for each frame."""

    def __init__(self) -> None:
        self._course: Course | None = None
        self._was_hidden = False
        self._touched_another = False
        self.has_strayed = False
        self._sightings: list[Array] = []  # (x, y) on the course, on the latest frames

    @property
    def casts_doubt(self) -> bool:
        """Whether the tracker has left the course after touching another."""
        return self.has_strayed and self._touched_another

    def look(
        self, image: Image, pose: Array, cues: Examiner, company: Company, needed: float
    ) -> Find | None:
        """The target, if it is on its old course and not at `pose`. `needed` are log odds."""
        course = self._advance(pose[POSITION])
        if course is None:
            self._sightings = []
            return None
        taken = [*company.firmly_taken, cues.place_of(pose)]
        found, odds = cues.examine(image, moved_to(pose, course.position), taken, wide=False)
        near = math.dist(found[POSITION], course.position) < _ON_COURSE_WITHIN * course.size
        self._sightings = [*self._sightings, found[POSITION]] if near and odds > needed else []
        if not self._keeps_pace(course) or odds < cues.odds_at(image, pose) - _ODDS_MARGIN:
            return None
        self._keep(None)
        return Find(found, False, cues, odds, is_correction=True, velocity=course.velocity)

    def record(self, company: Company, continuity: float) -> None:
        """`continuity` is 0 if the target was not seen."""
        self._touched_another |= company.is_touching
        if company.is_touching or continuity < _HIDDEN_BELOW:
            self._was_hidden = True
        elif continuity > _CLEAR_ABOVE and not self._is_left_by(company.course):
            self._keep(copy.copy(company.course))

    def _keep(self, course: Course | None) -> None:
        self._course = course
        self._was_hidden = False
        self._touched_another = False
        self.has_strayed = False

    def _advance(self, position: Array) -> Course | None:
        """Move on by one frame. The course, if the tracker's position has strayed from it."""
        course = self._course
        if course is None:
            return None
        course.advance()
        if course.unseen_for > _LONGEST_KEPT or course.spread > _VAGUE_ABOVE * course.size:
            self._keep(None)
            return None
        apart = math.dist(course.position, position) > _STRAYED_BEYOND * course.size
        self.has_strayed = self._was_hidden and apart
        return course if self.has_strayed else None

    def _is_left_by(self, present: Course) -> bool:
        """Whether the target has been hidden, and has not come out as it went in."""
        if self._course is None or not self._was_hidden:
            return False
        return self.has_strayed or not _is_alike(present.velocity, self._course)

    def _keeps_pace(self, course: Course) -> bool:
        if len(self._sightings) < _SIGHTINGS:
            return False
        step = (self._sightings[-1] - self._sightings[-_SIGHTINGS]) / (_SIGHTINGS - 1)
        return _is_alike(step, course)


def _is_alike(velocity: Array, course: Course) -> bool:
    tolerance = _SPEED_TOLERANCE * math.hypot(*course.velocity) + _LEAST_TOLERANCE * course.size
    return math.dist(velocity, course.velocity) < tolerance
