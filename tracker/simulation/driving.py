"""A robot that is driven step by step, with several filters following it."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.simulation.floor_plan import paced
from tracker.simulation.methods import MethodSpec
from tracker.simulation.robot import Robot


class Belief(NamedTuple):
    particles: Array  # (particles, 2)
    mean: Array  # (2,)
    ess: float


class Moment(NamedTuple):
    step: int
    position: Array  # (2,)
    beams: Array  # (4,), as sensed
    beliefs: dict[str, Belief]


class Drive:
    def __init__(self, robot: Robot, methods: Sequence[MethodSpec], seed: int) -> None:
        self._robot, self._step = robot, 0
        self._world = np.random.default_rng([seed, 0])
        self._filters = {method.name: method.build(robot) for method in methods}
        self._rngs = {method.name: np.random.default_rng([seed, 1]) for method in methods}
        self._clouds = {
            m.name: self._filters[m.name].start(1, m.count, self._rngs[m.name]) for m in methods
        }
        self._tour = paced(robot.plan.tour, robot.stride)
        self._route = deque(self._tour)
        position = self._route.popleft()
        beliefs = {
            name: Belief(cloud.states[0], cloud.states[0].mean(axis=0), cloud.states.shape[1])
            for name, cloud in self._clouds.items()
        }
        self.now = Moment(0, position, robot.plan.ranges(position), beliefs)

    def steer(self, direction: Sequence[float]) -> Moment:
        """One stride that way, unless a wall is in the way; the robot senses either way."""
        self._route.clear()
        way = self.now.position + np.linspace(0, self._robot.stride, 20)[:, None] * direction
        return self._sense(way[-1] if self._robot.plan.is_free(way).all() else self.now.position)

    def follow_route(self) -> Moment:
        """One stride along the tour, or towards its nearest point."""
        if not self._route:
            nearest = np.linalg.norm(self._tour - self.now.position, axis=1).argmin()
            approach = self._robot.plan.path(self.now.position, self._tour[nearest])
            self._route.extend(
                [*paced(approach, self._robot.stride), *np.roll(self._tour, -nearest, axis=0)]
            )
        return self._sense(self._route.popleft())

    def kidnap(self, position: Array) -> Moment:
        """Put the robot elsewhere, and tell the filters nothing."""
        if not self._robot.plan.is_free(position):
            raise InputError("The robot cannot stand in a wall; click on the open floor.")
        self._route.clear()
        return self._sense(position)

    def _sense(self, position: Array) -> Moment:
        self._step += 1
        beams, beliefs = self._robot.observe(position[None], self._step, self._world), {}
        for name, each in self._filters.items():
            posterior = each.step(self._clouds[name], beams, self._step, self._rngs[name])
            self._clouds[name] = posterior.survivors
            beliefs[name] = Belief(
                posterior.survivors.states[0], posterior.mean[0], float(posterior.ess[0])
            )
        self.now = Moment(self._step, position, beams[0], beliefs)
        return self.now
