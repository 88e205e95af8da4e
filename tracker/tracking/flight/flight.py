"""One ball's flight: the motion cue and the beam of paths, fed one reduced picture at a time."""

import math
from typing import Self

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.boxes import Box
from tracker.tracking.flight.ball import Ball, find_ball, without_ball
from tracker.tracking.flight.camera import aligned, camera_step
from tracker.tracking.flight.paths import Beam
from tracker.tracking.flight.spots import MotionCue, Spots
from tracker.tracking.flight.trail import Trail, trail_of
from tracker.tracking.imaging.patches import halved

_CHANGED_ABOVE = 20  # levels, in any channel
_REPEAT_SHARE = 0.02  # of the changed pixels in the frame before
_MOST_REPEATS = 3
_SURE_ABOVE = 0.7
_CLEAR_FRAMES = 9
_CLEAR_GAIN = 3.0
_WIDE_ENOUGH = 7.0  # pixels; pictures are halved for as long as the ball stays that wide


class Flight:
    """Pictures are YCrCb. One pixel of its own is `coarseness` of theirs, each way."""

    def __init__(self, first: Image, ball: Ball) -> None:
        self._halvings = max(0, int(math.log2(ball.diameter / _WIDE_ENOUGH)))
        self.coarseness: int = 2**self._halvings
        first = self._coarsened(first)
        ball = Ball(ball.center / self.coarseness, ball.diameter / self.coarseness, ball.colour)
        self.diameter = ball.diameter
        self._cue = MotionCue(first, ball)
        self.beam = Beam(ball.center, ball.diameter, np.array(first.shape[1::-1]))
        self.trail: Trail = trail_of(self.beam.paths)
        self._last = first
        self._changed = 0
        self._repeats = 0

    @classmethod
    def of_what_left(cls, box: Box, picture: Image, later: Image) -> Self | None:
        """The flight of whatever was in the box and has moved by the `later` picture, if anything."""
        background = aligned(later, camera_step(later, picture), fallback=picture)
        ball = find_ball(picture, background, box)
        if ball is None:
            return None
        return cls(without_ball(picture, background, ball.center, ball.diameter), ball)

    @property
    def is_clear(self) -> bool:
        """Whether the ball has been unmistakable on most of the latest pictures."""
        return bool(np.median(self.beam.paths.past_gains[0, -_CLEAR_FRAMES:]) > _CLEAR_GAIN)

    def advance(self, picture: Image, taken: Array) -> bool:
        """Take in the next picture. False if it only repeats the last, and so was passed over.

        `taken` (count, 2) are the places of other targets, whose spots are not this ball.
        """
        picture = self._coarsened(picture)
        if self._is_repeat(picture):
            return False
        step = camera_step(self._last, picture)
        self._last = picture
        self.beam.advance(self._without(self._cue.find(picture, step), taken), step)
        self.trail = trail_of(self.beam.paths)
        self._learn(picture)
        return True

    def _coarsened(self, picture: Image) -> Image:
        for _ in range(self._halvings):
            picture = halved(picture)
        return picture

    def _is_repeat(self, picture: Image) -> bool:
        """Video converted to a higher frame rate shows some frames twice."""
        changed = int(np.count_nonzero(cv2.absdiff(picture, self._last) > _CHANGED_ABOVE))
        # In a still scene nothing changes while the ball is hidden, and yet time passes.
        still_scene = self.beam.paths.unseen_for[0] > 0 and self._changed < 8 * self.diameter**2
        repeat = changed < _REPEAT_SHARE * self._changed and not still_scene
        if repeat and self._repeats < _MOST_REPEATS:
            self._repeats += 1
            return True
        self._repeats = 0
        self._changed = changed
        return False

    def _without(self, spots: Spots, taken: Array) -> Spots:
        """Leave out each spot that is on another target and nearer to it than to this ball."""
        if not len(taken):
            return spots
        to_others = np.linalg.norm(spots.centers[:, None] - taken, axis=-1).min(axis=1)
        to_own = np.linalg.norm(spots.centers - self.beam.paths.expected()[0], axis=1)
        free = to_others > np.minimum(to_own, 2 * self.diameter)
        return Spots(spots.centers[free], spots.log_odds[free])

    def _learn(self, picture: Image) -> None:
        paths = self.beam.paths
        if paths.unseen_for[0]:
            return
        if self.trail.clarities[-1] > _SURE_ABOVE:
            column, row = paths.places[0].astype(int)
            self._cue.learn(picture[row, column])
        if self.is_clear:
            self._cue.paint_out(paths.places[0])
