"""Joining the forward and the backward pass between two keyframes.

Where the two agree, their boxes are averaged, each weighing more near its own keyframe, so that the
path meets both boxes. Where they disagree, one is chosen and the frames are `uncertain`. The choice
is the cheapest sequence (Viterbi): a pass costs its doubts so far, and changing passes costs the jump.
A pass that has come across more cuts than the other only checks it, and only where it is sure.
"""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.running.hindsight.log import Log
from tracker.tracking.boxes import Box, center_error, iou
from tracker.tracking.estimate import Estimate, Status

_AGREE_ABOVE = 0.25  # IoU
_FULLY_AGREE_ABOVE = 0.45
_LOST_CONFIDENCE = 0.25  # what a pass without a box is worth beside one with
_LEAST_CONFIDENCE = 0.05
_JUMP_COST = 3.0  # for each target size, up to two
_JUMP_OVER_A_GAP = 0.3  # target sizes, to or from a frame without a box
_STRAYED_COST = 0.7  # on each frame, for a pass that ended up missing the other's keyframe
_DOUBTED_CONFIDENCE = 0.45
FORWARD, BACKWARD = range(2)


class _Passes(NamedTuple):
    """Both passes on the frames from one keyframe to the other. The first axis is the direction."""

    boxes: Array  # (2, frames, 4)
    confidences: Array  # (2, frames)
    sure: Array  # (2, frames)
    cuts_crossed: Array  # (2, frames)

    @property
    def is_visitor(self) -> Array:
        """(2, frames): where a pass is more shots away from its keyframe than the other."""
        return self.cuts_crossed > self.cuts_crossed[::-1]


def join(forward: Log, backward: Log) -> dict[int, Estimate]:
    """Estimates for the frames between the keyframes, by frame."""
    passes = _Passes(
        _side_by_side(forward.boxes, backward.boxes, np.nan),
        _side_by_side(forward.confidences, backward.confidences, 0.0),
        _side_by_side(forward.sure, backward.sure, False),
        _side_by_side(forward.cuts_crossed, backward.cuts_crossed, np.nan),
    )
    passes.boxes[passes.is_visitor & ~passes.sure & passes.sure[::-1]] = np.nan
    frames = np.append(forward.frames, backward.frames[0])
    overlap = iou(*passes.boxes)  # NaN where either is lost
    chosen = _choose(passes, overlap)
    share = _backward_share(passes, frames)
    # Between agreeing and disagreeing the share goes gradually to the chosen pass, and makes no jump.
    agreement = (np.nan_to_num(overlap) - _AGREE_ABOVE) / (_FULLY_AGREE_ABOVE - _AGREE_ABOVE)
    share = chosen + np.clip(agreement, 0, 1) * (share - chosen)
    return {
        int(frames[row]): _estimate(passes, row, float(share[row]), float(overlap[row]))
        for row in range(1, len(frames) - 1)
    }


def _side_by_side(forward: Array, backward: Array, missing: float) -> Array:
    """Each pass stops short of the other's keyframe, and has the value `missing` there."""
    end = np.full_like(forward[:1], missing)
    return np.stack([np.concatenate([forward, end]), np.concatenate([end, backward[::-1]])])


def _backward_share(passes: _Passes, frames: Array) -> Array:
    """(frames,), from 0 at the first keyframe to 1 at the last."""
    progress = (frames - frames[0]) / (frames[-1] - frames[0])
    weights = np.stack([1 - progress, progress]) * np.maximum(passes.confidences, _LEAST_CONFIDENCE)
    weights[passes.is_visitor] = 0
    return weights[BACKWARD] / weights.sum(axis=0)


def _choose(passes: _Passes, overlap: Array) -> Array:
    """(frames,): FORWARD or BACKWARD. It starts with the one and ends with the other."""
    lost = np.isnan(passes.boxes).any(axis=2)
    confidences = np.where(
        lost, _LOST_CONFIDENCE, np.maximum(passes.confidences, _LEAST_CONFIDENCE)
    )
    costs = -np.log(confidences)
    # A pass that does not arrive at the other's keyframe went wrong after the two last agreed.
    agreed = np.flatnonzero(overlap > _AGREE_ABOVE)
    if len(agreed):
        costs[FORWARD, agreed[-1] + 1 :] += _STRAYED_COST
        costs[BACKWARD, : agreed[0]] += _STRAYED_COST
    # (2, frames − 1): from the other pass's box on one frame to each pass's on the next
    arrivals = passes.boxes[:, 1:]
    jumps = center_error(passes.boxes[::-1, :-1], arrivals) / np.sqrt(
        arrivals[..., 2:].prod(axis=2)
    )
    changing = _JUMP_COST * np.minimum(np.nan_to_num(jumps, nan=_JUMP_OVER_A_GAP), 2)
    at_cuts = (np.abs(np.diff(passes.cuts_crossed)) > 0).any(axis=0)
    changing[:, at_cuts] = 0

    totals = np.array([0.0, np.inf])
    changed = np.zeros(costs.shape, bool)
    for row in range(1, costs.shape[1]):
        from_other = totals[::-1] + changing[:, row - 1]
        changed[:, row] = from_other < totals
        totals = np.minimum(totals, from_other) + costs[:, row]
    chosen = np.empty(costs.shape[1], int)
    direction = BACKWARD
    for row in reversed(range(len(chosen))):
        chosen[row] = direction
        if changed[direction, row]:
            direction = 1 - direction
    return chosen


def _estimate(passes: _Passes, row: int, share: float, overlap: float) -> Estimate:
    leading = BACKWARD if share > 0.5 else FORWARD
    if overlap > _AGREE_ABOVE:
        box = np.array([1 - share, share]) @ passes.boxes[:, row]
        status = Status.TRACKED if passes.sure[:, row].any() else Status.UNCERTAIN
        return Estimate(Box(*box.tolist()), float(passes.confidences[:, row].max()), status)
    box = passes.boxes[leading, row]
    confidence = float(passes.confidences[leading, row])
    if np.isnan(box).any():
        return Estimate(None, confidence, Status.LOST)
    if np.isnan(overlap) and passes.sure[leading, row]:  # the other pass has no opinion
        return Estimate(Box(*box.tolist()), confidence, Status.TRACKED)
    return Estimate(Box(*box.tolist()), min(confidence, _DOUBTED_CONFIDENCE), Status.UNCERTAIN)
