"""Deciding whether a small target is followed by its appearance or by its flight.

Appearance leads at first. When the target seems to have left its box, a flight is tried beside it
for a few frames. The flight takes over if it finds a clear, fast path from the box that the
appearance tracker is not following. Appearance takes over again if it finds the target, unless the
flight has been too fast for it ever to keep up. A large target never comes to any of this.
"""

import math

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.flight.flight import Flight
from tracker.tracking.flight.lookout import Departure, Lookout
from tracker.tracking.flight.paths import BROKEN_GAIN
from tracker.tracking.flight.reporting import FlightReporter, Reduction
from tracker.tracking.identity.claims import Claim, Sight
from tracker.tracking.identity.places import Size
from tracker.tracking.interface import Tracker
from tracker.tracking.recording import SwarmRecorder
from tracker.tracking.settings import AdaptiveSettings

_SMALL_PX = 42  # the geometric mean of a small box's sides is at most this
_SMALL_SHARE = 0.04  # or this share of the frame's diagonal
_MOST_ELONGATED = 2.0
_CONVINCING_GAIN = 7.0  # summed over a trial
_LEAST_SPEED = 0.3  # diameters a frame
# These five are in the box's sizes.
_LOOSE_BELOW = 0.45  # the ball's diameter
_SAME_WITHIN = 0.25
_APART_BEYOND = 0.8
_COMPANY_WITHIN = 2.0
_TOO_FAST_ABOVE = 0.8  # in each frame
# And these are in frames.
_SHORTEST_TRIAL = 5
_LONGEST_TRIAL = 14
_TOO_FAST_AFTER = 4
_HANDED_BACK_AFTER = 3


