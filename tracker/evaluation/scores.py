"""The OTB benchmark's one-pass scores."""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.boxes import center_error, iou

OVERLAPS = np.linspace(0, 1, 21)
DISTANCES_PX = np.arange(51)
PRECISION_PX = 20


@dataclass(frozen=True)
class Score:
    success: Array  # for each of OVERLAPS, the share of frames with a greater IoU
    precision_curve: Array  # for each of DISTANCES_PX, the share with the centre at most that far
    lost: float  # the share reported lost while the target was there

    @property
    def auc(self) -> float:
        return float(self.success.mean())

    @property
    def precision(self) -> float:
        return float(self.precision_curve[PRECISION_PX])


def score(boxes: Array, truth: Array) -> Score:
    """Boxes (frames, 4). On a lost frame (NaN) the last box stands; absent truth is left out."""
    lost, present = np.isnan(boxes[:, 0]), ~np.isnan(truth[:, 0])
    held = boxes[np.maximum.accumulate(np.where(lost, 0, np.arange(len(boxes))))][present]
    return Score(
        (iou(held, truth[present])[:, None] > OVERLAPS).mean(axis=0),
        (center_error(held, truth[present])[:, None] <= DISTANCES_PX).mean(axis=0),
        float(lost[present].mean()),
    )


def mean_score(scores: list[Score]) -> Score:
    return Score(
        np.mean([each.success for each in scores], axis=0),
        np.mean([each.precision_curve for each in scores], axis=0),
        float(np.mean([each.lost for each in scores])),
    )
