"""The outline that goes with each of a track's boxes."""

import numpy as np

from tracker.project.packed_outlines import unpacked
from tracker.project.parts import Target
from tracker.project.project import Project, Track
from tracker.project.trajectory import NO_ORIGIN, NO_OUTLINE
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline


def has_outlines(project: Project) -> bool:
    """Whether any tracker has given one."""
    return any((each.held["outline"] != NO_OUTLINE).any() for each in project.trajectories.values())


def drawn_outline(project: Project, target: Target, frame: int) -> Outline | None:
    """That of a keyframe which the user made by clicking."""
    if frame not in target.outlines:
        return None
    return unpacked(target.outlines[frame], target.keyframes[frame], _frame_size(project))


def outline_on(project: Project, track: Track, frame: int, box: Box) -> Outline | None:
    """`box` is the track's on that frame. One that no tracker made borrows the nearest outline."""
    if drawn := drawn_outline(project, track.target, frame):
        return drawn
    row = track.trajectory.row(frame)
    place = int(row["outline"])
    if place == NO_OUTLINE and project.outlines and _may_borrow(project, int(row["origin"])):
        place = _nearest(track, frame)
    return (
        None
        if place == NO_OUTLINE
        else unpacked(project.outlines[place], box, _frame_size(project))
    )


def _may_borrow(project: Project, origin: int) -> bool:
    return origin == NO_ORIGIN or project.origins[origin].gives_outlines


def _nearest(track: Track, frame: int) -> int:
    places = track.trajectory.held["outline"]
    outlined = np.flatnonzero(places != NO_OUTLINE)
    if not len(outlined):
        return NO_OUTLINE
    return int(places[outlined[np.abs(track.trajectory.frames[outlined] - frame).argmin()]])


def _frame_size(project: Project) -> tuple[int, int]:
    return project.video.width, project.video.height
