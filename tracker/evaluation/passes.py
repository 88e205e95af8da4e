"""One tracker's pass over one annotated sequence."""

import time
from dataclasses import dataclass

import cv2
import numpy as np

from tracker.base.errors import InputError
from tracker.evaluation.scores import Score, score
from tracker.evaluation.sequences import Sequence
from tracker.tracking.registry import TrackerSpec
from tracker.video.opening import open_video


@dataclass(frozen=True)
class Pass:
    sequence: str
    spec: TrackerSpec
    score: Score
    updates: int
    seconds: float  # spent in `update`, on one thread
    warnings: list[str]


def run_pass(sequence: Sequence, spec: TrackerSpec) -> Pass:
    """Start from the first true box, which counts as a result; the tracker sees no other."""
    truth = sequence.truth()
    boxes, seconds, updates, warnings = np.full_like(truth, np.nan), 0.0, 0, []
    boxes[0] = truth[0]
    cv2.setNumThreads(1)
    with open_video(sequence.video) as video:
        frames = sequence.frames(len(video), len(truth))
        if len(frames) < len(video):
            warnings.append(
                f"{sequence.name} has boxes for frames {frames[0]} to {frames[-1]} only."
            )
        tracker, first = spec.build(), video[frames[0]].image
        try:
            # A throwaway start, so that compiling is not timed.
            tracker.init(first, truth[0])
            tracker.update(first)
            tracker.init(first, truth[0])
        except InputError as error:
            warnings.append(f"{spec.name} is scored as lost on {sequence.name}: {error}")
        else:
            for frame in video.frames(frames[1:]):
                started = time.perf_counter()
                estimate = tracker.update(frame.image)
                seconds += time.perf_counter() - started
                updates += 1
                boxes[updates] = estimate.box or np.nan
    return Pass(sequence.name, spec, score(boxes, truth), updates, seconds, warnings)
