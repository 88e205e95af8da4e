"""The frames that a frame step skipped. They have no result, so their boxes are interpolated.

A skipped frame lies between two results that are at most the project's step apart. A wider gap was
never tracked, and stays empty. No box moves across a cut.
"""

import numpy as np

from tracker.base.arrays import Array
from tracker.project.project import Project
from tracker.project.trajectory import Trajectory


def filled_boxes(project: Project, trajectory: Trajectory, frames: Array | None = None) -> Array:
    """The boxes (frames, 4) of these rising frames, or of all; NaN where there is none.

    A box stands for a whole step if no other follows it, as when the next result is `lost`.
    """
    frames = np.arange(project.frame_count) if frames is None else frames
    boxes = trajectory.rows_at(frames)["box"]
    step = project.setup.step
    if step == 1 or not len(frames):
        return boxes
    results = trajectory.frames[trajectory.within(frames[0] - step, frames[-1] + step)]
    if not len(results):
        return boxes

    place = np.searchsorted(results, frames, side="right")
    before = results[np.maximum(place - 1, 0)]
    after = results[np.minimum(place, len(results) - 1)]
    _, last = project.frame_range
    held = (before < frames) & (frames < before + step) & (frames <= last)
    boxes[held] = trajectory.rows_at(before[held])["box"]

    next_boxes = trajectory.rows_at(after)["box"]
    next_has_box = ~np.isnan(next_boxes[:, 0])
    between = held & (frames < after) & (after - before <= step)
    shots_before, shots, shots_after = map(project.shots_of, (before, frames, after))
    boxes[held & (shots_before < shots)] = np.nan
    is_past_a_cut = between & (shots_before < shots) & (shots == shots_after)
    boxes[is_past_a_cut] = next_boxes[is_past_a_cut]
    moving = between & next_has_box & (shots_before == shots_after)
    times = project.times_s
    elapsed_s = times[frames[moving]] - times[before[moving]]
    share = elapsed_s / (times[after[moving]] - times[before[moving]])
    boxes[moving] += share[:, None] * (next_boxes[moving] - boxes[moving])
    return boxes
