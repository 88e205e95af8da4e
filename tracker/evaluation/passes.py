"""One tracker's pass over one annotated sequence."""

import time
from dataclasses import dataclass

import cv2
import numpy as np

from tracker.base.errors import InputError
from tracker.evaluation.scores import Score, score
from tracker.evaluation.sequences import Sequence
from tracker.tracking.estimate import Status
from tracker.tracking.registry import TrackerSpec
from tracker.video.opening import open_video


@dataclass(frozen=True)
class Pass:
    """How well, and how fast, one tracker with one seed followed one sequence."""

    sequence: str
    spec: TrackerSpec
    score: Score
    updates: int
    seconds: float  # of CPU time in `update`, on one thread
    warnings: list[str]


def run_pass(sequence: Sequence, spec: TrackerSpec) -> Pass:
    """Start from the first true box, which counts as a result; the tracker sees no other."""
    annotated = sequence.truth()
    start = sequence.start(annotated)
    truth = annotated[start:]
    boxes = np.full_like(truth, np.nan)
    statuses = [Status.LOST] * len(truth)
    boxes[0] = truth[0]
    statuses[0] = Status.MANUAL
    seconds = 0.0
    updates = 0
    warnings = []
    cv2.setNumThreads(1)
    with open_video(sequence.video) as video:
        frames = sequence.frames(len(video), len(annotated))
        if len(frames) < len(video):
            warnings.append(
                f"{sequence.name} has boxes for frames {frames[0]} to {frames[-1]} only."
            )
        tracker = spec.build()
        first_image = video[frames[start]].image
        try:
            # A throwaway start, so that compiling is not timed.
            tracker.init(first_image, truth[0])
            tracker.update(first_image)
            tracker.init(first_image, truth[0])
        except InputError as error:
            warnings.append(f"{spec.name} is scored as lost on {sequence.name}: {error}")
        else:
            for frame in video.frames(frames[start + 1 :]):
                # This thread's own clock leaves out the decoder's threads and other programs.
                started = time.thread_time()
                estimate = tracker.update(frame.image)
                seconds += time.thread_time() - started
                updates += 1
                boxes[updates] = estimate.box or np.nan
                statuses[updates] = estimate.status
    return Pass(sequence.name, spec, score(boxes, truth, statuses), updates, seconds, warnings)
