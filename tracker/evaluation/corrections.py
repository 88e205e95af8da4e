"""A simulated user, who watches a run and redraws the box when it has been wrong for a while."""

import numpy as np

from tracker.base.arrays import Array
from tracker.evaluation.scores import WRONG_IOU
from tracker.evaluation.sequences import can_start
from tracker.tracking.boxes import iou

PATIENCE = 10  # wrong frames in a row


def needs_correction(boxes: Array, truth: Array, frame_size: tuple[int, int]) -> bool:
    """Whether the user redraws on the last of these frames, given as (frames, 4) with NaN for none.

    A frame is wrong if the target is visible, and the box is missing or is not on it.
    """
    recent_truth = truth[-PATIENCE:]
    if len(recent_truth) < PATIENCE or np.isnan(recent_truth).any():
        return False
    if (iou(boxes[-PATIENCE:], recent_truth) >= WRONG_IOU).any():
        return False
    return can_start(truth[-1], frame_size)  # if it is too small to draw, the user waits
