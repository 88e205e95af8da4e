"""Searching the whole frame for a lost target, at a fixed cost a frame.

The swarm climbs towards the target's colours in places not visited lately. The correlation filter
looks at its best few. A candidate is believed only after it has held up on later frames.
"""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.swarm.problem import Optimiser, Population, Problem
from tracker.tracking.robust.appearance import Appearance
from tracker.tracking.robust.confidence import Judge

_LOOK_REACH = 1.1  # target sizes each way that one look covers well
_MOST_SQUARES = 96  # each way, in the record of visits
_WORTH_A_SECOND_LOOK = 0.6  # of the confidence needed
_CONFIRMATIONS, _TRIES = 2, 4
_SCALES = (0.0, 0.0, -0.25, 0.25)  # it may have come back nearer, or farther away


@dataclass
class _Candidate:
    pose: Array
    confirmations: int = 0
    tries: int = 0


class Search:
    def __init__(
        self,
        appearance: Appearance,
        judge: Judge,
        optimiser: Optimiser | None,
        members: int,
        rng: np.random.Generator,
    ) -> None:
        self._appearance, self._judge, self._optimiser = appearance, judge, optimiser
        self._members, self._rng = members, rng
        self._visited = np.full((_MOST_SQUARES, _MOST_SQUARES), -np.inf)  # when, counted in looks
        self._looks = 0
        self._candidate: _Candidate | None = None
        self.swarm = Population(np.empty((1, 0, 2)), np.empty((1, 0)))

    def step(self, image: Image, pose: Array, needed: float, looks: int) -> Array | None:
        """The target's pose, once found. `pose` is where it was last, and gives the size."""
        if (found := self._follow_candidate(image, needed)) is not None:
            return found
        frame = np.array(image.shape[1::-1], float)
        reach = np.maximum(
            _LOOK_REACH * self._appearance.geometry.extent(pose), frame / _MOST_SQUARES
        )
        sweep = float(np.ceil(frame / reach / 2).prod())  # the looks that would cover the frame

        def staleness(points: Array) -> Array:
            columns, rows = self._squares(points, frame).T
            return np.minimum(1, (self._looks - self._visited[rows, columns]) / sweep) ** 2 + 1e-6

        def promise(points: Array) -> Array:
            colour = self._appearance.colour_match(image, points[0], pose)
            return np.log((0.1 + colour) * staleness(points[0]))[None]

        problem = Problem(
            promise,
            lambda count: self._rng.random((1, count, 2)) * frame,
            reach,
            (np.zeros(2), frame),
        )
        scattered = problem.evaluate(problem.newcomers(self._members))
        self.swarm = (
            self._optimiser.maximise(problem, scattered, self._rng)
            if self._optimiser
            else scattered
        )
        # The swarm may all be on one spot, so the later looks can fall back on where it started.
        places, best = self.swarm.joined(scattered).positions, _WORTH_A_SECOND_LOOK * needed
        for _ in range(looks):
            place = places[0, promise(places).argmax()]
            (left, top), (right, bottom) = self._squares(
                np.array([place - reach, place + reach]), frame
            )
            self._looks += 1
            self._visited[top : bottom + 1, left : right + 1] = self._looks
            # After a first sweep at the last shape, try other sizes, upright.
            shape = (
                pose[2:] if self._looks <= sweep else (pose[2] + self._rng.choice(_SCALES), 0, 0)
            )
            peak, confidence = self._look(image, np.array([*place, *shape]))
            if confidence > best and not (self._candidate and self._candidate.confirmations):
                self._candidate, best = _Candidate(peak), confidence
        return None

    def _follow_candidate(self, image: Image, needed: float) -> Array | None:
        candidate = self._candidate
        if candidate is None:
            return None
        candidate.pose, confidence = self._look(image, candidate.pose)
        candidate.confirmations = candidate.confirmations + 1 if confidence >= needed else 0
        candidate.tries += 1
        if candidate.confirmations >= _CONFIRMATIONS:
            return candidate.pose
        if not candidate.confirmations and (
            candidate.tries >= _TRIES or confidence < _WORTH_A_SECOND_LOOK * needed
        ):
            self._candidate = None
        return None

    def _look(self, image: Image, pose: Array) -> tuple[Array, float]:
        view = self._appearance.look(image, pose)
        peak = view.strongest()
        in_frame = 0 <= peak[0] <= image.shape[1] and 0 <= peak[1] <= image.shape[0]
        return peak, self._judge.verdict(view, peak).confidence if in_frame else 0.0

    @staticmethod
    def _squares(points: Array, frame: Array) -> Array:
        return np.clip(points / frame * _MOST_SQUARES, 0, _MOST_SQUARES - 1).astype(np.intp)
