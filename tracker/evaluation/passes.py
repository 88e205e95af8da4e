"""Trackers' passes over one annotated sequence, tracked as the command line and the window do."""

from collections import abc
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from tracker.base.arrays import Array
from tracker.evaluation.corrections import needs_correction
from tracker.evaluation.replay import Replay
from tracker.evaluation.scores import Score, mean_score, score
from tracker.evaluation.sequences import Sequence
from tracker.evaluation.starts import Starts
from tracker.evaluation.traces import Trace, fill, mean_of
from tracker.running.legs import Leg
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status
from tracker.tracking.registry import TrackerSpec
from tracker.video.opening import open_video
from tracker.video.source import Video


@dataclass(frozen=True)
class Pass:
    """How well, and how fast, one tracker with one seed followed one sequence, over all its starts."""

    sequence: str
    spec: TrackerSpec
    score: Score  # the mean of the runs
    updates: int
    seconds: float  # of CPU time in `update`, on one thread
    warnings: list[str]
    evaluations: float | None = None  # of the likelihood in a frame, if the tracker counts them


class Attempt(Trace):
    """A run from one true box, which a simulated user watches."""

    def __init__(self, spec: TrackerSpec, frames: range | Array, truth: Array) -> None:
        """`truth` (frames, 4) starts with the box that the tracker is given."""
        super().__init__(Leg(0, spec, Box(*truth[0].tolist()), np.array(frames)))
        self._frames = frames
        self._truth = truth
        self.corrected_at: int | None = None  # the first row on which the user redraws the box

    def watch(self, video: Video) -> None:
        """After each frame, since the user does not see what hindsight will make of it."""
        seen = self.boxes[: self.done], self._truth[: self.done]
        has_started = bool(self.seconds)  # redrawing would not help a tracker that cannot start
        if (
            has_started
            and self.corrected_at is None
            and needs_correction(*seen, (video.width, video.height))
        ):
            self.corrected_at = self.done - 1

    def scored(self, video: Video) -> Score:
        """Of this finished attempt."""
        self.boxes[0] = self._truth[0]  # even for a tracker that could not start from it
        self.statuses[0] = Status.MANUAL
        own = score(self.boxes, self._truth, self.statuses)
        return replace(own, corrections_made=self.corrections(video))

    def corrections(self, video: Video) -> int:
        """How often the user redraws the box, from this finished attempt to the last frame."""
        attempt = self
        count = 0
        while (row := attempt.corrected_at) is not None:
            count += 1
            attempt = Attempt(self.leg.spec, attempt._frames[row:], attempt._truth[row:])
            with closing(fill(video, [attempt])) as steps:
                for _ in steps:
                    attempt.watch(video)
                    if attempt.corrected_at is not None:
                        break
        return count


def run_pass(
    sequence: Sequence,
    spec: TrackerSpec,
    with_corrections: bool = True,
    starts: Starts = Starts.FIRST,
) -> Pass:
    """Each run starts from a true box, which counts as a result; the tracker sees no other.

    The corrections are counted in further runs, which add nothing to the other figures.
    """
    (only,) = run_passes(sequence, [spec], with_corrections, starts)
    return only


def run_passes(
    sequence: Sequence,
    specs: abc.Sequence[TrackerSpec],
    with_corrections: bool = True,
    starts: Starts = Starts.FIRST,
) -> list[Pass]:
    """What `run_pass` gives for each. They share the decoding of the video."""
    truth = sequence.truth()
    source = open_video(sequence.video)
    with Replay(source) if with_corrections or starts is Starts.SEVERAL else source as video:
        frames = sequence.frames(len(video), len(truth))
        by_start = []
        for rows in sequence.runs(truth, starts, (video.width, video.height)):
            attempts = [Attempt(spec, np.array(frames)[rows], truth[rows]) for spec in specs]
            for _ in fill(video, attempts):
                for attempt in attempts if with_corrections else []:
                    attempt.watch(video)
            by_start.append(attempts)
        partly = f"{sequence.name} has boxes for frames {frames[0]} to {frames[-1]} only."
        warnings = [partly] if len(frames) < len(video) else []
        return [_pass_of(own, sequence, video, warnings) for own in zip(*by_start, strict=True)]


def _pass_of(
    attempts: abc.Sequence[Attempt], sequence: Sequence, video: Video, warnings: list[str]
) -> Pass:
    spec = attempts[0].leg.spec
    failures = [
        f"{spec.name} is scored as lost on {sequence.name}: {each.failure}"
        for each in attempts
        if each.failure
    ]
    seconds = [own for each in attempts for own in each.seconds]
    return Pass(
        sequence.name,
        spec,
        mean_score([each.scored(video) for each in attempts]),
        len(seconds),
        sum(seconds),
        [*warnings, *failures],
        mean_of([count for each in attempts for count in each.evaluations]),
    )
