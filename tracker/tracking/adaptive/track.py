"""A cloud of particles that follows one thing: the target, or a distractor."""

import math

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.adaptive.motion import (
    POSE,
    STEADINESS,
    STEADINESS_RANGE,
    VELOCITY,
    Motion,
    over,
)
from tracker.tracking.adaptive.parameters import Parameters
from tracker.tracking.imaging.pose import POSITION, moved_to
from tracker.tracking.interface import STEP_S


class Track:
    """On each frame call `predict`, and then one of `coast`, `keep_course` and `move_to`."""

    def __init__(
        self, motion: Motion, parameters: Parameters, pose: Array, fit: float = 1.0
    ) -> None:
        self.states = motion.at_rest(pose)
        self.pose = pose  # as expected, until it has been moved
        self.fit = fit  # its response, over the best in view
        self.likeness = 0.0  # to the target, at its best of late
        self.seen_s = 0.0  # for which it has looked like the target
        self.unseen_s = 0.0
        self.merged_s = 0.0
        self.elapsed_s = STEP_S
        self._motion = motion
        self._parameters = parameters

    @property
    def velocity(self) -> Array:
        return self.states[:, VELOCITY].mean(axis=0)

    @property
    def steadiness(self) -> float:
        return float(self.states[:, STEADINESS].mean())

    def predict(self, elapsed_s: float) -> None:
        self.elapsed_s = elapsed_s
        self.pose = self._motion.expected(self.states, elapsed_s)

    def density(self, places: Array) -> Array:
        """(count,): of its being at each of places (count, 2) on this frame.

        While it is unseen, that is one long step from where it was last seen.
        """
        states = self.states
        if self.unseen_s:
            states = states.copy()
            states[:, POSITION] -= self.unseen_s * states[:, VELOCITY]
        return self._motion.density(states, self.unseen_s + self.elapsed_s, places)

    def shift(self, by: Array) -> None:
        """The whole picture has moved by (x, y)."""
        self.states[:, POSITION] += by
        self.predict(self.elapsed_s)

    def set_course(
        self, place: Array, velocity: Array, steadiness: float, unseen_s: float = 0.0
    ) -> None:
        """Where it was on the last frame and how it was moving, by one who knows better."""
        self.pose = moved_to(self.pose, place)
        self.states = self._motion.at_rest(self.pose)
        self.states[:, VELOCITY] = velocity
        self.states[:, STEADINESS] = min(steadiness, STEADINESS_RANGE[1])
        self.unseen_s = unseen_s

    def lose_course(self) -> None:
        """After a cut it may be anywhere."""
        self.states[:, VELOCITY] = 0
        self.unseen_s = 1.0

    def coast(self) -> None:
        self.states = self._motion.coasted(self.states, self.elapsed_s)
        self.unseen_s += self.elapsed_s
        self.merged_s = 0.0

    def keep_course(self, peak: Array, is_own: bool) -> None:
        """Tracks that touch blur each other's peaks, so the nearest only nudges it."""
        p, states = self._parameters, self.states
        states[:, POSITION] += self.elapsed_s * states[:, VELOCITY]
        error = peak[POSITION] - states[:, POSITION].mean(axis=0)
        gain = p.own_peak_gain if is_own else p.shared_peak_gain
        states[:, POSITION] += over(gain, self.elapsed_s) * error
        states[:, VELOCITY] += (
            is_own * over(p.merged_velocity_gain, self.elapsed_s) * error / STEP_S
        )
        states[:, STEADINESS] = states[:, STEADINESS].clip(p.merged_steadiness)
        self.pose = states[:, POSE].mean(axis=0)
        self.unseen_s = 0.0
        self.merged_s += self.elapsed_s

    def move_to(self, pose: Array, poses: Array, clarity: float, rng: np.random.Generator) -> None:
        """It was seen at `pose`, which is the mean of the particles' `poses`."""
        if self.unseen_s:  # the error has gathered over the whole gap, and is no sudden step
            error = pose[POSITION] - self.pose[POSITION]
            self.states[:, POSITION] += error
            self.states[:, VELOCITY] += error / (self.unseen_s + self.elapsed_s)
        self.states = self._motion.descended(poses, self.states, self.elapsed_s, clarity, rng)
        self.pose = pose
        self.unseen_s = self.merged_s = 0.0

    def drawn_to_course(self, poses: Array, pose: Array, clarity: float) -> Array:
        """Something half hidden seems to lag, so a steady track believes a poor match only in part."""
        if self.unseen_s or self.steadiness < self._parameters.coasts_above:
            return poses
        drawn = poses.copy()
        drawn[:, POSITION] += (1 - clarity) * (self.pose[POSITION] - pose[POSITION])
        return drawn

    def note_known(self, likeness: float) -> None:
        """It is another target, and so no passing peak."""
        self.likeness, self.fit, self.seen_s = likeness, min(max(likeness, 0.1), 1.0), math.inf

    def note_likeness(self, likeness: float, best: float) -> None:
        """Of its detection, and of the best in view."""
        p = self._parameters
        self.fit += over(p.fit_gain, self.elapsed_s) * (likeness / best - self.fit)
        self.likeness = max(likeness, self.likeness * math.exp(-self.elapsed_s / p.lasting_s))
        self.seen_s += self.elapsed_s * (likeness > p.distractor_above)
