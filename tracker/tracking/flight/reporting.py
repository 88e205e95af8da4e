"""A flight in the frame's own pixels, as estimates for the latest frame and for earlier ones."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.filtering.weights import normalise
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Revision, Status
from tracker.tracking.flight.flight import Flight
from tracker.tracking.flight.paths import BROKEN_GAIN, LAG, MOST_GAIN
from tracker.tracking.settings import AdaptiveSettings

_LONGEST_SIDE = 960  # of a reduced picture, in pixels
_LEAST_TARGET = 4  # but the box is left at least this wide
_REVISED = LAG - 8  # pictures; the oldest of a trail lack the frames before them
_CHANGED_CONFIDENCE = 0.02
_LEAST_SPEED = 0.3  # diameters a frame; most clutter only creeps
_RECENT = 4  # pictures
_CLEAR_ABOVE = 0.5
# The confidence at each clarity: on the tuning videos such a place was right at least this often.
_CLARITIES = (0.0, 0.85, 1.0)
_RIGHT_SHARES = (0.6, 0.85, 0.98)


@dataclass(frozen=True)
class Reduction:
    """Between the frame and the smaller picture that flight is followed in."""

    factor: int

    @classmethod
    def suited_to(cls, image: Image, box: Box) -> "Reduction":
        wanted = math.ceil(max(image.shape[:2]) / _LONGEST_SIDE)
        return cls(max(1, min(wanted, int(min(box.size) / _LEAST_TARGET))))

    def picture(self, image: Image) -> Image:
        """In YCrCb, and never the caller's own array."""
        if self.factor > 1:
            height, width = (side // self.factor for side in image.shape[:2])
            whole = image[: height * self.factor, : width * self.factor]
            image = cv2.resize(whole, (width, height), interpolation=cv2.INTER_AREA)
        return cv2.cvtColor(image, cv2.COLOR_BGR2YCrCb)

    def box(self, box: Box) -> Box:
        return Box(*(value / self.factor for value in box))


@dataclass
class _Entry:
    """One frame of the flight."""

    picture: int  # how many different pictures the flight had seen by then
    swarm: Estimate  # only its particles and weights count
    reported: Estimate | None = None


class FlightReporter:
    """It remembers what it has said of each frame, and revises what the best path has changed."""

    def __init__(
        self, flight: Flight, reduction: Reduction, size: Array, settings: AdaptiveSettings
    ) -> None:
        """Boxes have the (width, height) `size`."""
        self.flight = flight
        self._factor = reduction.factor * flight.coarseness
        self._size = size
        self._settings = settings
        self._pictures = 0
        self._entries: deque[_Entry] = deque()

    @property
    def velocity(self) -> Array:
        """In pixels a frame."""
        return self._factor * self.flight.beam.paths.velocities[0]

    @property
    def expected(self) -> Array:
        """The ball's (x, y) on the next frame."""
        return self._factor * self.flight.beam.paths.expected()[0]

    @property
    def gains(self) -> Array:
        """The best path's, on each picture since the flight began that is still remembered."""
        return self.flight.beam.paths.past_gains[0, LAG - min(self._pictures, LAG) :]

    @property
    def moves(self) -> bool:
        return math.hypot(*self.velocity) > _LEAST_SPEED * self._factor * self.flight.diameter

    @property
    def gain(self) -> float:
        """Up to 1: how clearly it has lately been seen to move."""
        return self.moves * float(self.gains[-_RECENT:].sum()) / (_RECENT * MOST_GAIN)

    @property
    def is_unbroken(self) -> bool:
        """Whether its path, as far back as it is remembered, has made no leap to something else."""
        return bool(self.gains.min(initial=0) > BROKEN_GAIN)

    def clear_steps_above(self, speed: float) -> int:
        """On how many recent pictures the ball clearly went faster, in the box's sizes a frame."""
        trail = self.flight.trail
        steps = self._factor * np.linalg.norm(np.diff(trail.places, axis=0), axis=1)
        is_fast = steps > speed * math.sqrt(self._size.prod())
        return int(np.count_nonzero(is_fast & (trail.clarities[1:] > _CLEAR_ABOVE)))

    def advance(self, picture: Image, taken: list[Array]) -> None:
        """`taken` are the places of other targets."""
        self._pictures += self.flight.advance(picture, np.reshape(taken, (-1, 2)) / self._factor)
        paths = self.flight.beam.paths
        corners = self._factor * paths.expected(0) - self._size / 2
        particles = np.hstack([corners, np.tile(self._size, (len(corners), 1))])
        swarm = Estimate(None, 0.0, Status.LOST, particles, normalise(paths.scores[None])[0])
        self._entries.append(_Entry(self._pictures, swarm))
        while self._entries[0].picture <= self._pictures - _REVISED:
            self._entries.popleft()

    def latest(self) -> Estimate:
        return self._estimate(self._entries[-1])

    def report(self) -> Estimate:
        """The latest estimate, with revisions of those that it has not given or would now change."""
        latest, *earlier = self._news(lambda _: True)
        return replace(latest.estimate, revisions=tuple(earlier))

    def gaps_filled(self, is_gap: Callable[[int], bool]) -> list[Revision]:
        """Revisions of only some frames, which `is_gap` chooses by how many updates ago they were."""
        return [each for each in self._news(is_gap) if each.estimate.box]

    def _news(self, is_wanted: Callable[[int], bool]) -> Iterator[Revision]:
        for age, entry in enumerate(reversed(self._entries)):
            estimate = self._estimate(entry)
            if is_wanted(age) and (entry.reported is None or _differ(estimate, entry.reported)):
                entry.reported = estimate
                yield Revision(age, estimate)

    def _estimate(self, entry: _Entry) -> Estimate:
        trail = self.flight.trail
        row = entry.picture - self._pictures - 1
        x, y = (self._factor * trail.places[row]).tolist()
        width, height = (self._factor * self.flight.beam.picture_size).tolist()
        confidence = float(np.interp(trail.clarities[row], _CLARITIES, _RIGHT_SHARES))
        is_in_view = 0 <= x <= width and 0 <= y <= height  # not so with NaN
        if not is_in_view or confidence < self._settings.lost_below:
            return entry.swarm
        status = Status.UNCERTAIN if confidence < self._settings.uncertain_below else Status.TRACKED
        swarm = entry.swarm
        return Estimate(
            Box.around((x, y), self._size), confidence, status, swarm.particles, swarm.weights
        )


def _differ(first: Estimate, second: Estimate) -> bool:
    moved = first.box != second.box or first.status != second.status
    return moved or abs(first.confidence - second.confidence) > _CHANGED_CONFIDENCE
