"""Moving spots as a source of one hypothesis: that a small target has flown out of its box.

Following spots costs as much as the rest of a frame. So a flight is started only when the target
seems to have left its box, and is dropped when it does no better than the cues.
"""

import math
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.flight.flight import Flight
from tracker.tracking.flight.lookout import Departure, Lookout
from tracker.tracking.flight.paths import BROKEN_GAIN, MOST_GAIN
from tracker.tracking.flight.reporting import FlightReporter, Reduction

_SMALL_PX = 42  # the geometric mean of a small box's sides is at most this
_SMALL_SHARE = 0.04  # or this share of the frame's diagonal
_LONGEST_SPOT = 2.0  # a side over the other
_LEAST_SPEED = 0.3  # diameters a frame; most clutter only creeps
_SLOW_BELOW = 0.3  # the box's sizes a frame
_TOO_FAST_ABOVE = 0.8  # likewise, for the cues to keep up
# These are in frames.
_RECENT = 4
_SHORTEST_TRIAL = 5
_LONGEST_TRIAL = 14


class Flown(NamedTuple):
    """What the flight says of one frame."""

    center: Array  # (x, y): where the ball is, or else is expected
    velocity: Array  # in pixels a frame
    is_seen: bool
    unexplained: float  # the chance that it has leapt to something else on the way
    features: dict[str, float]


def can_fly(box: Box, image: Image) -> bool:
    """Whether a target is small and round enough to be a spot."""
    limit = max(_SMALL_PX, _SMALL_SHARE * math.hypot(*image.shape[:2]))
    compact = max(box.size) <= _LONGEST_SPOT * min(box.size)
    return compact and box.width * box.height <= limit**2


class FlightSource:
    """On each frame call `propose`, and then `review` with what the tracker made of it."""

    def __init__(self, image: Image, box: Box, sure_above: float) -> None:
        self.flight: FlightReporter | None = None
        self._sure_above = sure_above
        self._reduction = Reduction.suited_to(image, box)
        self._picture = self._reduction.picture(image)
        self._lookout = Lookout(self._picture, self._reduction.box(box))
        self._last_sure: Box | None = box
        self._slow_way = np.zeros(2)  # how far the cues have followed it at a slow pace, in sizes
        self._has_led = False
        self._promises = False
        self._idle_for = 0  # frames on which the flight was of no use
        self._too_fast = 0.0  # how surely the ball has been too fast for the cues

    def start_over(self) -> None:
        """No flight crosses a cut."""
        self.flight = None
        self._lookout.forget()

    def propose(self, image: Image, taken: list[Array], cues_speed: float) -> Flown | None:
        """`taken` are other targets' places, and `cues_speed` is that of what the cues follow."""
        self._picture = self._reduction.picture(image)
        flight = self.flight
        if flight is None:
            return None
        flight.advance(self._picture, taken)
        fast_frames = flight.sure_frames_above(_TOO_FAST_ABOVE * flight.extent)
        self._too_fast = max(self._too_fast, min(fast_frames / _RECENT, 1.0))
        speed = math.hypot(*flight.velocity)
        moves = speed > _LEAST_SPEED * flight.diameter
        gain = max(flight.gains[-_RECENT:].sum() / (_RECENT * MOST_GAIN), 0.0) if moves else 0.0
        escape = max(1 - 2 * cues_speed / speed, 0.0) if moves and _is_unbroken(flight) else 0.0
        self._promises = escape > 0 and flight.gains.sum() > 0
        features = {
            "flight": 1.0,
            "flight_gain": gain,
            "too_fast": self._too_fast,
            "escape": escape * gain,
        }
        features["flight_of_the_slow"] = self._is_slow
        box = flight.latest().box
        if not (self._too_fast or (box and moves)):
            return None  # nothing has flown yet
        center = np.array(box.center) if box else flight.expected
        # What the cues have followed at a slow pace is no likelier to fly than to have been mistaken.
        leap = self._is_slow if _is_unbroken(flight) else 1.0
        unexplained = leap * (1 - self._too_fast)
        return Flown(center, flight.velocity, box is not None, unexplained, features)

    def review(self, by_cues: Estimate | None, is_seen: bool, taken: list[Array]) -> None:
        """Start a flight, or drop one. `by_cues` is the frame's estimate, unless the flight led.

        `is_seen` is whether the cues answer well there, however sure they are of what it is.
        """
        sure = by_cues.box if by_cues and by_cues.status is Status.TRACKED else None
        is_sure = sure is not None
        self._measure_pace(sure)
        departure = self._lookout.watch(self._picture, sure and self._reduction.box(sure))
        if self.flight is None:
            if departure and not ((is_sure or is_seen) and self._is_slow == 1):
                self._start(departure, taken)
            return
        self._has_led |= by_cues is None
        may_be_needed = not is_sure and (self._has_led or self._is_slow < 1)
        self._idle_for = 0 if may_be_needed else self._idle_for + 1
        is_wanted = self._promises or self._too_fast > 0 or not is_sure
        if self._idle_for >= (_LONGEST_TRIAL if is_wanted else _SHORTEST_TRIAL):
            self._lookout.false_alarm()
            self.flight = None

    @property
    def _is_slow(self) -> float:
        """From 0 to 1: how well the cues have shown that they follow it, and not its background."""
        return min(math.hypot(*self._slow_way), 1.0)

    def _measure_pace(self, sure: Box | None) -> None:
        last, self._last_sure = self._last_sure, sure
        if last and sure and self._is_slow < 1:
            step = np.subtract(sure.center, last.center) / math.sqrt(sure.width * sure.height)
            if math.hypot(*step) < _SLOW_BELOW:
                self._slow_way += step

    def _start(self, departure: Departure, taken: list[Array]) -> None:
        first, *later = departure.pictures
        flight = Flight.of_what_left(departure.box, first, later[-1])
        if flight is None:
            self._lookout.false_alarm()
            return
        size = self._reduction.factor * np.array(departure.box.size)
        self.flight = FlightReporter(flight, self._reduction, size, self._sure_above)
        for picture in later:
            self.flight.advance(picture, taken)
        self._has_led = False
        self._idle_for = len(later)
        self._too_fast = 0.0


def _is_unbroken(flight: FlightReporter) -> bool:
    """Whether its path, as far back as it is remembered, has made no leap to something else."""
    return bool(flight.gains.min(initial=0) > BROKEN_GAIN)
