"""Undo and redo for any edit, as the difference that it made."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.project.parts import Calibration, Setup, Target
from tracker.project.project import Project
from tracker.project.trajectory import ROW, Trajectory

_RAW_ROW = np.dtype((np.void, ROW.itemsize))  # compared as bytes, where NaN equals NaN


@dataclass(frozen=True)
class Patch:
    """What turns one state of a project into another. Only the rows that differ are held."""

    parts: tuple[tuple[Target, ...], Setup, Calibration]
    rows: dict[tuple[int, str], tuple[Array, Array, dict[str, Any]]]

    @classmethod
    def between(cls, old: Project, new: Project) -> Self:
        rows = {}
        for key, trajectory in new.trajectories.items():
            before = old.trajectories.get(key) or Trajectory(new.frame_count)
            frames = np.flatnonzero(before.rows.view(_RAW_ROW) != trajectory.rows.view(_RAW_ROW))
            rows[key] = frames, trajectory.rows[frames], trajectory.settings
        return cls((new.targets, new.setup, new.calibration), rows)

    def apply(self, project: Project) -> None:
        project.targets, project.setup, project.calibration = self.parts
        trajectories = {}
        for key, (frames, rows, settings) in self.rows.items():
            trajectories[key] = project.trajectories.get(key) or Trajectory(project.frame_count)
            trajectories[key].rows[frames] = rows
            trajectories[key].settings = settings
        project.trajectories = trajectories


@dataclass(frozen=True)
class Change:
    undo: Patch
    redo: Patch

    @classmethod
    def between(cls, before: Project, after: Project) -> Self:
        return cls(Patch.between(after, before), Patch.between(before, after))

    @property
    def is_empty(self) -> bool:
        same = self.undo.parts == self.redo.parts and self.undo.rows.keys() == self.redo.rows.keys()
        return same and not any(len(frames) for frames, _, _ in self.redo.rows.values())
