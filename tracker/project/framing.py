"""The part of the frame that a view shows when it follows a target."""

import numpy as np

from tracker.base.arrays import Array
from tracker.project.project import Project
from tracker.project.trajectory import has_box
from tracker.tracking.boxes import Box, centers

_STEADYING_FRAMES = 5  # on each side
_ROOM = 2.0  # the view's sides, relative to the box's
_MOST_LAG = 0.25  # of the box's size, by which steadying may leave it off centre


def surroundings(project: Project, target_id: int, frame: int) -> Box | None:
    """Around the target's true box, or else the trackers' median, steadied over nearby frames.

    None if it has no box on any of them.
    """
    reach = _STEADYING_FRAMES * project.setup.step
    first, last = project.shot_at(frame)
    frames = np.arange(max(first, frame - reach), min(frame + reach, last) + 1)
    boxes = _boxes(project, target_id, frames)
    is_known = ~np.isnan(boxes[:, 0])
    if not is_known.any():
        return None
    frames, boxes = frames[is_known], boxes[is_known]
    size = boxes[:, 2:].mean(axis=0)
    here = centers(boxes[np.abs(frames - frame).argmin()])
    lag = np.clip(centers(boxes).mean(axis=0) - here, -_MOST_LAG * size, _MOST_LAG * size)
    return Box.around(here + lag, _ROOM * size)


def view_of(region: Box, shape: float, width: float, height: float) -> Box:
    """The least view with this width over height that holds the region, kept on the frame.

    It is never larger than the view that fits the whole frame, of `width` by `height`.
    """
    tall = min(max(region.width / shape, region.height), max(width / shape, height))
    size = np.array([tall * shape, tall])
    frame = np.array([width, height])
    margin = np.minimum(size, frame) / 2
    return Box.around(np.clip(region.center, margin, frame - margin), size)


def _boxes(project: Project, target_id: int, frames: Array) -> Array:
    """(frames, 4), NaN where nothing says where the target is."""
    target = project.target(target_id)
    boxes = np.full((len(frames), 4), np.nan)
    if tracks := project.tracks(target_id):
        rows = np.stack([track.trajectory.rows_at(frames) for track in tracks])
        is_seen = has_box(rows).any(axis=0)
        boxes[is_seen] = np.nanmedian(rows["box"][:, is_seen], axis=0)
    if project.truth is not None and target is project.targets[0]:
        truth = project.truth[frames]
        sizes = np.fmax(truth[:, 2:], boxes[:, 2:])  # a box of fixed size may be far too large
        on_truth = np.hstack([centers(truth) - sizes / 2, sizes])
        boxes = np.where(np.isnan(truth), boxes, on_truth)
    for place, frame in enumerate(frames.tolist()):
        boxes[place] = target.keyframes.get(frame, boxes[place])
    return boxes
