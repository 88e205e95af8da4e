"""A small picture of each appearance of each target, and the targets' order by likeness."""

from collections.abc import Generator
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.project.merging import appearances
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.project.trajectory import Trajectory, has_box, is_sure
from tracker.project.untracked import with_keyframes
from tracker.redaction.likeness import Look, by_likeness, colours_of
from tracker.redaction.people import SAME_FACE_ABOVE
from tracker.tracking.boxes import Box, iou
from tracker.tracking.imaging.patches import cut_patch
from tracker.video.source import Video

_CONTEXT = 1.5  # a picture's side over the box's longer one
_DIMMED = 0.35  # the brightness of what is around the box, which may be someone else
_BRIGHT, _MOST_GAIN = 200, 4  # a dark box is brightened towards this level, by at most this factor
_CANDIDATES = 15  # frames of an appearance
_MOST_LOOKS = 4  # of one person, from the longest appearances


class Portrait(NamedTuple):
    """A target on one frame."""

    frame: int
    picture: Image
    look: Look
    colours: Array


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
            target.id: {
                span: _pose(project, trajectory, span) for span in appearances(project, target.id)
            }
            for target, _, trajectory in with_keyframes(project).main_tracks()
        }
        wanted = {pose for each in poses.values() for pose in each.values()}
        with self._video.another() as reader:
            for frame, box in sorted(pose for pose in wanted if pose not in self._taken):
                image = reader[frame].image
                picture, look = _picture(image, box, self._side_px), Look.of(image, box)
                self._taken[frame, box] = Portrait(frame, picture, look, colours_of(image, box))
                yield None
        albums = {
            target.id: {span: self._taken[pose] for span, pose in poses.get(target.id, {}).items()}
            for target in project.targets
        }
        seen = [target_id for target_id, album in albums.items() if album]
        looks = [[each.look for each in longest_first(albums[n])[:_MOST_LOOKS]] for n in seen]
        order = by_likeness(looks, np.array([longest_first(albums[n])[0].colours for n in seen]))
        yield {seen[place]: albums[seen[place]] for place in order} | albums


def _pose(project: Project, trajectory: Trajectory, span: Span) -> tuple[int, Box]:
    """The clearest of its sure boxes, or else the middle one: it is half hidden as it comes and goes."""
    within = trajectory.within(*span)
    frames, rows = trajectory.frames[within], trajectory.held[within]
    places = np.flatnonzero(is_sure(rows) if is_sure(rows).any() else has_box(rows))
    outwards = sorted(np.linspace(0, 1, _CANDIDATES), key=lambda share: abs(share - 0.5))
    candidates = [int(places[round(share * (len(places) - 1))]) for share in outwards]
    found = project.found_faces
    place = max(candidates, key=lambda n: _clarity(rows["box"][n], found.on(int(frames[n]))))
    return int(frames[place]), Box(*rows["box"][place].tolist())


def _clarity(box: Array, faces: Array) -> float:
    """The finder's score for it, less its overlap with other faces. A tracker's may have slipped."""
    overlaps = iou(faces[:, :4], box)
    if overlaps.max(initial=0) <= SAME_FACE_ABOVE:
        return 0.0
    own = overlaps.argmax()
    return float(faces[own, 4] * overlaps[own] - (overlaps.sum() - overlaps[own]))


def _picture(image: Image, box: Box, side_px: int) -> Image:
    """The box stands out, and beyond the frame's edge it is black."""
    step = _CONTEXT * max(box.size) / side_px
    patch = cut_patch(image, np.eye(2) * step, np.array(box.center), side_px)
    offsets = step * (np.indices((side_px, side_px)).T - (side_px - 1) / 2)  # (rows, columns, xy)
    points = offsets + box.center
    is_in_frame = ((points >= 0) & (points < image.shape[1::-1])).all(axis=2)
    radii = np.linalg.norm(2 * offsets / box.size, axis=2)
    level = np.percentile(patch[radii <= max(1, radii.min())].max(axis=1), 90)
    gain = np.clip(_BRIGHT / max(level, 1), 1, _MOST_GAIN)
    weights = is_in_frame * np.interp(radii, (1, 1.4), (gain, _DIMMED))
    return cv2.convertScaleAbs(np.ascontiguousarray(patch * weights[..., None]))
