"""Scoring one pass against ground truth: OTB's curves, and whether the status can be believed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.success import Errors
from tracker.tracking.boxes import center_error, iou
from tracker.tracking.estimate import Status

DISTANCES_PX = np.arange(51)
PRECISION_PX = 20
HIT_PX = 10
RIGHT_IOU = 0.5  # a box is right from this overlap up
WRONG_IOU = 0.1  # and wrong below this one


class StatusCount(NamedTuple):
    """The frames that had one status, and how many of them had a right box and a wrong one."""

    frames: int
    right: int
    wrong: int


@dataclass(frozen=True)
class Score:
    """A frame is visible if the ground truth has a box there."""

    success: Array  # for each of OVERLAPS, the share of visible frames with a greater IoU
    precision_curve: Array  # for each of DISTANCES_PX, their share with the centre at most that far
    lost: float  # the share of visible frames that were reported lost
    f_score: float  # 2 Σ IoU ÷ (frames given a box + visible frames)
    hits: float  # the share of visible frames given a box whose centre is within HIT_PX
    sure_but_wrong: float  # the share of all frames that were `tracked`, with a wrong box
    wrongly_lost: float  # the share of all frames that were visible, but reported lost
    statuses: dict[Status, StatusCount]
    corrections_made: int = 0  # by the user that `corrections.py` simulates

    @property
    def auc(self) -> float:
        return float(self.success.mean())

    @property
    def corrections(self) -> float:
        """For each 1,000 frames."""
        return 1000 * self.corrections_made / sum(count.frames for count in self.statuses.values())

    @property
    def precision(self) -> float:
        return float(self.precision_curve[PRECISION_PX])


def score(boxes: Array, truth: Array, statuses: Sequence[Status] | None = None) -> Score:
    """Both are (frames, 4) from the tracker's start, with NaN for a lost or an absent target.

    Without `statuses`, every box counts as `tracked`.
    """
    given = _has_box(boxes)
    visible = _has_box(truth)
    said = np.where(given, Status.TRACKED, Status.LOST) if statuses is None else np.array(statuses)
    overlap = np.nan_to_num(iou(boxes, truth))  # 0 unless there is both a box and a target
    right = overlap >= RIGHT_IOU
    wrong = given & (overlap < WRONG_IOU)
    held = Errors.of(boxes, truth)
    return Score(
        success=held.success,
        precision_curve=(held.distance_px[visible, None] <= DISTANCES_PX).mean(axis=0),
        lost=float((~given)[visible].mean()),
        f_score=float(2 * overlap.sum() / (given.sum() + visible.sum())),
        hits=float((center_error(boxes, truth)[visible] <= HIT_PX).mean()),
        sure_but_wrong=float((wrong & (said == Status.TRACKED)).mean()),
        wrongly_lost=float((visible & ~given).mean()),
        statuses={status: _count(said == status, right, wrong) for status in Status},
    )


def _has_box(boxes: Array) -> Array:
    return np.asarray(~np.isnan(boxes).any(axis=1))


def _count(chosen: Array, right: Array, wrong: Array) -> StatusCount:
    return StatusCount(int(chosen.sum()), int(right[chosen].sum()), int(wrong[chosen].sum()))


def mean_score(scores: list[Score]) -> Score:
    """Every score weighs the same, however long its pass. The counts of frames are added up."""
    return Score(
        success=np.mean([each.success for each in scores], axis=0),
        precision_curve=np.mean([each.precision_curve for each in scores], axis=0),
        lost=float(np.mean([each.lost for each in scores])),
        f_score=float(np.mean([each.f_score for each in scores])),
        hits=float(np.mean([each.hits for each in scores])),
        sure_but_wrong=float(np.mean([each.sure_but_wrong for each in scores])),
        wrongly_lost=float(np.mean([each.wrongly_lost for each in scores])),
        statuses={status: _total([each.statuses[status] for each in scores]) for status in Status},
        corrections_made=sum(each.corrections_made for each in scores),
    )


def _total(counts: list[StatusCount]) -> StatusCount:
    return StatusCount(
        frames=sum(count.frames for count in counts),
        right=sum(count.right for count in counts),
        wrong=sum(count.wrong for count in counts),
    )
