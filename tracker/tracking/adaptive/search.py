"""Searching the whole frame for a lost target, at a fixed cost a frame.

The swarm climbs towards the target's colours in places not visited lately. The cues look at its
best few. A candidate is believed only after it has held up on later frames.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.swarm.problem import Optimiser, Population, Problem
from tracker.tracking.adaptive.appearance import Appearance
from tracker.tracking.adaptive.judges import Judge
from tracker.tracking.imaging.pose import POSITION, SCALE, SHAPE, moved_to

_MOST_SQUARES = 96  # each way, in the record of visits
_WORTH_A_SECOND_LOOK = 0.6  # of the confidence needed
_CONFIRMATIONS = 2
_TRIES = 4
_SCALES = (0.0, 0.0, -0.25, 0.25)  # it may have come back nearer, or farther away


class SearchEffort(NamedTuple):
    """How much a preset can afford to search."""

    reach: float  # target sizes each way that one look covers well
    looks_while_lost: int  # on each frame
    frames_between_checks: int  # for a rival, while the target is only in doubt


@dataclass
class _Candidate:
    pose: Array
    confirmations: int = 0
    tries: int = 0


class _Visits:
    """When each part of the frame was last looked at, counted in looks."""

    def __init__(self, frame: Array, reach: Array) -> None:
        """The frame's (width, height), and how far one look covers each way, in pixels."""
        self._frame = frame
        self.reach = np.maximum(reach, frame / _MOST_SQUARES)
        self._sweep = float(np.ceil(frame / self.reach / 2).prod())  # the looks that cover it all
        self._last = np.full((_MOST_SQUARES, _MOST_SQUARES), -np.inf)
        self._looks = 0

    @property
    def swept(self) -> bool:
        return self._looks > self._sweep

    def staleness(self, points: Array) -> Array:
        """(count,), from near 0 for points (count, 2) just seen, to 1."""
        columns, rows = self._squares(points).T
        return np.minimum(1, (self._looks - self._last[rows, columns]) / self._sweep) ** 2 + 1e-6

    def record(self, place: Array) -> None:
        corners = np.array([place - self.reach, place + self.reach])
        (left, top), (right, bottom) = self._squares(corners)
        self._looks += 1
        self._last[top : bottom + 1, left : right + 1] = self._looks

    def _squares(self, points: Array) -> Array:
        return np.clip(points / self._frame * _MOST_SQUARES, 0, _MOST_SQUARES - 1).astype(np.intp)


class Search:
    """One spell of searching, from a doubt or a loss until the target is in hand again."""

    def __init__(
        self,
        appearance: Appearance,
        judge: Judge,
        optimiser: Optimiser | None,
        members: int,
        frame: Array,
        reach: float,
    ) -> None:
        """`frame` is the frame's (width, height), and `reach` that of a look, in pixels."""
        self._appearance = appearance
        self._judge = judge
        self._optimiser = optimiser
        self._members = members
        self._frame = frame
        self._visits = _Visits(frame, np.full(2, reach))
        self._candidate: _Candidate | None = None
        self.frames = 0
        self.swarm = Population(np.empty((1, 0, 2)), np.empty((1, 0)))

    def step(
        self, image: Image, last: Array, needed: float, looks: int, rng: np.random.Generator
    ) -> Array | None:
        """The target's pose, once a candidate has the confidence `needed`. It was last at `last`."""
        self.frames += 1
        found = self._follow_candidate(image, needed)
        if found is not None or not looks:
            return found

        def promise(points: Array) -> Array:
            appeal = self._appearance.promise(image, points[0], last)
            return np.log(appeal * self._visits.staleness(points[0]))[None]

        def anywhere(count: int) -> Array:
            return rng.random((1, count, 2)) * self._frame

        problem = Problem(promise, anywhere, self._visits.reach, (np.zeros(2), self._frame))
        scattered = self.swarm = problem.evaluate(anywhere(self._members))
        if self._optimiser:
            self.swarm = self._optimiser.maximise(problem, scattered, rng)
        # The swarm may all be on one spot, so the later looks can fall back on where it started.
        places = self.swarm.joined(scattered).positions
        best = _WORTH_A_SECOND_LOOK * needed
        for _ in range(looks):
            place = places[0, promise(places).argmax()]
            self._visits.record(place)
            peak, confidence = self._look(image, self._pose_to_try(last, place, rng), wide=True)
            if confidence > best and not (self._candidate and self._candidate.confirmations):
                self._candidate = _Candidate(peak)
                best = confidence
        return None

    def _pose_to_try(self, last: Array, place: Array, rng: np.random.Generator) -> Array:
        """After a first sweep at the last shape, other sizes of the first shape are tried."""
        pose = moved_to(last, place)
        if self._visits.swept:
            pose[SHAPE] = 0
            pose[SCALE] = last[SCALE] + rng.choice(_SCALES)
        return pose

    def _follow_candidate(self, image: Image, needed: float) -> Array | None:
        candidate = self._candidate
        if candidate is None:
            return None
        candidate.pose, confidence = self._look(image, candidate.pose, wide=False)
        candidate.confirmations = candidate.confirmations + 1 if confidence >= needed else 0
        candidate.tries += 1
        if candidate.confirmations >= _CONFIRMATIONS:
            return candidate.pose
        hopeless = candidate.tries >= _TRIES or confidence < _WORTH_A_SECOND_LOOK * needed
        if hopeless and not candidate.confirmations:
            self._candidate = None
        return None

    def _look(self, image: Image, pose: Array, wide: bool) -> tuple[Array, float]:
        """The best pose around `pose`, and the confidence there."""
        look = self._appearance.look(image, pose, wide)
        peak = look.peak.pose
        if (peak[POSITION] < 0).any() or (peak[POSITION] > self._frame).any():
            return peak, 0.0
        return peak, self._judge.verdict(look.evidence(peak)).confidence
