"""Undo and redo for any edit, as the difference that it made."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.project.parts import Target
from tracker.project.project import Project
from tracker.project.trajectory import Trajectory, as_bytes, frames_in_any

# An edit replaces these whole.
_PARTS = (
    *("targets", "setup", "calibration", "truth", "chosen_tracker"),
    *("zones", "gauges", "fits", "comparison", "edited_cuts", "is_scanned"),
)

TrackKey = tuple[int, str]  # the target's id and the tracker's name


class NewRows(NamedTuple):
    """The rows of one trajectory that differ. EMPTY_ROW stands for one that is gone."""

    frames: Array
    rows: Array


@dataclass(frozen=True)
class Patch:
    """What turns one state of a project into another.

    It holds only what differs. An edit made while a run is writing rows can therefore be undone
    without touching those rows.
    """

    parts: dict[str, Any]  # by the name of the project's field
    rows: dict[TrackKey, NewRows]
    tracks: list[TrackKey] | None  # all of them in order, or None if they stay the same

    @classmethod
    def between(cls, old: Project, new: Project) -> Self:
        parts = {
            name: getattr(new, name)
            for name in _PARTS
            if not _same(getattr(old, name), getattr(new, name))
        }
        rows = {}
        for key, trajectory in new.trajectories.items():
            before = old.trajectories.get(key) or Trajectory(new.frame_count)
            frames = _differing_frames(before, trajectory)
            if len(frames):
                rows[key] = NewRows(frames, trajectory.rows_at(frames))
        tracks = list(new.trajectories)
        return cls(parts, rows, None if tracks == list(old.trajectories) else tracks)

    @property
    def changes_results(self) -> bool:
        return bool(self.rows) or self.tracks is not None

    def apply(self, project: Project) -> None:
        for name, value in self.parts.items():
            setattr(project, name, value)
        if self.tracks is not None:
            project.trajectories = {
                key: project.trajectories.get(key) or Trajectory(project.frame_count)
                for key in self.tracks
            }
        for key, new in self.rows.items():
            project.trajectories[key].put(new.frames, new.rows)


@dataclass(frozen=True)
class Change:
    """One step of the history, in both directions."""

    undo: Patch
    redo: Patch

    @classmethod
    def between(cls, before: Project, after: Project) -> Self:
        return cls(undo=Patch.between(after, before), redo=Patch.between(before, after))

    @property
    def is_empty(self) -> bool:
        return not self.redo.parts and not self.redo.changes_results


def disturbs_tracking(before: Project, after: Project) -> bool:
    """Whether a run that was planned on `before` cannot go on after this edit.

    A run depends on the setup, the starts, the marks and the locks. Measuring, loading ground
    truth, and adding, renaming, labelling, hiding or recolouring a target leave it alone.
    """
    edited = {target.id: _planned_on(target) for target in after.targets}
    for target in before.targets:
        if edited.get(target.id) != _planned_on(target):
            return True
    return before.setup != after.setup or Patch.between(before, after).changes_results


def _differing_frames(old: Trajectory, new: Trajectory) -> Array:
    if old.held is new.held:
        return new.frames[:0]
    frames = frames_in_any([old, new])
    return frames[as_bytes(old.rows_at(frames)) != as_bytes(new.rows_at(frames))]


def _planned_on(target: Target) -> object:
    return target.keyframes, target.template, target.stretches, target.lifetime, target.locked


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return old is new
    return old == new
