"""Where to look in a frame. The more doubt there is, the more looks are taken.

The likeliest hypothesis gets one on every frame. Doubt pays for the others: for a runner-up, for the
place that a hidden target may have come to, and for the swarm's search of the whole frame.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.swarm.problem import Optimiser, Population
from tracker.tracking.imaging.pose import POSITION, SCALE, SHAPE, moved_to
from tracker.tracking.mixture.appearance import Appearance
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.look import SAME_WITHIN, Detection, Look
from tracker.tracking.mixture.mixture import Mixture
from tracker.tracking.mixture.motion import POSE
from tracker.tracking.mixture.scout import Scout
from tracker.tracking.settings import AdaptiveSettings

_WORTH_A_LOOK = 0.03  # a probability, times the frames since the last look
_WIDEN_BELOW = 0.5  # of the usual response
_LEAST_RESPONSE = 0.3  # likewise, for any peak but a look's best
_MOST_DETECTIONS = 6
_UNEXPLAINED_DOUBT = 0.7  # so a search goes on for a while after a find
_EFFORT_FADING = 0.95
_SCALES = (0.0, 0.0, -0.3, 0.3, -0.6, 0.6)  # it may have come back nearer, or farther away


class SearchEffort(NamedTuple):
    """How much a preset can afford to search."""

    reach: float  # target sizes each way that one look covers well
    looks: int  # in each round of the search


class Sources:
    """It turns a frame into detections."""

    def __init__(
        self,
        appearance: Appearance,
        effort: SearchEffort,
        settings: AdaptiveSettings,
        optimiser: Optimiser | None,
        rng: np.random.Generator,
    ) -> None:
        self._appearance = appearance
        self._geometry = appearance.geometry
        self._search_effort = effort
        self._settings = settings
        self._optimiser = optimiser
        self._rng = rng
        self._doubt = 0.0  # gathered since the last round of the search
        self._scout: Scout | None = None

    @property
    def swarm(self) -> Population | None:
        """The places (1, members, 2) that the search's swarm has come to, if there is a search."""
        return self._scout.swarm if self._scout else None

    def start_over(self) -> None:
        """After a cut, no place has been searched."""
        self._scout = None

    def looks(self, image: Image, mixture: Mixture, expected: list[Array]) -> list[Look]:
        """`expected` has the pose of each of the mixture's hypotheses."""
        looks = list(self._at_the_leader(image, mixture.hypotheses, expected))
        searches = self._search_is_due(mixture.leader)
        waiting = [
            (each.probability * (1 + each.unseen_for), number)
            for number, each in enumerate(mixture.hypotheses)
            if not any(look.covers(expected[number]) for look in looks)
        ]
        if waiting and (searches or max(waiting)[0] > _WORTH_A_LOOK):
            looks.append(self._appearance.look(image, expected[max(waiting)[1]]))
        if searches or mixture.hidden.probability > 0.5:
            looks += self._where_it_hid(image, mixture.hidden, looks)
        if searches:
            looks += self._search(image, mixture.hidden)
        return looks

    def detections(self, looks: list[Look]) -> list[Detection]:
        """The looks' peaks, each object once, the strongest first."""
        found = [each for look in looks for each in look.detections]
        if len(found) < 2:
            return found
        least = _LEAST_RESPONSE * self._appearance.usual_response
        kept: list[Detection] = []
        for each in sorted(found, key=lambda each: -each.response):
            counts = each.response > least or each is each.look.detections[0]
            distances = (self._geometry.distance(other.pose, each.pose) for other in kept)
            if not kept or (counts and each.is_in_frame and min(distances) > SAME_WITHIN):
                kept.append(each)
        return kept[:_MOST_DETECTIONS]

    def _at_the_leader(
        self, image: Image, hypotheses: list[Hypothesis], expected: list[Array]
    ) -> Iterator[Look]:
        """A look, and a wider one if that finds little or a look-alike is beyond its edge."""
        if not hypotheses or hypotheses[0].probability < _WORTH_A_LOOK:
            return
        pose = expected[0]
        solid = [there for each, there in zip(hypotheses, expected, strict=True) if each.is_solid]
        rivals = [there for there in solid if there is not pose]
        look = self._appearance.glance(image, pose, alone=not rivals)
        yield look
        is_weak = look.detections[0].response < _WIDEN_BELOW * self._appearance.usual_response
        is_missed = any(look.reaches(each) and not look.covers(each) for each in rivals)
        if look.can_widen and (is_weak or is_missed):
            yield self._appearance.look(image, pose, wide=True)

    def _search_is_due(self, leader: Hypothesis | None) -> bool:
        trust = leader.probability * (1 - _UNEXPLAINED_DOUBT * leader.unexplained) if leader else 0
        if trust > 0.9:
            self._scout = None
        self._doubt += (1 - trust) ** 2
        is_due = self._settings.redetect and self._doubt >= _EFFORT_FADING
        self._doubt = 0.0 if is_due else _EFFORT_FADING * self._doubt
        return is_due

    def _where_it_hid(self, image: Image, hidden: Hypothesis, taken: list[Look]) -> list[Look]:
        """A look at one of the hidden particles, unless another is centred near it."""
        pose = hidden.states[self._rng.integers(len(hidden.states)), POSE]
        pose = moved_to(hidden.pose, pose[POSITION])
        if any(look.off_center(pose) < 0.6 for look in taken):
            return []
        return [self._appearance.look(image, pose)]

    def _search(self, image: Image, hidden: Hypothesis) -> Iterator[Look]:
        """After a cut, or a first sweep at the last shape, other sizes are tried."""
        last = hidden.pose
        if self._scout is None:
            frame = np.array(image.shape[1::-1], float)
            reach = self._search_effort.reach * self._geometry.extent(last)
            self._scout = Scout(frame, reach, self._optimiser, self._settings.particles)
        resizes = self._settings.shape_noise and (self._scout.has_swept or hidden.unexplained > 0.5)
        promise = partial(self._appearance.promise, image, pose=last)
        for place in self._scout.places(promise, self._search_effort.looks, self._rng):
            pose = moved_to(last, place)
            if resizes:
                pose[SHAPE] = 0
                pose[SCALE] = last[SCALE] + self._rng.choice(_SCALES)
            yield self._appearance.look(image, pose, wide=True)
