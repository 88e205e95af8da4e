"""One leg's tracker, fed one frame at a time."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.base.stopwatch import working_seconds
from tracker.running.legs import Leg, Outcome
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.interface import STEP_S, Moment, Neighbour, Tracker, tracked_gap
from tracker.video.cuts import Change
from tracker.video.source import Frame

_MEMORY = 0.1  # the share of each frame in a tracker's usual time
_log = logging.getLogger(__name__)


class Runner:
    """A leg under way. If its tracker fails it reports `lost` from there on; others carry on."""

    def __init__(self, leg: Leg, times_s: Array) -> None:
        """`times_s` are those of all the video's frames."""
        self.leg = leg
        gaps_s = np.abs(np.diff(times_s[leg.frames]))
        self._usual_gap_s = float(np.median(gaps_s)) if len(gaps_s) else STEP_S
        self._previous_s = 0.0
        self.done = 0  # how many of the leg's frames it has seen
        self.cuts_crossed = 0
        self.tracker: Tracker | None = None
        self.usual_seconds = 0.0  # a running mean of its time on a frame
        self.previous: int | None = None  # the frame that it saw last
        self._failed = False
        self._unreported: str | None = None

    def as_neighbour(self) -> Neighbour | None:
        return self.tracker.as_neighbour() if self.tracker and not self._failed else None

    def advance(
        self,
        frame: Frame,
        change: Change | None = None,
        crops: dict[Any, Any] | None = None,
        neighbours: Mapping[int, Neighbour] | None = None,
    ) -> Outcome:
        """The other arguments are what a pass shares among its trackers; see `Moment`."""
        outcome = None
        if not self._failed:
            with contained([self], frame):
                if self.tracker is None:
                    outcome = Outcome(self.leg, self._start(frame.image), self.previous)
                else:
                    change = change and self._as_the_user_says(change)
                    self.cuts_crossed += bool(change and change.is_cut)
                    shared = change, {} if crops is None else crops, neighbours or {}
                    moment = Moment(frame.image, self.elapsed_s(frame), *shared)
                    outcome = self._update(self.tracker, moment, frame.index)
        lost = Outcome(self.leg, Estimate(None, 0.0, Status.LOST), self.previous)
        self.previous, self._previous_s = frame.index, frame.time_s
        self.done += 1
        return outcome or self.with_failure(lost)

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

    def elapsed_s(self, frame: Frame) -> float:
        return tracked_gap(abs(frame.time_s - self._previous_s), self._usual_gap_s)

    def _update(self, tracker: Tracker, moment: Moment, frame: int) -> Outcome:
        recorder = tracker.record_swarm() if frame == self.leg.recorded_at else None
        started = working_seconds()
        estimate = tracker.advance(moment)
        seconds = working_seconds() - started
        self.usual_seconds += _MEMORY * (seconds - self.usual_seconds)
        swarm = recorder.record() if recorder else None
        return Outcome(self.leg, estimate, self.previous, seconds, swarm=swarm)


@contextmanager
def contained(runners: Iterable[Runner], frame: Frame) -> Iterator[None]:
    """An error in the block stops these runners, and no others."""
    try:
        yield
    except Exception as error:
        for runner in runners:
            runner.stop(frame, error)
