"""Where the trackers disagree about a target. It needs no ground truth."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.parts import Target
from tracker.project.project import Project
from tracker.project.spans import Span, spans_of
from tracker.project.trajectory import UNTRACKED, with_status
from tracker.tracking.boxes import iou
from tracker.tracking.estimate import Status

DISAGREEING_IOU = 0.5  # two boxes that overlap less than this disagree
_JOINED_RESULTS = 5  # a shorter spell of agreement does not split a stretch


class Disagreement(NamedTuple):
    """A stretch on which some two trackers' boxes differ."""

    target: Target
    span: Span
    worst_frame: int
    overlap: float  # the lowest IoU, on that frame


def agreement(project: Project, target_id: int) -> Array:
    """The lowest IoU between any two trackers: (frames,), NaN where fewer than two have a result.

    It is 0 where only one of the two has lost the target, and 1 where both have.
    """
    frames, overlaps = _lowest_overlaps(project, target_id)
    lowest = np.full(project.frame_count, np.nan)
    lowest[frames] = overlaps
    return lowest


def _lowest_overlaps(project: Project, target_id: int) -> tuple[Array, Array]:
    """The frames on which two trackers or more have a result, and `agreement` on those."""
    tracks = project.tracks(target_id)
    frames = project.only(tracks).tracked_frames()
    lowest = np.full(len(frames), np.nan)
    for one, other in combinations([track.trajectory.rows_at(frames) for track in tracks], 2):
        overlap = np.nan_to_num(iou(one["box"], other["box"]))
        overlap[with_status(one, Status.LOST) & with_status(other, Status.LOST)] = 1.0
        overlap[(one["status"] == UNTRACKED) | (other["status"] == UNTRACKED)] = np.nan
        lowest = np.fmin(lowest, overlap)
    compared = ~np.isnan(lowest)
    return frames[compared], lowest[compared]


def disagreements(
    project: Project, target_id: int, below: float = DISAGREEING_IOU
) -> list[Disagreement]:
    """The stretches on which `agreement` is below this IoU, in frame order."""
    compared, lowest = _lowest_overlaps(project, target_id)
    differ = lowest < below
    for calm in spans_of(~differ):
        is_inner = calm.first > 0 and calm.last < len(differ) - 1
        if is_inner and calm.last - calm.first + 1 < _JOINED_RESULTS:
            differ[calm.frames] = True
    found = []
    for places in spans_of(differ):
        frames = compared[places.frames]
        overlaps = lowest[places.frames]
        span = Span(int(frames[0]), int(frames[-1]))
        worst = int(frames[overlaps.argmin()])
        found.append(Disagreement(project.target(target_id), span, worst, float(overlaps.min())))
    return found
