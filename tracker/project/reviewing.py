"""Going through a target's doubts, and accepting what the tracker found there."""

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.project.edits import apply_marks, change_target, require_unlocked
from tracker.project.parts import Stretch
from tracker.project.project import Project, Track
from tracker.project.spans import Span, spans_of
from tracker.project.trajectory import STATUSES, has_box, with_status
from tracker.tracking.estimate import Status


def doubtful(track: Track) -> Array:
    """A mask of its results: those that are uncertain or lost, and that the user has not marked."""
    trajectory = track.trajectory
    mask = with_status(trajectory.held, Status.UNCERTAIN, Status.LOST)
    for stretch in track.target.stretches:
        mask[trajectory.within(stretch.first, stretch.last)] = False
    return mask


def next_doubtful(project: Project, target_id: int, frame: int) -> int | None:
    """The start of the next doubtful stretch."""
    starts = []
    for track in project.tracks(target_id):
        begins = track.trajectory.frames[np.diff(doubtful(track).astype(int), prepend=0) > 0]
        starts += begins[begins > frame][:1].tolist()
    return min(starts, default=None)


def find_at(project: Project, target_id: int, frame: int) -> Span | None:
    """What one answer from the user would settle: the uncertain frames around this one.

    In a shot where the user gave no box, it is all that the tracker followed there without a break.
    """
    track = project.main_track(target_id)
    if track is None or track.target.locked:
        return None
    shot = project.shot_at(frame)
    in_shot = track.trajectory.within(*shot)
    frames, rows = track.trajectory.frames[in_shot], track.trajectory.held[in_shot]
    starts = track.target.starts
    is_after_a_cut = starts and not any(shot.first <= start <= shot.last for start in starts)
    is_open = with_status(rows, Status.UNCERTAIN, *([Status.TRACKED] if is_after_a_cut else []))
    spans = (Span(*frames[list(each)].tolist()) for each in spans_of(is_open))
    return next((span for span in spans if span.first <= frame <= span.last), None)


def accept(project: Project, target_id: int, first: int, last: int) -> None:
    """The main tracker's results on these frames become the user's word. Other marks stay."""
    require_unlocked(project, target_id)
    main = project.main_track(target_id)
    if main is None or not main.trajectory.has_any(first, last):
        raise InputError("Those frames have no results to accept; track them first.")
    frames = main.trajectory.frames[main.trajectory.within(first, last)]
    unmarked = np.zeros(project.frame_count, bool)
    unmarked[frames[0] : frames[-1] + 1] = True
    for stretch in main.target.stretches:
        unmarked[stretch.first : stretch.last + 1] = False
    frames = np.flatnonzero(unmarked)
    rows = main.trajectory.rows_at(frames)
    rows["status"][has_box(rows)] = STATUSES.index(Status.MANUAL)
    for track in project.tracks(target_id):
        track.trajectory.put(frames, rows)
    added = (Stretch(first=first, last=last, kind="accepted") for first, last in spans_of(unmarked))
    change_target(project, target_id, stretches=(*main.target.stretches, *added))
    apply_marks(project, target_id)
