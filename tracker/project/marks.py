"""Writing the user's word into a target's trajectories: its keyframes, and its marked stretches."""

import numpy as np

from tracker.project.parts import Stretch, Target
from tracker.project.project import Project, Track
from tracker.project.trajectory import LOST_ROW, Trajectory, has_box, row_of
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate

_DRAWN = row_of(Estimate.drawn(Box(0, 0, 0, 0)))


def write_marks(project: Project, tracks: list[Track]) -> None:
    """They are all of one target."""
    target = tracks[0].target
    trajectories = [track.trajectory for track in tracks]
    for stretch in target.stretches:
        if stretch.kind == "accepted":
            _share_accepted(trajectories, stretch)
    for trajectory in trajectories:
        stamp_keyframes(trajectory, target)
        # Absences come first, since an interpolation must not lean on a box within one.
        for stretch in sorted(target.stretches, key=lambda stretch: stretch.kind):
            if stretch.kind == "absent":
                trajectory.put(np.arange(stretch.first, stretch.last + 1), LOST_ROW)
            elif stretch.kind == "interpolated" and can_interpolate(trajectory, target, stretch):
                _interpolate(project, trajectory, stretch, _knots(trajectory, target, stretch))


def stamp_keyframes(trajectory: Trajectory, target: Target) -> None:
    for frame, box in target.keyframes.items():
        earlier = trajectory.row(frame)
        row = row_of(Estimate.drawn(box), origin=int(earlier["origin"]))
        row["ess"], row["outline"] = earlier["ess"], earlier["outline"]
        trajectory.put_row(frame, row)


def can_interpolate(trajectory: Trajectory, target: Target, stretch: Stretch) -> bool:
    """Whether there is a box on each side."""
    knots = _knots(trajectory, target, stretch)
    return bool(knots) and knots[0] <= stretch.first and knots[-1] >= stretch.last


def _knots(trajectory: Trajectory, target: Target, stretch: Stretch) -> list[int]:
    """The keyframes within a stretch and the nearest box on each side, rising."""
    boxed = trajectory.frames[has_box(trajectory.held)]
    knots = [frame for frame in target.keyframes if stretch.first <= frame <= stretch.last]
    knots += boxed[boxed < stretch.first][-1:].tolist() + boxed[boxed > stretch.last][:1].tolist()
    return sorted(knots)


def _interpolate(
    project: Project, trajectory: Trajectory, stretch: Stretch, knots: list[int]
) -> None:
    """Shot by shot. A box stands still up to a cut, and a shot without a knot gets none."""
    frames, known = np.arange(stretch.first, stretch.last + 1), np.array(knots)
    shots, known_shots = project.shots_of(frames), project.shots_of(known)
    rows = np.full(len(frames), LOST_ROW)
    for shot in np.unique(known_shots):
        own, within = known[known_shots == shot], shots == shot
        times, known_times = project.times_s[frames[within]], project.times_s[own]
        sides = [np.interp(times, known_times, side) for side in trajectory.rows_at(own)["box"].T]
        rows[within] = _DRAWN
        rows["box"][within] = np.column_stack(sides).round(3)
    trajectory.put(frames, rows)


def _share_accepted(trajectories: list[Trajectory], stretch: Stretch) -> None:
    """Like keyframes, accepted results stand under every tracker, and are never out of date."""
    frames = np.arange(stretch.first, stretch.last + 1)
    fullest = max(trajectories, key=lambda each: len(each.frames[each.within(*frames[[0, -1]])]))
    rows = fullest.rows_at(frames)
    rows["unmended"] = False
    for trajectory in trajectories:
        trajectory.put(frames, rows)
