"""Keeping a run from replacing results that the user may have reviewed, until the user agrees.

Tracking an unchanged project again can give other results: after a swap, an import or an upgrade,
or where one target was tracked alone. Only the run itself can tell, so its rows are set aside.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.edits import apply_marks
from tracker.project.project import Project, Track
from tracker.project.spans import Span
from tracker.project.staleness import Staleness
from tracker.project.trajectory import UNTRACKED, Trajectory, has_box
from tracker.running.legs import Leg
from tracker.tracking.registry import tracker_entry


class Conflict(NamedTuple):
    """The frames of one track on which the run found something else."""

    track: Track
    frames: Array

    def __str__(self) -> str:
        name = f"{self.track.target.name}, {tracker_entry(self.track.tracker).label}"
        span = Span(int(self.frames[0]), int(self.frames[-1]))
        is_unbroken = len(self.frames) == span.last - span.first + 1
        return f"{name}: {span}" if is_unbroken else f"{name}: {len(self.frames)} of {span}"


class Reviewed:
    """The results under a run's legs that the user has done nothing to outdate."""

    def __init__(self, project: Project, legs: Sequence[Leg]) -> None:
        staleness = Staleness(project)
        planned = {(leg.target, leg.spec.name) for leg in legs}
        self._earlier: dict[tuple[int, str], Trajectory] = {}
        for track in project.tracks():
            target, tracker, trajectory = track
            if (target.id, tracker) in planned:
                frames = trajectory.frames
                kept = ~staleness.mask(track, by_user=True)
                if not kept.all():  # a keyframe's row has figures of the run that started there
                    kept &= ~np.isin(frames, [*target.starts])
                earlier = self._earlier[target.id, tracker] = Trajectory(project.frame_count)
                earlier.put(frames[kept], trajectory.held[kept])
        self._found = {key: each.copy() for key, each in self._earlier.items()}

    def aside(self, leg: Leg, frame: int) -> Trajectory | None:
        """Where the run's row for this frame goes, if not into the project."""
        key = (leg.target, leg.spec.name)
        is_reviewed = key in self._earlier and self._earlier[key].row(frame)["status"] != UNTRACKED
        return self._found[key] if is_reviewed else None

    def conflicts(self, project: Project) -> list[Conflict]:
        """Where the run has given another box or another status."""
        conflicts = []
        for track in project.tracks():
            key = (track.target.id, track.tracker)
            if earlier := self._earlier.get(key):
                old = earlier.held
                new = self._found[key].rows_at(earlier.frames)
                has_moved = has_box(old) & (old["box"] != new["box"]).any(axis=1)
                differs = has_moved | (old["status"] != new["status"])
                if differs.any():
                    conflicts.append(Conflict(track, earlier.frames[differs]))
        return conflicts

    def replace(self, project: Project) -> None:
        """The edit that takes the run's rows."""
        for key, earlier in self._earlier.items():
            project.trajectories[key].put(earlier.frames, self._found[key].rows_at(earlier.frames))
        apply_marks(project)