class FlightAwareTracker(Tracker):
    """An appearance tracker, for which a flight stands in while the target is too fast for it."""

    def __init__(self, by_appearance: Tracker, settings: AdaptiveSettings) -> None:
        self.by_appearance = by_appearance
        self._settings = settings

    def record_swarm(self) -> SwarmRecorder | None:
        return self.by_appearance.record_swarm()

    def turned_back(self) -> Tracker | None:
        """A flight revises its earlier frames by itself."""
        return None if self.flying else self.by_appearance.turned_back()

    def disown(self) -> bool:
        return self.by_appearance.disown()

    def _start(self, image: Image, box: Box) -> Estimate:
        return self._begin(image, self.by_appearance.init(image, box))

    def _search(self, image: Image, template: Image) -> Estimate:
        return self._begin(image, self.by_appearance.init_from_template(image, template))

    def _begin(self, image: Image, first: Estimate) -> Estimate:
        assert first.box
        self.flying = False
        self._flight: FlightReporter | None = None
        self._claims: list[Claim] = []
        self._frames = 0
        self._too_fast_frames = 0
        self._better_for = 0  # frames on which appearance has done better than the flight
        self._sure_since: Box | None = None  # where appearance last became sure, during a flight
        self._last_box: Box | None = first.box
        self._reduction = Reduction.suited_to(image, first.box)
        self._lookout: Lookout | None = None
        if self._settings.follow_flight and _is_small(first.box, image):
            self._lookout = Lookout(self._reduction.picture(image), self._reduction.box(first.box))
        return first

    def _claim(self, image: Image) -> list[Claim]:
        if self._uses_appearance:
            self._claims = self.by_appearance.claims(image)
        else:
            assert self._flight
            expected = self._flight.expected
            latest = self._flight.latest()
            sights = [Sight(expected, 1.0)] if latest.box else []
            self._claims = [
                Claim(expected, self._flight.diameter, Size(self._flight.extent), sights)
            ]
        return self._claims

    def _follow(self, image: Image) -> Estimate:
        if self._lookout is None:
            return self.by_appearance.update(image)
        self._frames += 1
        picture = self._reduction.picture(image)
        estimate = self.by_appearance.update(image) if self._uses_appearance else None
        others = self._others()
        taken = [other.position for other in others if other.is_target and other.granted]
        if self._flight:
            self._flight.advance(picture, taken)
        if estimate:
            box = estimate.box and self._reduction.box(estimate.box)
            departure = self._lookout.watch(picture, box, estimate)
            if not self.flying and self._is_in_company(others):
                self._flight = None
            elif departure and not self._flight:
                self._try_flight(departure, taken)
            if self._flight and self.flying:
                self._review_flight(self._flight, estimate)
            elif self._flight:
                self._review_trial(self._flight, estimate)
            self._last_box = estimate.box
        if self._flight and self.flying:
            return self._flight.report()
        assert estimate
        if self._flight and self._is_new and not estimate.box and self._flight.gains.sum() > 0:
            return self._flight.latest()
        return estimate

    @property
    def _uses_appearance(self) -> bool:
        return self._too_fast_frames < _TOO_FAST_AFTER

    @property
    def _is_new(self) -> bool:
        """Whether appearance has not yet had the time to show that it can follow this target."""
        return self._frames <= _SHORTEST_TRIAL

    def _others(self) -> list[Claim]:
        """The claims that this frame's own were settled with, if any."""
        others = self._claims[0].others if self._claims else []
        self._claims = []
        return others

    def _is_in_company(self, others: list[Claim]) -> bool:
        """Whether another target is close enough to be what disturbed a well followed one."""
        box = self._last_box
        if box is None or self._is_new:
            return False
        return any(other.distance_to(np.array(box.center)) < _COMPANY_WITHIN for other in others)

    def _try_flight(self, departure: Departure, taken: list[Array]) -> None:
        first, *later = departure.pictures
        flight = Flight.of_what_left(departure.box, first, later[-1])
        if flight is None:
            self._drop_flight()
            return
        size = self._reduction.factor * np.array(departure.box.size)
        self._flight = FlightReporter(flight, self._reduction, size, self._settings.uncertain_below)
        for picture in later:
            self._flight.advance(picture, taken)

    def _review_trial(self, flight: FlightReporter, by_appearance: Estimate) -> None:
        """Let the flight take over, go on trying it, or drop it."""
        gains = flight.gains
        too_fast = _TOO_FAST_ABOVE * flight.extent
        unbroken = gains.min(initial=0) > BROKEN_GAIN
        # Appearance may keep up with a fast ball until it bounces, so a clear flight stands by.
        standing_by = (
            flight.flight.is_clear and flight.sure_frames_above(too_fast) >= _TOO_FAST_AFTER
        )
        convincing = standing_by or (unbroken and gains.sum() >= _CONVINCING_GAIN)
        if self._is_new:  # appearance is then no more to be trusted than the flight
            convincing = gains.sum() >= _CONVINCING_GAIN / 3
        longest = _LONGEST_TRIAL if unbroken and gains.sum() > 0 else _SHORTEST_TRIAL
        if convincing and self._does_better(flight, by_appearance):
            self.flying = True
            self._sure_since = None
            self._too_fast_frames = flight.sure_frames_above(too_fast)
        elif flight.frames >= longest and not standing_by:
            self._drop_flight()

    def _does_better(self, flight: FlightReporter, by_appearance: Estimate) -> bool:
        ball = flight.latest().box
        box = by_appearance.box
        if ball is None or flight.speed < _LEAST_SPEED * flight.diameter:
            return False
        sure = by_appearance.status is Status.TRACKED
        if box is None or (self._is_new and not sure):
            return True
        distance = math.dist(ball.center, box.center) / flight.extent
        if distance < _SAME_WITHIN:
            return self._is_new and _is_loose(flight)
        step = math.dist(box.center, self._last_box.center) if self._last_box else 0.0
        following = sure and step > flight.speed / 2
        return distance > _APART_BEYOND and not following

    def _review_flight(self, flight: FlightReporter, by_appearance: Estimate) -> None:
        """Hand back if appearance is sure of the same thing, or of another while the flight is not.

        That other must be moving: it may only be the background, or a mark that looks like a ball.
        """
        self._too_fast_frames = flight.sure_frames_above(_TOO_FAST_ABOVE * flight.extent)
        box = by_appearance.box
        if box is None or by_appearance.status is not Status.TRACKED:
            self._sure_since = None
            self._better_for = 0
            return
        self._sure_since = self._sure_since or box
        ball = flight.latest()
        moving = math.dist(box.center, self._sure_since.center) > flight.extent
        better = moving and ball.status is not Status.TRACKED
        if ball.box and not _is_loose(flight):
            better |= math.dist(ball.box.center, box.center) < _SAME_WITHIN * flight.extent
        self._better_for = self._better_for + 1 if better else 0
        if self._better_for >= _HANDED_BACK_AFTER:
            self._drop_flight()

    def _drop_flight(self) -> None:
        assert self._lookout
        self._lookout.false_alarm()
        self._flight = None
        self.flying = False
        self._too_fast_frames = 0
        self._better_for = 0


def _is_loose(flight: FlightReporter) -> bool:
    return flight.diameter < _LOOSE_BELOW * flight.extent


def _is_small(box: Box, image: Image) -> bool:
    limit = max(_SMALL_PX, _SMALL_SHARE * math.hypot(*image.shape[:2]))
    compact = max(box.size) <= _MOST_ELONGATED * min(box.size)
    return compact and box.width * box.height <= limit**2
