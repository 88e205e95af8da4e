"""Where to look in a frame. The more doubt there is, the more looks are taken.

The likeliest hypothesis gets one on every frame. Doubt pays for the others: for a runner-up, for the
place that a hidden target may have come to, and for the swarm's search of the whole frame.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.swarm.problem import Optimiser, Population
from tracker.tracking.imaging.pose import POSITION, SCALE, SHAPE, moved_to
from tracker.tracking.imaging.view import Views
from tracker.tracking.mixture.appearance import Appearance
from tracker.tracking.mixture.findings import Findings
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.look import SAME_WITHIN, Detection, Look
from tracker.tracking.mixture.mixture import Mixture
from tracker.tracking.mixture.motion import POSE
from tracker.tracking.mixture.reference import Reference
from tracker.tracking.mixture.scout import Scout
from tracker.tracking.settings import AdaptiveSettings
from tracker.video.cuts import Change

_WORTH_A_LOOK = 0.03  # a probability, times the frames since the last look
_DISTRACTOR_WORTH = 0.06  # as a probability
_WIDEN_BELOW = 0.5  # of the usual response
_LEAST_RESPONSE = 0.3  # likewise, for any peak but a look's best
_FALLEN_BELOW = 0.75  # of the last frame's response
_LASTING_PACE = 0.5  # the share of frames on which a lasting doubt takes its looks
_RIVAL_FIT = 0.45  # of a runner-up that is looked at while the leader is under suspicion
_MOST_DETECTIONS = 6
_UNEXPLAINED_DOUBT = 0.7  # so a search goes on for a while after a find
_EFFORT_FADING = 0.95
_RESIZING = 0.3  # a find is looked at this much larger and smaller by turns, in log scale
_SCALES = (0.0, 0.0, -0.3, 0.3, -0.6, 0.6)  # it may have come back nearer, or farther away


class SearchEffort(NamedTuple):
    """How much a preset can afford to search."""

    reach: float  # target sizes each way that one look covers well
    looks: int  # in each round of the search
    burst: float  # the frames' worth of doubt's looks that can be saved up


class Sources:
    """It turns a frame into detections."""

    def __init__(
        self,
        appearance: Appearance,
        reference: Reference,
        effort: SearchEffort,
        settings: AdaptiveSettings,
        optimiser: Optimiser | None,
        rng: np.random.Generator,
    ) -> None:
        self._appearance = appearance
        self._geometry = appearance.geometry
        self._reference = reference
        self._search_effort = effort
        self._settings = settings
        self._optimiser = optimiser
        self._rng = rng
        self._doubt = 0.0  # gathered since the last round of the search
        self._allowance = effort.burst  # frames on which doubt may take its looks
        self._resizing = _RESIZING
        self._needs_width = False  # in the look at the leader
        self._scout: Scout | None = None

    @property
    def swarm(self) -> Population | None:
        """The places (1, members, 2) that the search's swarm has come to, if there is a search."""
        return self._scout.swarm if self._scout else None

    @property
    def _is_suspicious(self) -> bool:
        return self._reference.suspicion > 0.5

    def find(self, views: Views, change: Change, mixture: Mixture) -> Findings:
        """Each hypothesis's pose must be the predicted one."""
        burst = self._search_effort.burst
        self._allowance = burst if change.is_cut else min(self._allowance + _LASTING_PACE, burst)
        if change.is_cut:
            self._scout = None  # no place has been searched
        proposals = self._appearance.prepare(views, self._expected(mixture), change.is_cut)
        looks, shift = self._at_the_leader(views, change, mixture)
        for pose in proposals:
            if not any(look.covers(pose) for look in looks):
                looks.append(self._appearance.look(views, pose))
        if change.is_cut and self._settings.redetect:
            poses = self._reference.poses_in(views.image)
            looks += [self._appearance.look(views, pose) for pose in poses]
        if self._allowance >= 1:
            more = self._in_doubt(views, mixture, looks)
            self._allowance -= bool(more)
            looks += more
        usual = self._appearance.usual_response
        return Findings(looks, self._detections(looks), usual, change.is_cut, shift)

    @staticmethod
    def _expected(mixture: Mixture) -> Array | None:
        """The likeliest pose, unless the target is too fast for the cues."""
        leader = mixture.leader
        if not leader or leader.probability < _WORTH_A_LOOK:
            return mixture.hidden.pose
        return None if leader.features.get("too_fast") == 1 else leader.pose

    def _in_doubt(self, views: Views, mixture: Mixture, taken: list[Look]) -> list[Look]:
        looks = self._beside(views, taken[0], mixture) if taken and self._is_suspicious else []
        searches = self._search_is_due(mixture.leader)
        waiting = {
            each: (each.probability + searches * _distraction(each)) * (1 + each.unseen_for)
            for each in mixture.hypotheses
            if not (each.is_flying or any(look.covers(each.pose) for look in taken + looks))
        }
        if waiting and (searches or max(waiting.values()) > _WORTH_A_LOOK):
            looks.append(self._appearance.look(views, max(waiting, key=waiting.__getitem__).pose))
        if searches or mixture.hidden.probability > 0.5:
            looks += self._where_it_hid(views, mixture.hidden, taken + looks)
        leader = mixture.leader
        if taken and leader and leader.is_guess(self._settings) and self._settings.shape_noise:
            self._resizing = -self._resizing
            pose = leader.pose.copy()
            pose[SCALE] += self._resizing
            looks.append(self._appearance.look(views, pose))
        if searches:
            looks += self._search(views, mixture.hidden)
        return looks

    def _detections(self, looks: list[Look]) -> list[Detection]:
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
        self, views: Views, change: Change, mixture: Mixture
    ) -> tuple[list[Look], Array | None]:
        """A look. If that is not plain, more of them, and the picture's shift if it is large."""
        leader = mixture.leader
        if not leader or leader.probability < _WORTH_A_LOOK or leader.features.get("too_fast") == 1:
            return [], None
        pose = leader.pose
        rivals = [each.pose for each in mixture.hypotheses[1:] if each.is_solid]
        if self._needs_width:  # as the last frame did
            look = self._appearance.look(views, pose, wide=True)
        else:
            look = self._appearance.glance(views, pose, alone=not rivals)
        looks = [look]
        response = look.detections[0].response
        is_weak = response < _WIDEN_BELOW * self._appearance.usual_response
        has_fallen = response < _FALLEN_BELOW * leader.features.get("response", 0.0)
        self._needs_width = is_weak or any(map(look.has_at_its_rim, rivals))
        if look.can_widen and self._needs_width:
            looks.append(self._appearance.look(views, pose, wide=True))
        if look.can_widen and not self._is_suspicious and (glimpse := look.glimpse):
            looks.append(self._appearance.look(views, glimpse.pose))
        if not (is_weak or has_fallen or rivals):
            return looks, None
        carried = moved_to(pose, pose[POSITION] + change.shift)
        if self._geometry.distance(pose, carried) < SAME_WITHIN:
            return looks, None
        if not any(each.covers(carried) for each in looks):
            looks.append(self._appearance.look(views, carried))
        return looks, np.array(change.shift)

    def _beside(self, views: Views, look: Look, mixture: Mixture) -> list[Look]:
        """If the leader is an occluder, the target will come out beside it, in the shape it had."""
        others = [
            each for each in mixture.hypotheses[1:] if each.sighting and each.fit > _RIVAL_FIT
        ]
        other = max(others, key=lambda each: each.fit, default=None) or look.glimpse
        if other is None:
            return []
        pose = moved_to(self._reference.pose, other.pose[POSITION])
        is_shown = look.has_shape_of(pose) and not look.can_widen
        return [] if is_shown else [self._appearance.look(views, pose)]

    def _search_is_due(self, leader: Hypothesis | None) -> bool:
        trust = leader.probability * (1 - _UNEXPLAINED_DOUBT * leader.unexplained) if leader else 0
        if trust > 0.9:
            self._scout = None
        self._doubt += (1 - trust) ** 2
        is_due = self._settings.redetect and self._doubt >= _EFFORT_FADING
        self._doubt = 0.0 if is_due else _EFFORT_FADING * self._doubt
        return is_due

    def _where_it_hid(self, views: Views, hidden: Hypothesis, taken: list[Look]) -> list[Look]:
        """A look at one of the hidden particles, unless another is centred near it."""
        pose = hidden.states[self._rng.integers(len(hidden.states)), POSE]
        pose = moved_to(hidden.pose, pose[POSITION])
        if any(look.off_center(pose) < 0.6 for look in taken):
            return []
        return [self._appearance.look(views, pose)]

    def _search(self, views: Views, hidden: Hypothesis) -> Iterator[Look]:
        """After a cut, or a first sweep at the last shape, other sizes are tried."""
        last = hidden.pose
        if self._scout is None:
            frame = np.array(views.image.shape[1::-1], float)
            reach = self._search_effort.reach * self._geometry.extent(last)
            self._scout = Scout(frame, reach, self._optimiser, self._settings.particles)
        resizes = self._settings.shape_noise and (self._scout.has_swept or hidden.unexplained > 0.5)
        promise = partial(self._appearance.promise, views.image, pose=last)
        for place in self._scout.places(promise, self._search_effort.looks, self._rng):
            pose = moved_to(last, place)
            if resizes:
                pose[SHAPE] = 0
                pose[SCALE] = last[SCALE] + self._rng.choice(_SCALES)
            yield self._appearance.look(views, pose, wide=True)


def _distraction(hypothesis: Hypothesis) -> float:
    """A known look-alike must be kept in sight, or the search will find it anew, with no alibi."""
    return _DISTRACTOR_WORTH * hypothesis.strength * max(hypothesis.alibi, hypothesis.was_there)
