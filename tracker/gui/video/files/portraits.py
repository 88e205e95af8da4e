"""A small picture of each appearance of each target, and the targets' order by likeness."""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Image
from tracker.project.merging import appearances
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.project.trajectory import Trajectory, has_box, is_sure
from tracker.project.untracked import with_keyframes
from tracker.redaction.likeness import Look, by_likeness
from tracker.tracking.boxes import Box
from tracker.tracking.imaging.patches import cut_patch
from tracker.video.source import Video

_CONTEXT = 1.5  # a picture's side over the box's longer one
_MOST_LOOKS = 4  # of one person, from the longest appearances


class Portrait(NamedTuple):
    """A target on one frame."""

    frame: int
    picture: Image
    look: Look


Album = dict[Span, Portrait]  # by appearance, in order of time


def longest_first(album: Album) -> list[Portrait]:
    return [album[span] for span in sorted(album, key=lambda span: span.first - span.last)]


class Portraits:
    """It remembers those that it has taken, so that a merge or a split reads few frames."""

    def __init__(self, video: Video, side_px: int) -> None:
        self._video = video
        self._side_px = side_px
        self._taken: dict[tuple[int, Box], Portrait] = {}

    def albums(self, project: Project) -> Generator[dict[int, Album] | None, None, None]:
        """None after each frame, and at last the albums by target, with like ones side by side."""
        poses = {
            target.id: {span: _pose(trajectory, span) for span in appearances(project, target.id)}
            for target, _, trajectory in with_keyframes(project).main_tracks()
        }
        wanted = {pose for each in poses.values() for pose in each.values()}
        with self._video.another() as reader:
            for frame, box in sorted(pose for pose in wanted if pose not in self._taken):
                image = reader[frame].image
                axes = np.eye(2) * _CONTEXT * max(box.size) / self._side_px
                picture = cut_patch(image, axes, np.array(box.center), self._side_px)
                self._taken[frame, box] = Portrait(frame, picture, Look.of(image, box))
                yield None
        albums = {
            target.id: {span: self._taken[pose] for span, pose in poses.get(target.id, {}).items()}
            for target in project.targets
        }
        seen = [target_id for target_id, album in albums.items() if album]
        looks = [[each.look for each in longest_first(albums[n])[:_MOST_LOOKS]] for n in seen]
        yield {seen[place]: albums[seen[place]] for place in by_likeness(looks)} | albums


def _pose(trajectory: Trajectory, span: Span) -> tuple[int, Box]:
    """The middle one of its sure boxes, since a face is often half hidden as it comes and goes."""
    within = trajectory.within(*span)
    frames, rows = trajectory.frames[within], trajectory.held[within]
    places = np.flatnonzero(is_sure(rows) if is_sure(rows).any() else has_box(rows))
    place = places[len(places) // 2]
    return int(frames[place]), Box(*rows["box"][place].tolist())
