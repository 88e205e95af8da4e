"""One leg's tracker, fed one frame at a time."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.base.stopwatch import working_seconds
from tracker.running.legs import Leg, Outcome
from tracker.tracking.boxes import Box
from tracker.tracking.claims import Claim
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.interface import SharedFrame, Tracker
from tracker.tracking.recording import SwarmRecorder
from tracker.video.cuts import Change
from tracker.video.source import Frame

_MEMORY = 0.1  # the share of each frame in a tracker's usual time
_GAP_RANGE = 0.25, 4  # a longer gap is mostly a pause in the recording, with no motion in it
_log = logging.getLogger(__name__)


class Runner:
    """A leg under way. If its tracker fails it reports `lost` from there on; others carry on."""

    def __init__(self, leg: Leg, times_s: Array) -> None:
        """`times_s` are those of all the video's frames."""
        self.leg = leg
        self._gaps = _relative_gaps(times_s[leg.frames])
        self.done = 0  # how many of the leg's frames it has seen
        self.cuts_crossed = 0
        self.tracker: Tracker | None = None
        self.usual_seconds = 0.0  # a running mean of its time on a frame
        self.previous: int | None = None  # the frame that it saw last
        self._recorder: SwarmRecorder | None = None
        self._failed = False
        self._unreported: str | None = None
        self._claiming_seconds = 0.0

    def claim(self, frame: Frame, change: Change, crops: dict[Any, Any]) -> Claim | None:
        """To be settled with other targets' before `advance` is given the same frame."""
        with contained([self], frame):
            if self.tracker and not self._failed:
                self._record_if_due(self.tracker, frame)
                started = working_seconds()
                elapsed = float(self._gaps[self.done - 1])
                change = self._as_the_user_says(change)
                self.cuts_crossed += change.is_cut
                claim = self.tracker.claim(SharedFrame(frame.image, change, elapsed, crops))
                self._claiming_seconds = working_seconds() - started
                return claim
        return None

    def advance(self, frame: Frame) -> Outcome:
        previous = self.previous
        self.previous = frame.index
        self.done += 1
        if not self._failed:
            with contained([self], frame):
                if self.tracker is None:
                    return Outcome(self.leg, self._start(frame.image), previous)
                return self._update(self.tracker, frame, previous)
        return self.with_failure(Outcome(self.leg, Estimate(None, 0.0, Status.LOST), previous))

    def stop(self, frame: Frame, error: Exception) -> None:
        """Give the tracker up. Only its first error is reported."""
        _log.debug("%s failed", self.leg.spec.name, exc_info=error)
        if not self._failed:
            cause = str(error) if isinstance(error, InputError) else repr(error)
            self._unreported = f"{self.leg.spec.name} stopped at frame {frame.index}: {cause}"
        self._failed = True

    def with_failure(self, outcome: Outcome) -> Outcome:
        """The outcome, and in it the reason why the tracker stopped, if none has told it yet."""
        failure, self._unreported = self._unreported, None
        return outcome._replace(failure=failure) if failure else outcome

    def _as_the_user_says(self, change: Change) -> Change:
        earlier, later = sorted(self.leg.frames[self.done - 1 : self.done + 1])
        if self.leg.backwards:
            later += change.mixed
        else:
            earlier -= change.mixed
        said = [is_cut for first, is_cut in self.leg.cuts.items() if earlier < first <= later]
        if not said or (change.mixed and any(said)):
            return change
        return replace(change, is_cut=any(said))

    def _start(self, image: Image) -> Estimate:
        self.tracker = self.leg.spec.build()
        if isinstance(self.leg.start, Box):
            mask = self.leg.outline.mask() if self.leg.outline else None
            return self.tracker.init(image, self.leg.start, mask)
        return self.tracker.init_from_template(image, self.leg.start)

    def _record_if_due(self, tracker: Tracker, frame: Frame) -> None:
        if frame.index == self.leg.recorded_at and self._recorder is None:
            self._recorder = tracker.record_swarm()

    def _update(self, tracker: Tracker, frame: Frame, previous: int | None) -> Outcome:
        self._record_if_due(tracker, frame)
        started = working_seconds()
        estimate = tracker.update(frame.image)
        seconds = working_seconds() - started + self._claiming_seconds
        self._claiming_seconds = 0.0
        self.usual_seconds += _MEMORY * (seconds - self.usual_seconds)
        recorder, self._recorder = self._recorder, None
        swarm = recorder.record() if recorder else None
        return Outcome(self.leg, estimate, previous, seconds, swarm=swarm)


def _relative_gaps(times_s: Array) -> Array:
    """Each gap over the usual one, to the nearest quarter, so that a clock's rounding is none."""
    gaps = np.abs(np.diff(times_s))
    usual = np.median(gaps) if len(gaps) else 1.0
    return np.clip(np.round(4 * gaps / usual) / 4, *_GAP_RANGE)


@contextmanager
def contained(runners: Iterable[Runner], frame: Frame) -> Iterator[None]:
    """An error in the block stops these runners, and no others."""
    try:
        yield
    except Exception as error:
        for runner in runners:
            runner.stop(frame, error)
