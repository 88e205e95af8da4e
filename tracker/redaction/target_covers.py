"""Which part of each frame hides one target.

A cover errs on the safe side. The less that is known about a frame, the more is covered:

- On a frame with a sure box, that box with a margin.
- On a frame that a step skipped between two sure boxes, both and all between them.
- On an uncertain or a lost frame, also the nearest sure boxes on each side, and the nearest other
  boxes within a second, with twice the margin. Likewise beside a correction that has not been tracked again.
- If it is lost in mid-picture for good, the cover grows at the speed that it last had, up to a limit.
- On a frame that was never tracked likewise, but only the boxes within a second of it.
- On a frame from which the target is absent, nothing.
- In a dissolve, its boxes there and on the frame at each end, since both shots show.

Only boxes of the frame's own shot count. Wherever the margin is doubled, the cover is only a guess,
and gaps.py lists it.
"""

import math
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.lazy import lazy
from tracker.project.outlines import outline_on
from tracker.project.project import Project, Track
from tracker.project.spans import Span
from tracker.project.trajectory import Trajectory, has_box, is_sure
from tracker.tracking.boxes import Box, centers
from tracker.tracking.outlines import Outline

REACH_S = 1.0
_EDGE = 0.1  # of its size: a target that was lost this near the picture's edge has left
_MOMENT_S = 0.5  # over which its speed is taken, and within which it may be about to leave
_MOST_GROWTH = 2.0  # sizes, on each side; with no limit, any passer-by would cover the picture
_ANGLES = np.linspace(0, 2 * np.pi, 48, endpoint=False)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]) / math.cos(math.pi / len(_ANGLES))


class Cover(NamedTuple):
    """The ovals around some boxes, and all that lies between them."""

    boxes: Array  # (boxes, 4)
    margin: float
    own: Array | None = None  # the box on this very frame, if there is one
    outline: Outline | None = None  # of a single, sure box, which is then covered by its shape

    @property
    def size(self) -> Array:
        """(width, height) of all the boxes with their margins."""
        corners, sizes = self.boxes[:, :2], self.boxes[:, 2:]
        ends = corners + (1 + self.margin) * sizes
        return ends.max(axis=0) - (corners - self.margin * sizes).min(axis=0)

    @property
    def _growth(self) -> float:
        """Of an oval over its box. Without an outline, it holds the box's corners at any margin."""
        return 1.0 if self.outline else max(1 + 2 * self.margin, math.sqrt(2))

    def ovals(self) -> Array:
        """(points, 2) on their rims."""
        corners, sizes = self.boxes[:, None, :2], self.boxes[:, None, 2:]
        return (corners + sizes / 2 * (1 + self._growth * _CIRCLE)).reshape(-1, 2)

    def holds(self, boxes: Array) -> Array:
        """A mask of the boxes (boxes, 4) whose corners are all within the oval of its own."""
        assert self.own is not None
        corner, size = self.own[:2], self.own[2:]
        farthest = np.abs(boxes[:, :2] + boxes[:, 2:] / 2 - corner - size / 2) + boxes[:, 2:] / 2
        return np.hypot(*(2 * farthest / size).T) <= self._growth


def has_left(project: Project, box: Array) -> bool:
    """Whether a target that was last seen in this box was crossing the picture's edge."""
    corner, size = box[:2], box[2:]
    room = np.minimum(corner, (project.video.width, project.video.height) - corner - size)
    return bool((room < _EDGE * size).any())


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


class TargetCovers:
    """One track's, frame by frame."""

    def __init__(self, project: Project, track: Track, margin: float) -> None:
        self._project = project
        self.track = track
        self._margin = margin

    @lazy
    def _sure_and_boxed(self) -> tuple[Array, Array]:
        frames, rows = self.track.trajectory.frames, self.track.trajectory.held
        return frames[is_sure(rows)], frames[has_box(rows)]

    def on(self, frame: int) -> Cover | None:
        if not (dissolve := self._project.dissolve_at(frame)):
            return self._within_its_shot(frame)
        frames = max(dissolve.first - 1, 0), frame, dissolve.last + 1
        covers = [self._within_its_shot(n) for n in frames if n < self._project.frame_count]
        boxes = [cover.boxes for cover in covers if cover]
        return Cover(np.vstack(boxes), 2 * self._margin) if boxes else None

    def _within_its_shot(self, frame: int) -> Cover | None:
        project, trajectory = self._project, self.track.trajectory
        if self.track.target.is_absent(frame):
            return None
        row = trajectory.row(frame)
        own = row["box"] if has_box(row) else None
        if own is not None and is_sure(row):
            outline = outline_on(project, self.track, frame, Box(*own))
            return Cover(own[None], self._margin, own, outline)
        rows, (was_followed,) = results_around(project, trajectory, np.array([frame]))
        nearest = np.unique(np.hstack([_beside(each, frame) for each in self._sure_and_boxed]))
        is_recent = np.abs(project.times_s[nearest] - project.times_s[frame]) <= REACH_S
        shot = project.shot_at(frame)
        counts = is_recent | (was_followed & is_sure(trajectory.rows_at(nearest)))
        nearest = nearest[counts & (shot.first <= nearest) & (nearest <= shot.last)]
        if not len(nearest):
            return None
        boxes = trajectory.rows_at(nearest)["box"]
        if was_followed and is_sure(rows).all():
            return Cover(boxes, self._margin, boxes.mean(axis=0))
        return Cover(np.vstack([boxes, *self._grown(frame, shot)]), 2 * self._margin, own)

    def _grown(self, frame: int, shot: Span) -> list[Box]:
        """After its last sure box in the shot: that box, grown to wherever it may have gone."""
        project, sure = self._project, self._sure_and_boxed[0]
        sure = sure[slice(*sure.searchsorted((shot.first, shot.last + 1)))]
        if not len(sure) or frame < sure[-1]:
            return []
        last_s = project.times_s[sure[-1]]
        recent = sure[sure.searchsorted(project.times_s.searchsorted(last_s - _MOMENT_S)) :]
        boxes = self.track.trajectory.rows_at(recent)["box"]
        centre, size = centers(boxes[-1]), boxes[-1, 2:]
        velocity = (centre - centers(boxes[0])) / (last_s - project.times_s[recent[0]] or 1)
        if has_left(project, boxes[-1] + np.r_[_MOMENT_S * velocity, 0, 0]):
            return []
        growth = min(np.hypot(*velocity / size) * (project.times_s[frame] - last_s), _MOST_GROWTH)
        return [Box.around(centre, size * (1 + 2 * growth / (1 + 4 * self._margin)))]


def _beside(frames: Array, frame: int) -> Array:
    """The nearest of some rising frames on each side, or the frame itself."""
    first = frames.searchsorted(frame, "right") - 1
    return frames[max(first, 0) : frames.searchsorted(frame) + 1]
