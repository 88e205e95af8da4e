"""Choosing where in the frame to look next: where it promises most, and was not seen lately."""

from collections.abc import Callable

import numpy as np

from tracker.base.arrays import Array
from tracker.swarm.problem import Optimiser, Population, Problem

_MOST_SQUARES = 96  # each way, in the record of visits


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


class Scout:
    """The tracker's optimiser, set to climb over the whole frame."""

    def __init__(
        self, frame: Array, reach: float, optimiser: Optimiser | None, members: int
    ) -> None:
        """`frame` is the frame's (width, height), and `reach` that of a look, in pixels."""
        self.frame = frame
        self.swarm = Population(np.empty((1, 0, 2)), np.empty((1, 0)))
        self._visits = _Visits(frame, np.full(2, reach))
        self._optimiser = optimiser
        self._members = members

    @property
    def has_swept(self) -> bool:
        """Whether it has chosen enough places to cover the frame."""
        return self._visits.swept

    def places(
        self, promise: Callable[[Array], Array], count: int, rng: np.random.Generator
    ) -> list[Array]:
        """That many (x, y) to look at. `promise` gives a factor for each of some points (n, 2)."""

        def appeal(points: Array) -> Array:
            return np.log(promise(points[0]) * self._visits.staleness(points[0]))[None]

        def anywhere(members: int) -> Array:
            return rng.random((1, members, 2)) * self.frame

        problem = Problem(appeal, anywhere, self._visits.reach, (np.zeros(2), self.frame))
        scattered = self.swarm = problem.evaluate(anywhere(self._members))
        if self._optimiser:
            self.swarm = self._optimiser.maximise(problem, scattered, rng)
        # The swarm may all be on one spot, so the later looks can fall back on where it started.
        places = self.swarm.joined(scattered).positions
        chosen = []
        for _ in range(count):
            chosen.append(places[0, appeal(places).argmax()])
            self._visits.record(chosen[-1])
        return chosen
