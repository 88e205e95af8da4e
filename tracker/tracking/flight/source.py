"""Following a small target by its motion, when it has flown out of its box.

Following spots costs as much as the rest of a frame. So a flight is started only when the target
seems to have left its box, and is dropped when it does no better than the cues.
"""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.boxes import Box, iou
from tracker.tracking.estimate import HORIZON, Estimate, Status
from tracker.tracking.flight.flight import Flight
from tracker.tracking.flight.lookout import Departure, Lookout
from tracker.tracking.flight.parameters import FlightParameters
from tracker.tracking.flight.reporting import FlightReporter, Reduction
from tracker.tracking.interface import STEP_S, Moment
from tracker.tracking.settings import AdaptiveSettings

_SMALL_PX = 42  # the geometric mean of a small box's sides is at most this
_SMALL_SHARE = 0.04  # or this share of the frame's diagonal
_LONGEST_SPOT = 2.0  # a side over the other
_AGREE_ABOVE = 0.25  # IoU
_PROOF = 4  # clear steps that were too fast for the cues, for the flight to go on alone


class Course(NamedTuple):
    """Where the flight has the ball."""

    place: Array  # (x, y); where it is expected, if it is not seen
    velocity: Array  # in pixels a second


def can_fly(box: Box, image: Image) -> bool:
    """Whether a target is small and round enough to be a spot."""
    limit = max(_SMALL_PX, _SMALL_SHARE * math.hypot(*image.shape[:2]))
    compact = max(box.size) <= _LONGEST_SPOT * min(box.size)
    return compact and box.width * box.height <= limit**2


@dataclass
class _Trial:
    """A flight, and how it has done against the cues."""

    flight: FlightReporter
    idle_s: float  # since it began, or last led
    fast_steps: int = 0  # the most that its path has had
    has_promised: bool = False  # it was seen to fly where the cues did not follow
    cues_have_slipped: bool = False


class FlightSource:
    """On each frame call `offer`, and then `review` with what the cues made of it."""

    def __init__(
        self, image: Image, box: Box, settings: AdaptiveSettings, parameters: FlightParameters
    ) -> None:
        self.course: Course | None = None  # if the flight gave the latest estimate
        self._extent = math.sqrt(box.width * box.height)
        self._settings = settings
        self._parameters = parameters
        self._reduction = Reduction.suited_to(image, box)
        self._picture = self._reduction.picture(image)
        self._lookout = Lookout(self._picture, self._reduction.box(box), parameters)
        self._trial: _Trial | None = None
        self._elapsed_s = STEP_S
        self._taken: list[Array] = []  # other targets' places
        self._last_box: Box | None = box  # the cues', unless the flight led
        self._statuses: deque[Status] = deque([Status.MANUAL] * HORIZON, maxlen=HORIZON)

    def offer(self, moment: Moment, is_cut: bool) -> bool:
        """Take in a frame. True if the ball is too fast for the cues, which then need not look."""
        if is_cut:
            self._trial = None
            self._lookout.forget()
        if self._reduction not in moment.crops:  # once for all the small targets of a run
            moment.crops[self._reduction] = self._reduction.picture(moment.image)
        self._picture = moment.crops[self._reduction]
        self._elapsed_s = moment.elapsed_s
        self._taken = [
            each.box.center + moment.elapsed_s * each.velocity
            for each in moment.neighbours.values()
        ]
        if self._trial is None:
            return False
        self._advance(self._trial, self._picture)
        return self._trial.fast_steps >= _PROOF

    def review(self, by_cues: Estimate, share: float) -> Estimate:
        """The frame's estimate: the cues', or the flight's where that has the better case.

        `share` is the cues' response at their box, over its usual one.
        """
        held = by_cues.box if share > self._parameters.held_above else None
        self._statuses.append(by_cues.status)
        departure = self._lookout.watch(
            self._picture, held and self._reduction.box(held), self._elapsed_s
        )
        if departure and self._trial is None:
            self._trial = self._started(departure)
        estimate, self.course = (
            self._judged(self._trial, by_cues, held) if self._trial else (by_cues, None)
        )
        self._last_box = None if self.course else by_cues.box
        return estimate

    def _judged(
        self, trial: _Trial, by_cues: Estimate, held: Box | None
    ) -> tuple[Estimate, Course | None]:
        p, flight = self._parameters, trial.flight
        ball = flight.latest().box
        agrees = bool(held and ball and iou(np.array(held), np.array(ball)) > _AGREE_ABOVE)
        is_sure = held is not None and by_cues.status is Status.TRACKED
        trial.cues_have_slipped |= held is None
        trial.has_promised |= trial.fast_steps > 0 or (
            not agrees and flight.gain > p.beats_doubt_above
        )
        has_flown = trial.fast_steps > 0 or (ball is not None and flight.moves)
        if trial.fast_steps >= _PROOF or (
            has_flown and not agrees and self._prevails(trial, by_cues, is_sure)
        ):
            trial.idle_s = 0.0
            place = np.array(ball.center) if ball else flight.expected
            return flight.report(), Course(place, flight.velocity / self._elapsed_s)
        trial.idle_s += self._elapsed_s
        if trial.idle_s > (p.patience_s if trial.has_promised or not held else p.trial_s):
            self._trial = None
            self._lookout.false_alarm()
        if agrees and is_sure:
            gaps = flight.gaps_filled(self._was_doubted)
            return replace(by_cues, revisions=(*by_cues.revisions, *gaps)), None
        return by_cues, None

    def _prevails(self, trial: _Trial, by_cues: Estimate, is_sure: bool) -> bool:
        """Over cues that have lost the target, or have it elsewhere."""
        p, flight, slowness = self._parameters, trial.flight, self._lookout.slowness
        if any(math.dist(each, flight.expected) < self._extent for each in self._taken):
            return self.course is not None  # it may be that other target
        if not is_sure:
            against = 1 + slowness + by_cues.confidence
            is_credible = flight.is_unbroken or slowness < 1  # a walker that hides has not leapt
            gains = is_credible and flight.gain > p.beats_doubt_above * against
            return self.course is not None or gains
        # A loose box goes on matching the ground. The ball must outrun it, by a path that has
        # not leapt to something else, unless the cues may have done that too.
        before, now = self._last_box, by_cues.box
        step = math.dist(before.center, now.center) if before and now else 0.0
        outruns = math.hypot(*flight.velocity) > p.outruns_by * step
        is_credible = flight.is_unbroken or (trial.cues_have_slipped and slowness < 1)
        return outruns and is_credible and flight.gain > p.beats_hold_above

    def _started(self, departure: Departure) -> _Trial | None:
        first, *later = departure.pictures
        flight = Flight.of_what_left(departure.box, first, later[-1])
        if flight is None:
            self._lookout.false_alarm()
            return None
        size = self._reduction.factor * np.array(departure.box.size)
        reporter = FlightReporter(flight, self._reduction, size, self._settings)
        trial = _Trial(reporter, (len(later) - 1) * self._elapsed_s)
        for picture in later:
            self._advance(trial, picture)
        return trial

    def _advance(self, trial: _Trial, picture: Image) -> None:
        trial.flight.advance(picture, self._taken)
        steps = trial.flight.clear_steps_above(self._parameters.too_fast_above)
        trial.fast_steps = max(trial.fast_steps, steps)

    def _was_doubted(self, updates_ago: int) -> bool:
        return self._statuses[-1 - updates_ago] is not Status.TRACKED
