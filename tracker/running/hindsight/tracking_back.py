"""A search finds a target some frames after it has come back. Tracking back fills those in.

It also tests the find. If that leads back to a time when the target was surely somewhere else, it
is another thing.
"""

from collections.abc import Callable, Generator
from contextlib import closing

import numpy as np

from tracker.base.arrays import Array
from tracker.running.hindsight.log import Log
from tracker.tracking.boxes import center_error, iou
from tracker.tracking.estimate import HORIZON, Estimate, Status
from tracker.tracking.identity.claims import Claim, settle
from tracker.tracking.interface import Tracker
from tracker.video.backwards import frames_backwards
from tracker.video.source import Frame, Video

_FIRST_READ = (
    16  # frames; most gaps need no more, and reading backwards decodes all that it asks for
)
_MET_ABOVE = 0.5  # IoU with the earlier result
_ALIBI_FRAMES = 3  # before the gap
_LONGEST_ALIBI = 50  # frames
_MOST_UNSURE_SHARE = 0.25
_APART_BELOW = 0.1  # IoU
_FAR_SURER = 0.4  # a confidence so much higher suggests that it was the earlier box that was wrong
_MOST_UNSURE = 3  # frames that are kept past the last sure one


def gap_before(log: Log, row: int) -> range:
    """The rows just before a sure one in which the target was lost or elsewhere, latest first."""
    if not log.sure[row] or row == 0 or log.sure[row - 1]:
        return range(0)
    first = max(0, row - HORIZON)
    sure = np.flatnonzero(log.sure[first:row])
    start = first + sure[-1] + 1 if len(sure) else first
    boxes = log.boxes[start : row + 1]
    steps = center_error(boxes[1:], boxes[:-1]) / np.sqrt(boxes[1:, 2] * boxes[1:, 3])
    # A step beside a lost frame is NaN, and so counts as a break too.
    unbroken = (steps < 1).all()
    return range(0) if unbroken else range(row - 1, start - 1, -1)


def track_back(
    tracker: Tracker, video: Video, log: Log, gap: range, others: Callable[[int], list[Claim]]
) -> dict[int, Estimate] | None:
    """Better estimates by row, or None if the find is another thing.

    `tracker` has been turned back, and `others` gives the other targets' claims on a frame.
    """
    rows = range(gap.start, max(gap.stop - _ALIBI_FRAMES, -1), -1)
    estimates: dict[int, Estimate] = {}
    with closing(_frames(video, log.frames[list(rows)])) as frames:
        for row, frame in zip(rows, frames, strict=True):
            settle(tracker.claims(frame.image) + others(frame.index))
            estimate = tracker.update(frame.image)
            if estimate.box is None:
                break
            estimates[row] = estimate
    earlier = {row: estimates.pop(row) for row in rows[len(gap) :] if row in estimates}
    if _has_alibi(earlier, estimates, log):
        return None
    arrived = any(_meets(estimate, log, row) for row, estimate in earlier.items())
    return _improvements(estimates, log, arrived)


def _has_alibi(earlier: dict[int, Estimate], in_gap: dict[int, Estimate], log: Log) -> bool:
    """Whether the find was surely seen before the gap, apart from the target.

    The way back must be short and clear, or it may have slipped on to a look-alike where the
    target came out of hiding.
    """
    unsure = sum(estimate.status is not Status.TRACKED for estimate in in_gap.values())
    if len(in_gap) > _LONGEST_ALIBI or unsure > _MOST_UNSURE_SHARE * len(in_gap):
        return False
    return len(earlier) == _ALIBI_FRAMES and all(
        estimate.status is Status.TRACKED
        and iou(np.array(estimate.box), log.boxes[row]) < _APART_BELOW
        and estimate.confidence < log.confidences[row] + _FAR_SURER
        for row, estimate in earlier.items()
    )


def _improvements(estimates: dict[int, Estimate], log: Log, arrived: bool) -> dict[int, Estimate]:
    """Those that fill a frame or are surer than its box, as far back as the last sure one.

    Beyond a spell of doubt they count only if the way back `arrived` at the target.
    """
    better: dict[int, Estimate] = {}
    unsure: dict[int, Estimate] = {}
    doubted_for = 0
    for row, estimate in estimates.items():
        had_box = not np.isnan(log.boxes[row]).any()
        same = _meets(estimate, log, row)
        if not had_box or (not same and estimate.confidence > log.confidences[row]):
            unsure[row] = estimate
        doubted_for = 0 if estimate.status is Status.TRACKED or same else doubted_for + 1
        if doubted_for == 0:
            better |= unsure
            unsure = {}
        elif doubted_for > _MOST_UNSURE and not arrived:
            break
    return better | dict(list(unsure.items())[:_MOST_UNSURE])


def _meets(estimate: Estimate, log: Log, row: int) -> bool:
    return bool(iou(np.array(estimate.box), log.boxes[row]) > _MET_ABOVE)


def _frames(video: Video, indices: Array) -> Generator[Frame, None, None]:
    """These frames in this order, which is rising for a leg that itself runs backwards."""
    if indices[0] <= indices[-1]:
        yield from video.frames(indices)
        return
    for part in np.split(indices, [_FIRST_READ]):
        yield from frames_backwards(video, part[::-1])
