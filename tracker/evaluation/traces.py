"""Running many trackers or seeds in one pass over a video, and keeping what each reports."""

import math
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import cache
from typing import TypeVar

import numpy as np

from tracker.base.errors import InputError
from tracker.running.legs import Leg, Outcome
from tracker.running.run import follow
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.warmup import compile_tracker
from tracker.video.source import Video

Item = TypeVar("Item")
MOST_AT_ONCE = 32  # runs in one pass, each of which holds a tracker in memory


class Trace:
    """What one leg reports. Rows count along the leg."""

    def __init__(self, leg: Leg) -> None:
        self.leg = leg
        self.boxes = np.full((len(leg.frames), 4), np.nan)
        self.statuses = [Status.LOST] * len(leg.frames)
        self.seconds: list[float] = []  # of CPU time, for each update
        self.evaluations: list[float] = []  # of the likelihood, for each update that counts them
        self.failure: str | None = None
        self.done = 0  # rows

    def add(self, outcome: Outcome) -> None:
        self.failure = self.failure or outcome.failure
        if outcome.seconds is not None:
            self.seconds.append(outcome.seconds)
            if outcome.estimate.evaluations is not None:
                self.evaluations.append(outcome.estimate.evaluations)
        self._put(self.done, outcome.estimate)
        self.done += 1

    def revise(self, frame: int, estimate: Estimate) -> None:
        frames = self.leg.frames
        self._put(int(np.flatnonzero(frames[: self.done] == frame)[0]), estimate)

    def _put(self, row: int, estimate: Estimate) -> None:
        self.boxes[row] = estimate.box or np.nan
        self.statuses[row] = estimate.status


def fill(video: Video, traces: Sequence[Trace]) -> Generator[int, None, None]:
    """Run their legs, which know nothing of each other. After each frame, yield the rows added."""
    by_leg = {trace.leg: trace for trace in traces}
    for leg in by_leg:
        _compile_once(leg.spec.name, leg.spec.preset)
    try:
        with closing(follow(video, list(by_leg))) as results:
            for result in results:
                for outcome in result.outcomes:
                    by_leg[outcome.leg].add(outcome)
                for leg, frame, estimate in result.revisions:
                    by_leg[leg].revise(frame, estimate)
                yield len(result.outcomes)
    except InputError as error:
        if any(trace.done for trace in traces):  # the video's fault: a tracker's is a failure
            raise
        for trace in traces:
            trace.failure = str(error)


def dealt(runs: Sequence[Item], workers: int) -> list[Sequence[Item]]:
    """The fewest batches that fit in memory and keep the workers equally busy.

    The first run of a batch meets each frame cold and is timed as slower, so they start apart.
    """
    count = workers * math.ceil(len(runs) / (workers * MOST_AT_ONCE))
    batches = [runs[first::count] for first in range(min(count, len(runs)))]
    turns = [place * len(batch) // len(batches) for place, batch in enumerate(batches)]
    return [[*batch[turn:], *batch[:turn]] for batch, turn in zip(batches, turns, strict=True)]


def mean_of(values: Sequence[float]) -> float | None:
    """None if there are none."""
    return sum(values) / len(values) if values else None


@cache
def _compile_once(name: str, preset: str) -> None:
    """So that compiling is not timed."""
    compile_tracker(name, preset)
