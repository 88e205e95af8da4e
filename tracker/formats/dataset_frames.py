"""Which frames go into a data set: those on which every target is boxed or known to be absent."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.parts import Target
from tracker.project.project import Project, Track
from tracker.project.reviewing import doubtful
from tracker.project.skipped import filled_boxes
from tracker.project.trajectory import NO_ORIGIN, UNTRACKED, Trajectory, has_box
from tracker.project.untracked import with_keyframes


class Frames(NamedTuple):
    """Those of a data set, and how many are left out. As text it is a few sentences."""

    chosen: Array
    doubtful: int
    untracked: int

    def __str__(self) -> str:
        return (
            f"Frames in the data set: {len(self.chosen)}. Left out as doubtful: {self.doubtful}. "
            f"Left out as never tracked: {self.untracked}."
        )


def choose_frames(project: Project, every: int) -> Frames:
    """Every so many of the range's frames. A missing label would teach a target as background."""
    project = with_keyframes(project)
    step = project.setup.step
    has_result, is_reached, is_doubtful, is_untracked = np.zeros((4, project.frame_count), bool)
    tracks = {track.target.id: track for track in project.main_tracks()}
    for track in tracks.values():
        frames, rows = track.trajectory.frames, track.trajectory.held
        in_doubt = doubtful(track) | rows["unmended"]
        # Where an imported track has no box, its maker saw no object.
        is_gap = in_doubt & ~has_box(rows) & (rows["origin"] == NO_ORIGIN)
        has_result[frames[~is_gap]] = True
        for frame in frames.tolist():
            is_reached[frame : frame + step] = True
        # A frame that a step skipped takes its box from the results on both sides.
        for frame in frames[in_doubt & ~is_gap].tolist():
            is_doubtful[max(frame - step + 1, 0) : frame + step] = True
        if not _is_imported(track):
            is_untracked[_untracked(project, track.target, track.trajectory)] = True
    for target in project.targets:
        if target.starts and target.id not in tracks:
            is_untracked[_untracked(project, target, Trajectory(project.frame_count))] = True
    is_untracked = (is_untracked | ~is_reached) & ~is_doubtful
    known = _thinned(project, has_result & ~is_untracked, every)
    untracked = _thinned(project, is_untracked, max(every, step))
    return Frames(known[~is_doubtful[known]], int(is_doubtful[known].sum()), len(untracked))


def _thinned(project: Project, mask: Array, every: int) -> Array:
    """The first of the mask's frames in each run of `every`, within the range."""
    first, last = project.frame_range
    frames = first + np.flatnonzero(mask[first : last + 1])
    return frames[np.diff((frames - frames[:1]) // every, prepend=-1) > 0]


def _is_imported(track: Track) -> bool:
    """Whether it has a box that neither a tracker nor the user made."""
    target, _, trajectory = track
    is_imported = has_box(trajectory.held) & (trajectory.held["origin"] == NO_ORIGIN)
    for stretch in target.stretches:
        if stretch.kind == "interpolated":
            is_imported[trajectory.within(stretch.first, stretch.last)] = False
    return not target.keyframes.keys() >= set(trajectory.frames[is_imported].tolist())


def _untracked(project: Project, target: Target, trajectory: Trajectory) -> Array:
    """The frames on which it may be, but has neither a result nor an interpolated box."""
    first, last = target.lifetime or (0, project.frame_count - 1)
    frames = np.arange(first, last + 1)
    has_no_result = trajectory.rows_at(frames)["status"] == UNTRACKED
    has_no_box = np.isnan(filled_boxes(project, trajectory, frames)[:, 0])
    return frames[has_no_result & has_no_box & ~target.is_absent(frames)]
