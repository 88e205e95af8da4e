"""Running several trackers in one pass over a video. It feeds the command line and the window."""

import logging
import os
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.tracking.boxes import Box, checked_box
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.interface import Tracker
from tracker.tracking.registry import TrackerSpec
from tracker.video.source import Frame, Video

_log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    estimate: Estimate
    seconds: float | None  # spent in `update`; None on the first frame and after a failure
    failure: str | None = None  # why the tracker stopped, on the frame where it did


class FrameResult(NamedTuple):
    frame: Frame
    outcomes: dict[str, Outcome]  # by tracker name


@dataclass
class _Runner:
    """One tracker. If it fails it reports `lost` from there on, and the others carry on."""

    spec: TrackerSpec
    target: Box | Image
    tracker: Tracker | None = None
    failed: bool = False

    def advance(self, frame: Frame) -> Outcome:
        lost = Estimate(None, 0.0, Status.LOST)
        if self.failed:
            return Outcome(lost, None)
        try:
            if self.tracker is None:
                self.tracker = self.spec.build()
                if isinstance(self.target, Box):
                    return Outcome(self.tracker.init(frame.image, self.target), None)
                return Outcome(self.tracker.init_from_template(frame.image, self.target), None)
            started = time.perf_counter()
            return Outcome(self.tracker.update(frame.image), time.perf_counter() - started)
        except Exception as error:
            _log.debug("%s failed", self.spec.name, exc_info=True)
            self.failed = True
            cause = str(error) if isinstance(error, InputError) else repr(error)
            return Outcome(lost, None, f"{self.spec.name} stopped at frame {frame.index}: {cause}")


def follow(
    video: Video, specs: Sequence[TrackerSpec], target: Box | Image, first_frame: int = 0
) -> Generator[FrameResult, None, None]:
    """Track from `first_frame` to the end, from a box or from a picture of the target.

    Each frame is decoded once, while the trackers work on the frame before it.
    """
    if not 0 <= first_frame < len(video):
        raise InputError(f"There is no frame {first_frame}; choose from 0 to {len(video) - 1}.")
    if isinstance(target, Box):
        checked_box(target, video.width, video.height)
    runners = [_Runner(spec, target) for spec in specs]
    frames = video.frames(first_frame)
    with ThreadPoolExecutor(min(len(runners) + 1, os.cpu_count() or 1), "tracking") as pool:
        frame = next(frames, None)
        while frame is not None:
            upcoming = pool.submit(next, frames, None)
            pending = {runner.spec.name: pool.submit(runner.advance, frame) for runner in runners}
            outcomes = {name: future.result() for name, future in pending.items()}
            if frame.index == first_frame and all(runner.failed for runner in runners):
                raise InputError(next(iter(outcomes.values())).failure)
            yield FrameResult(frame, outcomes)
            frame = upcoming.result()
