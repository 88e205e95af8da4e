"""The target and its distractors, and the one assignment that matches them to detections."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from tracker.base.arrays import Array
from tracker.tracking.adaptive.motion import Motion
from tracker.tracking.adaptive.observation import Detection
from tracker.tracking.adaptive.parameters import Parameters
from tracker.tracking.adaptive.track import Track
from tracker.tracking.imaging.pose import POSITION, Geometry, moved_to
from tracker.tracking.interface import STEP_S, Neighbour

_NEVER = -1e3  # a score


class Association(NamedTuple):
    """What became of the target on one frame."""

    detection: Detection | None
    is_merged: bool  # it touches a distractor, and has kept its course
    has_leapt: bool  # to a detection that its course does not explain
    parting: float  # the likeness of a new peak that has come out of the target's own
    rival: float  # the likeness of the best other detection


class Tracks:
    """A distractor is a thing like the target that was seen beside it, or another target of the run."""

    def __init__(
        self,
        pose: Array,
        geometry: Geometry,
        motion: Motion,
        parameters: Parameters,
        rng: np.random.Generator,
    ) -> None:
        self.target = Track(motion, parameters, pose)
        self.distractors: list[Track] = []
        self._geometry = geometry
        self._motion = motion
        self._parameters = parameters
        self._rng = rng
        self._neighbours: Mapping[int, Neighbour] = {}
        self._of_neighbours: dict[int, Track] = {}  # those that are among the distractors

    @property
    def solid(self) -> list[Track]:
        """The distractors that have been seen for long enough to be things, and no passing peaks."""
        return [each for each in self.distractors if each.seen_s >= self._parameters.solid_after_s]

    @property
    def has_look_alike(self) -> bool:
        """Another target of its size counts as one, however far away."""
        alike = (each.likeness > self._parameters.merges_above for each in self.distractors)
        return bool(self._neighbours) or any(alike)

    @property
    def is_crowded(self) -> bool:
        return self._is_near(self.target.pose, self.distractors, self._parameters.crowded_within)

    def start_shot(self, pose: Array) -> None:
        self.restart_at(pose)
        self.distractors = []
        self.target.lose_course()

    def restart_at(self, pose: Array) -> None:
        """The target has been found where no course led."""
        self.target = Track(self._motion, self._parameters, pose)

    def predict(
        self,
        elapsed_s: float,
        neighbours: Mapping[int, Neighbour],
        likeness_at: Callable[[Array], float],
    ) -> None:
        """`likeness_at` gives that of whatever is at a pose, to the target."""
        self._heed(neighbours, likeness_at)
        for track in self.target, *self.distractors:
            track.predict(elapsed_s)

    def shift(self, by: Array) -> None:
        for track in self.target, *self.distractors:
            track.shift(by)

    def is_distractor(self, pose: Array) -> bool:
        p = self._parameters
        seen = [each for each in self.distractors if each.unseen_s <= p.distractor_patience_s]
        return self._is_near(pose, seen, p.same_within) or self.is_taken(pose, p.wide_below)

    def is_taken(self, pose: Array, confidence: float) -> bool:
        """Whether another target is there, and is surer of it than that."""
        return any(
            each.confidence > confidence
            and self._geometry.distance(pose, np.array(each.box.center))
            < self._parameters.same_within
            for each in self._neighbours.values()
        )

    def associate(self, detections: list[Detection], confidence: float) -> Association:
        """It moves every track, but for a target that has a detection to itself.

        What is seen beside a target that is not sure may be the target, and makes no distractor.
        """
        p, target = self._parameters, self.target
        matches = self._matches(detections, confidence)
        own = matches.get(target)
        has_leapt = bool(own and target.density(own.pose[None, POSITION])[0] < p.leap_density)
        merged = self._merged(detections, matches, confidence)
        best = max(1e-3, *(each.likeness for each in detections))
        for track in target, *self.distractors:
            match = matches.get(track)
            if track in merged:
                peak = merged[track]
                track.keep_course(peak.pose, peak is match and self._is_own(track, peak, matches))
            elif match is None:
                track.coast()
            elif track is not target:
                poses = np.tile(match.pose, (len(track.states), 1))
                track.move_to(match.pose, poses, 1.0, self._rng)
                track.note_likeness(match.likeness, best)
        own = merged.get(target, own)
        self._drop_distractors()
        taken = {id(each) for each in matches.values()}
        unmatched = [each for each in detections if id(each) not in taken and each is not own]
        beside = (x for x in unmatched if self._is_near(x.pose, [target], p.parted_within))
        parting = max((each.likeness for each in beside), default=0.0)
        if own and (target in merged or (confidence > p.doubt_below and own.share > p.weak_below)):
            self._add_distractors(unmatched, best)
        rival = max((each.likeness for each in detections if each is not own), default=0.0)
        return Association(
            own, target in merged, has_leapt and target not in merged, parting, rival
        )

    def _matches(self, detections: list[Detection], confidence: float) -> dict[Track, Detection]:
        """A score is log(density of the step) − power × |log(response over what is due)|."""
        p, tracks, count = self._parameters, [self.target, *self.distractors], len(detections)
        places = np.array([each.pose[POSITION] for each in detections])
        shares = [max(each.share, 1e-3) for each in detections]
        likenesses = [max(each.likeness, 1e-3) for each in detections]
        scores = np.full((len(tracks), count + len(tracks)), _NEVER)
        for row, track in enumerate(tracks):
            if track is self.target:
                responses, power = shares, p.response_power
                doubt = max(1 - confidence, min(track.unseen_s / p.adrift_s, 1))
                stray = p.stray_density + p.adrift_density * doubt**3
                least = p.seen_again_above if track.unseen_s else p.seen_above
                miss = p.miss_score if self.is_crowded else p.lone_miss_score
            else:
                responses, power = likenesses, p.distractor_response_power
                stray, least, miss = p.stray_density, p.seen_again_above, p.miss_score
            due = max(responses) * track.fit
            for column, density in enumerate(track.density(places).tolist()):
                if (response := responses[column]) > least:
                    misfit = abs(math.log(response / due))
                    scores[row, column] = math.log(density + stray) - power * misfit
            scores[row, count + row] = miss
        pairs = zip(*linear_sum_assignment(scores, maximize=True), strict=True)
        return {tracks[row]: detections[column] for row, column in pairs if column < count}

    def _merged(
        self, detections: list[Detection], matches: dict[Track, Detection], confidence: float
    ) -> dict[Track, Detection]:
        """The tracks that touch another and have no peak clear of it, each with the nearest peak."""
        p, distance = self._parameters, self._geometry.distance
        alike = [each for each in self.solid if each.likeness > p.merges_above]
        alike += [self.target] * (confidence > p.merges_if_trusted)
        solid = [each for each in alike if each.unseen_s <= p.break_after_s]
        merged = {}
        for track in solid:
            others = [each for each in solid if each is not track]
            touches = self._is_near(track.pose, others, p.merged_within)
            match = matches.get(track)
            is_clear = match and not self._is_near(match.pose, others, p.clear_beyond)
            if touches and not is_clear and track.merged_s < p.longest_merge_s:
                apart, place = min(
                    (distance(track.pose, x.pose), n) for n, x in enumerate(detections)
                )
                if apart < p.merged_within and detections[place].likeness > p.merged_above:
                    merged[track] = detections[place]
        return merged

    def _is_own(self, track: Track, peak: Detection, matches: dict[Track, Detection]) -> bool:
        p = self._parameters
        is_on_course = self._geometry.distance(track.pose, peak.pose) < p.own_peak_within
        return len(matches) > 1 and peak.likeness > p.own_peak_above and is_on_course

    def _drop_distractors(self) -> None:
        solid, patience_s = self.solid, self._parameters.distractor_patience_s
        self.distractors = [
            each
            for each in self.distractors
            if each.unseen_s <= (patience_s if each in solid else 1.01 * STEP_S)
        ]

    def _add_distractors(self, unmatched: list[Detection], best: float) -> None:
        """A peak that is seen beside the target is not the target."""
        p = self._parameters
        for each in unmatched:
            is_wanted = (
                each.likeness > p.distractor_above and len(self.distractors) < p.most_distractors
            )
            if is_wanted and not self._is_near(
                each.pose, [self.target, *self.distractors], p.same_within
            ):
                self.distractors.append(Track(self._motion, p, each.pose, each.likeness / best))

    def _heed(
        self, neighbours: Mapping[int, Neighbour], likeness_at: Callable[[Array], float]
    ) -> None:
        """Another target's own tracker says where it is, and this one's cues how alike the two are."""
        p, pose = self._parameters, self.target.pose
        extent = self._geometry.extent(pose)
        self._neighbours = {
            key: each
            for key, each in neighbours.items()
            if abs(math.log(math.sqrt(math.prod(each.box.size)) / extent)) < math.log(p.size_ratio)
        }
        told = [self._of_neighbours.get(key) for key in self._neighbours]
        own = [each for each in self.distractors if each not in told]
        near = []
        for key, (box, velocity, steadiness, _, unseen_s) in self._neighbours.items():
            there = moved_to(pose, np.array(box.center))
            if self._geometry.distance(pose, there) > p.heeded_within:
                continue
            if key not in self._of_neighbours and not unseen_s:
                self._of_neighbours[key] = Track(self._motion, p, there)
                self._of_neighbours[key].note_known(likeness_at(there))
            if (track := self._of_neighbours.get(key)) and track.likeness > p.distractor_above:
                track.set_course(there[POSITION], velocity, steadiness, unseen_s)
                near.append(track)
        self.distractors = near + [
            x for x in own if not self._is_near(x.pose, near, p.same_within / 2)
        ]

    def _is_near(self, pose: Array, tracks: list[Track], within: float) -> bool:
        return any(self._geometry.distance(pose, each.pose) < within for each in tracks)
