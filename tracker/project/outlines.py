"""The outline that goes with each of a track's boxes."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.packed_outlines import unpacked
from tracker.project.parts import Target
from tracker.project.project import Project, Track
from tracker.project.skipped import filled_boxes
from tracker.project.trajectory import NO_ORIGIN, NO_OUTLINE
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline


class Instance(NamedTuple):
    """One target on one frame."""

    target: Target
    box: Box
    outline: Outline | None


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
    (place,) = _places(project, track, np.array([frame]))
    return _outline(project, track.target, frame, box, place)


def instances_on(project: Project, frames: Array) -> Iterator[list[Instance]]:
    """For each of these rising frames, the main tracks that have a box on it."""
    found = defaultdict(list)
    for track in project.main_tracks():
        if not len(results := track.trajectory.frames):
            continue
        own = frames[slice(*frames.searchsorted((results[0], results[-1] + project.setup.step)))]
        boxes = filled_boxes(project, track.trajectory, own)
        is_boxed = ~np.isnan(boxes[:, 0])
        own, boxes = own[is_boxed], boxes[is_boxed]
        places = _places(project, track, own)
        for frame, box, place in zip(own.tolist(), boxes.tolist(), places, strict=True):
            found[frame].append((track.target, Box(*box), place))
    for frame in frames.tolist():
        yield [
            Instance(target, box, _outline(project, target, frame, box, place))
            for target, box, place in found.pop(frame, [])
        ]


def _outline(project: Project, target: Target, frame: int, box: Box, place: int) -> Outline | None:
    if drawn := drawn_outline(project, target, frame):
        return drawn
    if place == NO_OUTLINE:
        return None
    return unpacked(project.outlines[place], box, _frame_size(project))


def _places(project: Project, track: Track, frames: Array) -> list[int]:
    """For each frame, the place in the project's outlines of its own or a borrowed one."""
    if not project.outlines:
        return [NO_OUTLINE] * len(frames)
    rows = track.trajectory.rows_at(frames)
    places = rows["outline"]
    outlining = [place for place, origin in enumerate(project.origins) if origin.gives_outlines]
    borrows = (places == NO_OUTLINE) & np.isin(rows["origin"], [NO_ORIGIN, *outlining])
    if borrows.any():
        held = track.trajectory.held["outline"]
        if len(lenders := np.flatnonzero(held != NO_OUTLINE)):
            outlined = track.trajectory.frames[lenders]
            nearest = ((outlined[:-1] + outlined[1:]) / 2).searchsorted(frames[borrows])
            places[borrows] = held[lenders[nearest]]
    return places.tolist()


def _frame_size(project: Project) -> tuple[int, int]:
    return project.video.width, project.video.height
