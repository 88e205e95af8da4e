"""What a search has found, and which of it, if any, is the target.

A candidate is followed for a few frames, and compared with the others. One that was already in its
place while the target was still seen elsewhere has an alibi, however like the target it is.
"""

import math
from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.adaptive.appearance import Appearance
from tracker.tracking.adaptive.judges import Judge
from tracker.tracking.adaptive.recollection import Recollection
from tracker.tracking.identity.places import Place
from tracker.tracking.imaging.pose import POSITION, SCALE

_SAME_WITHIN = 0.6  # target sizes
_SCALE_STEPS = np.array([0.0, -0.12, 0.12])
_RESIZING = 0.25  # of log scale
_LEAST_MEMORY = 0.4  # the share of each sighting in a candidate's odds


@dataclass(eq=False)
class Candidate:
    """Odds are the log odds that it is the target."""

    pose: Array
    odds: float
    seen_at: int  # the search's frame
    examiner: "Examiner"  # the one that found it
    sightings: int = 1
    alibi: float | None = None  # the odds of what was in its place before, once that is known


class Examiner:
    """Looks at places with a target's cues, as they were at one time."""

    def __init__(self, appearance: Appearance, judge: Judge) -> None:
        self.appearance = appearance
        self.judge = judge

    def examine(
        self, image: Image, pose: Array, taken: list[Place], wide: bool
    ) -> tuple[Array, float]:
        """The likeliest pose around `pose` that is not `taken`, and its log odds."""
        look = self.appearance.look(image, pose, wide)
        peaks = [look.peak, *(look.other_peaks(look.peak.response / 2) if taken else [])]
        free = [peak.pose for peak in peaks if not self.is_among(peak.pose, taken)]
        if not free or not _inside(free[0][POSITION], image):
            return pose, -math.inf
        sizes = np.tile(free[0], (len(_SCALE_STEPS), 1))
        sizes[:, SCALE] += _SCALE_STEPS
        best = free[0] if wide else sizes[look.scores(sizes).argmax()]
        return best, self.judge.recognition(look, free[0])

    def odds_at(self, image: Image, pose: Array) -> float:
        return self.judge.recognition(self.appearance.look(image, pose), pose)

    def follow(
        self, candidate: Candidate, image: Image, taken: list[Place], frame: int, resize: bool
    ) -> None:
        """Look at it again. With `resize`, also larger or smaller, by turns, and keep the better."""
        pose, odds = self.examine(image, candidate.pose, taken, wide=False)
        if resize:
            resized = pose.copy()
            resized[SCALE] += _RESIZING if candidate.sightings % 2 else -_RESIZING
            other_pose, other_odds = self.examine(image, resized, taken, wide=False)
            if other_odds > odds:
                pose = other_pose
                odds = candidate.odds = other_odds
        candidate.pose = pose
        candidate.sightings += 1
        candidate.seen_at = frame
        share = max(_LEAST_MEMORY, 1 / candidate.sightings)
        candidate.odds = (1 - share) * candidate.odds + share * odds

    def alibi(self, candidate: Candidate, before: Recollection | None) -> float:
        if candidate.alibi is None:
            candidate.alibi = -math.inf
            if before:
                _, candidate.alibi = self.examine(before.image, candidate.pose, before.places, True)
        return candidate.alibi

    def place_of(self, pose: Array) -> Place:
        return Place.of(self.appearance.geometry.box(pose))

    @staticmethod
    def is_among(pose: Array, places: list[Place]) -> bool:
        return any(each.distance_to(pose[POSITION]) < _SAME_WITHIN for each in places)


def _inside(position: Array, image: Image) -> bool:
    x, y = position
    return bool(0 <= x <= image.shape[1] and 0 <= y <= image.shape[0])
