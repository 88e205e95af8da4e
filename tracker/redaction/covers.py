"""Which part of each frame hides a target.

A cover errs on the safe side. The less that is known about a frame, the more is covered:

- On a frame with a sure box, that box with a margin.
- On a frame that a step skipped between two sure boxes, both and all between them.
- On an uncertain or a lost frame, also the nearest boxes and the nearest sure boxes on each side,
  with twice the margin. Likewise beside a correction that has not been tracked again.
- On a frame that was never tracked likewise, but only the boxes within a second of it.
- On a frame from which the target is absent, nothing.

Only boxes of the frame's own shot count. Wherever the margin is doubled, the cover is only a guess,
and gaps.py lists it.
"""

import math
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.lazy import lazy
from tracker.project.outlines import outline_on
from tracker.project.project import Project, Track
from tracker.project.trajectory import Trajectory, has_box, with_status
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status
from tracker.tracking.outlines import Outline

DEFAULT_MARGIN = 0.5  # on each side, as a share of the box's size
WIDEST_MARGIN = 10
_REACH_S = 1.0
_ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / math.cos(math.pi / len(_ANGLES))


class Cover(NamedTuple):
    """One target's on one frame: the ovals around some boxes, and all that lies between them."""

    boxes: Array  # (boxes, 4)
    margin: float
    outline: Outline | None = None  # of a single, sure box, which is then covered by its shape

    @property
    def size(self) -> Array:
        """(width, height) of all the boxes with their margins."""
        corners, sizes = np.hsplit(self.boxes, 2)
        ends = np.vstack([corners - self.margin * sizes, corners + (1 + self.margin) * sizes])
        return np.ptp(ends, axis=0)

    def ovals(self) -> Array:
        """(points, 2) on their rims. Without an outline, each holds its box's corners at any margin."""
        growth = 1.0 if self.outline else max(1 + 2 * self.margin, math.sqrt(2))
        corners, sizes = np.dsplit(self.boxes[:, None], 2)
        return (corners + sizes / 2 * (1 + growth * _CIRCLE)).reshape(-1, 2)


def check_margin(margin: float) -> None:
    if not 0 <= margin <= WIDEST_MARGIN:
        raise InputError(
            f"The margin is a share of the box's size; give one from 0 to {WIDEST_MARGIN}."
        )


def is_sure(rows: Array) -> Array:
    """A mask of the rows."""
    return with_status(rows, Status.TRACKED, Status.MANUAL) & ~rows["unmended"]


def results_around(project: Project, trajectory: Trajectory, frames: Array) -> tuple[Array, Array]:
    """The rows (2, frames) of the results before and after each frame, or twice its own.

    Also a mask (frames,) of where those two are of one shot and within a step: where it was followed.
    """
    results = np.r_[-np.inf, trajectory.frames, np.inf]
    before = results[results.searchsorted(frames, "right") - 1]
    after = results[results.searchsorted(frames)]
    was_followed = after - before <= project.setup.step
    was_followed &= project.shots_of(before) == project.shots_of(after)
    return np.stack([trajectory.rows_at(before), trajectory.rows_at(after)]), was_followed


class Covers:
    """Those of every target that is not kept, hidden ones included."""

    def __init__(self, project: Project, margin: float = DEFAULT_MARGIN) -> None:
        check_margin(margin)
        project = with_keyframes(project)
        # Until the user has chosen among the trackers, any of them may be the one that is right.
        tracks = project.main_tracks() if project.chosen_tracker else project.tracks()
        self._times_s = project.times_s
        self._tracks = [
            _TrackCovers(project, track, margin)
            for track in tracks
            if len(track.trajectory.frames) and not track.target.kept
        ]
        ends = [self._times_s[each.track.trajectory.frames[[0, -1]]] for each in self._tracks]
        self._reaches_s = np.reshape(ends, (-1, 2)) + np.array([-_REACH_S, _REACH_S])

    def on(self, frame: int) -> list[Cover]:
        starts_s, ends_s = self._reaches_s.T
        near = np.flatnonzero((starts_s <= self._times_s[frame]) & (self._times_s[frame] <= ends_s))
        return [cover for place in near if (cover := self._tracks[place].on(frame))]


class _TrackCovers:
    def __init__(self, project: Project, track: Track, margin: float) -> None:
        self._project = project
        self.track = track
        self._margin = margin

    @lazy
    def _sure_and_boxed(self) -> tuple[Array, Array]:
        frames, rows = self.track.trajectory.frames, self.track.trajectory.held
        return frames[is_sure(rows)], frames[has_box(rows)]

    def on(self, frame: int) -> Cover | None:
        project, trajectory = self._project, self.track.trajectory
        if self.track.target.is_absent(frame):
            return None
        rows, (was_followed,) = results_around(project, trajectory, np.array([frame]))
        # On a frame with a sure box, all four of these are the frame itself.
        nearest = np.unique(np.hstack([_beside(each, frame) for each in self._sure_and_boxed]))
        is_recent = np.abs(project.times_s[nearest] - project.times_s[frame]) <= _REACH_S
        shot = project.shot_at(frame)
        nearest = nearest[
            (was_followed | is_recent) & (shot.first <= nearest) & (nearest <= shot.last)
        ]
        if not len(nearest):
            return None
        boxes = trajectory.rows_at(nearest)["box"]
        if not (was_followed and is_sure(rows).all()):
            return Cover(boxes, 2 * self._margin)
        if len(boxes) > 1:
            return Cover(boxes, self._margin)
        return Cover(boxes, self._margin, outline_on(project, self.track, frame, Box(*boxes[0])))


def _beside(frames: Array, frame: int) -> Array:
    """The nearest of some rising frames on each side, or the frame itself."""
    first = frames.searchsorted(frame, "right") - 1
    return frames[max(first, 0) : frames.searchsorted(frame) + 1]
