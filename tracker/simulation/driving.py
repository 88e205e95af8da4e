"""A robot that is driven step by step, with several filters following it."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.filtering.loop import ParticleFilter
from tracker.filtering.model import Particles
from tracker.simulation.method_spec import MethodSpec
from tracker.simulation.models.floor_plan import paced
from tracker.simulation.models.robot import Robot


class Belief(NamedTuple):
    """Where one filter thinks the robot is, in metres."""

    particles: Array  # (particles, 2)
    mean: Array  # (2,)
    ess: float


class Moment(NamedTuple):
    """The robot after one step, and each method's belief."""

    step: int
    position: Array  # (2,)
    beams: Array  # (4,), as sensed
    beliefs: dict[str, Belief]


class Record(NamedTuple):
    """What is kept of a moment. The particles are not, since a drive has no end."""

    position: Array  # (2,)
    estimates: dict[str, Array]  # (2,) by method
    errors: Array  # (methods,), the estimates' distances from the position
    kidnapped: bool


@dataclass
class _Follower:
    """One filter, part of the way through its run."""

    filter: ParticleFilter
    rng: np.random.Generator
    cloud: Particles

    def update(self, beams: Array, step: int) -> Belief:
        posterior = self.filter.step(self.cloud, beams, step, self.rng)
        self.cloud = posterior.survivors
        return Belief(self.cloud.states[0], posterior.mean[0], float(posterior.ess[0]))


class Drive:
    """The robot starts at the beginning of its tour; `now` is the latest moment.

    `log` has a record for each step from 0, and only ever grows.
    """

    def __init__(self, robot: Robot, methods: Sequence[MethodSpec], seed: int) -> None:
        self._robot = robot
        self._world = np.random.default_rng([seed, 0])
        self._tour = paced(robot.plan.tour, robot.stride)
        self._route = deque(self._tour)
        self._followers = {}
        beliefs = {}
        for method in methods:
            built = method.build(robot)
            rng = np.random.default_rng([seed, 1])
            cloud = built.start(1, method.count, rng)
            self._followers[method.name] = _Follower(built, rng, cloud)
            beliefs[method.name] = Belief(
                cloud.states[0], cloud.states[0].mean(axis=0), method.count
            )
        position = self._route.popleft()
        self.log: list[Record] = []
        self._arrive(Moment(0, position, robot.plan.ranges(position), beliefs))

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
        return self._sense(position, kidnapped=True)

    def _sense(self, position: Array, kidnapped: bool = False) -> Moment:
        step = self.now.step + 1
        beams = self._robot.observe(position[None], step, self._world)
        beliefs = {name: each.update(beams, step) for name, each in self._followers.items()}
        self._arrive(Moment(step, position, beams[0], beliefs), kidnapped)
        return self.now

    def _arrive(self, moment: Moment, kidnapped: bool = False) -> None:
        estimates = {name: belief.mean for name, belief in moment.beliefs.items()}
        errors = np.linalg.norm(np.array([*estimates.values()]) - moment.position, axis=1)
        self.log.append(Record(moment.position, estimates, errors, kidnapped))
        self.now = moment
