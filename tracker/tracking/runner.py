"""One leg's tracker, fed one frame at a time."""

import logging
import os
import time
from contextlib import suppress

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.identity.claims import Claim
from tracker.tracking.interface import Tracker
from tracker.tracking.legs import Leg, Outcome
from tracker.video.source import Frame

# Trackers run side by side, so each is charged only its own thread's time, except on Windows,
# where that clock ticks too slowly.
_clock = time.perf_counter if os.name == "nt" else time.thread_time
_MEMORY = 0.1  # the share of each frame in a tracker's usual time
_log = logging.getLogger(__name__)


class Runner:
    """A leg under way. If its tracker fails it reports `lost` from there on; others carry on."""

    def __init__(self, leg: Leg) -> None:
        self.leg = leg
        self.done = 0  # how many of the leg's frames it has seen
        self.tracker: Tracker | None = None
        self.usual_seconds = 0.0  # a running mean of its time on a frame
        self._previous: int | None = None
        self._failed = False
        self._claiming_seconds = 0.0

    def claims(self, frame: Frame) -> list[Claim]:
        """To be settled with other targets' before `advance` is given the same frame."""
        if self.tracker is None or self._failed:
            return []
        started = _clock()
        with suppress(Exception):  # `advance` meets it again, and reports it
            claims = self.tracker.claims(frame.image)
            self._claiming_seconds = _clock() - started
            return claims
        return []

    def advance(self, frame: Frame) -> Outcome:
        previous = self._previous
        self._previous = frame.index
        self.done += 1
        lost = Outcome(self.leg, Estimate(None, 0.0, Status.LOST), previous)
        if self._failed:
            return lost
        try:
            if self.tracker is None:
                return Outcome(self.leg, self._start(frame.image), previous)
            return self._update(self.tracker, frame, previous)
        except Exception as error:
            _log.debug("%s failed", self.leg.spec.name, exc_info=True)
            self._failed = True
            cause = str(error) if isinstance(error, InputError) else repr(error)
            failure = f"{self.leg.spec.name} stopped at frame {frame.index}: {cause}"
            return lost._replace(failure=failure)

    def _start(self, image: Image) -> Estimate:
        self.tracker = self.leg.spec.build()
        if isinstance(self.leg.start, Box):
            return self.tracker.init(image, self.leg.start)
        return self.tracker.init_from_template(image, self.leg.start)

    def _update(self, tracker: Tracker, frame: Frame, previous: int | None) -> Outcome:
        recorder = tracker.record_swarm() if frame.index == self.leg.recorded_at else None
        started = _clock()
        estimate = tracker.update(frame.image)
        seconds = _clock() - started + self._claiming_seconds
        self._claiming_seconds = 0.0
        self.usual_seconds += _MEMORY * (seconds - self.usual_seconds)
        swarm = recorder.record() if recorder else None
        return Outcome(self.leg, estimate, previous, seconds, swarm=swarm)
