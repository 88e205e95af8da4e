"""One tracker's pass over one annotated sequence, tracked as the command line and the window do."""

from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.evaluation.corrections import needs_correction
from tracker.evaluation.scores import Score, score
from tracker.evaluation.sequences import Sequence
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status
from tracker.tracking.legs import FrameResult, Leg
from tracker.tracking.registry import TrackerSpec
from tracker.tracking.run import follow
from tracker.tracking.warmup import compile_tracker
from tracker.video.opening import open_video
from tracker.video.source import Video


@dataclass(frozen=True)
class Pass:
    """How well, and how fast, one tracker with one seed followed one sequence."""

    sequence: str
    spec: TrackerSpec
    score: Score
    updates: int
    seconds: float  # of CPU time in `update`, on one thread
    warnings: list[str]


class Attempt:
    """A run from one true box. Rows count from its first frame."""

    def __init__(self, spec: TrackerSpec, frames: range, truth: Array) -> None:
        """`truth` (frames, 4) starts with the box that the tracker is given."""
        self._leg = Leg(0, spec, Box(*truth[0].tolist()), np.array(frames))
        self._frames = frames
        self._truth = truth
        self.boxes = np.full_like(truth, np.nan)
        self.boxes[0] = truth[0]
        self.statuses = [Status.MANUAL] + [Status.LOST] * (len(truth) - 1)
        self.seconds: list[float] = []
        self.failure: str | None = None
        self.corrected_at: int | None = None  # the first row on which a user would redraw the box

    def run(self, video: Video, until_corrected: bool = False) -> None:
        frame_size = video.width, video.height
        try:
            with closing(follow(video, [self._leg])) as results:
                for seen, result in enumerate(results, start=1):
                    self._record(result)
                    watched = self.boxes[:seen], self._truth[:seen]
                    if self.corrected_at is None and needs_correction(*watched, frame_size):
                        self.corrected_at = seen - 1
                        if until_corrected:
                            return
        except InputError as error:
            if self.seconds:  # the video's fault, since a tracker's comes as a failure
                raise
            self.failure = str(error)

    def _record(self, result: FrameResult) -> None:
        (outcome,) = result.outcomes
        self.failure = self.failure or outcome.failure
        if outcome.seconds is not None:
            self.seconds.append(outcome.seconds)
        estimates = {each.frame: each.estimate for each in result.revisions}
        for frame, estimate in {result.frame.index: outcome.estimate, **estimates}.items():
            row = self._frames.index(frame)
            self.boxes[row] = estimate.box or np.nan
            self.statuses[row] = estimate.status


def run_pass(sequence: Sequence, spec: TrackerSpec, with_corrections: bool = True) -> Pass:
    """Start from the first true box, which counts as a result; the tracker sees no other.

    The corrections are counted in further runs, which add nothing to the other figures.
    """
    annotated = sequence.truth()
    start = sequence.start(annotated)
    truth = annotated[start:]
    warnings = []
    _compile_once(spec.name, spec.preset)
    with open_video(sequence.video) as video:
        frames = sequence.frames(len(video), len(annotated))
        if len(frames) < len(video):
            warnings.append(
                f"{sequence.name} has boxes for frames {frames[0]} to {frames[-1]} only."
            )
        attempt = Attempt(spec, frames[start:], truth)
        attempt.run(video)
        if attempt.failure:
            warnings.append(f"{spec.name} is scored as lost on {sequence.name}: {attempt.failure}")
        scored = score(attempt.boxes, truth, attempt.statuses)
        if with_corrections:
            corrections = _count_corrections(video, spec, frames[start:], truth, attempt)
            scored = replace(scored, corrections_made=corrections)
    return Pass(sequence.name, spec, scored, len(attempt.seconds), sum(attempt.seconds), warnings)


def _count_corrections(
    video: Video, spec: TrackerSpec, frames: range, truth: Array, attempt: Attempt
) -> int:
    corrections = 0
    while attempt.corrected_at is not None:
        corrections += 1
        frames = frames[attempt.corrected_at :]
        truth = truth[attempt.corrected_at :]
        attempt = Attempt(spec, frames, truth)
        attempt.run(video, until_corrected=True)
    return corrections


@cache
def _compile_once(name: str, preset: str) -> None:
    """So that compiling is not timed."""
    compile_tracker(name, preset)
