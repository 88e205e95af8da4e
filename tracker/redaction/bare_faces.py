"""Before an export: the faces that are neither covered nor kept."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.project import Project
from tracker.project.skipped import filled_boxes
from tracker.project.spans import Span
from tracker.project.untracked import with_keyframes
from tracker.redaction.covers import Covers
from tracker.redaction.finding import Finder
from tracker.redaction.gaps import when
from tracker.redaction.painting import covered_share
from tracker.tracking.boxes import Box, iou
from tracker.video.source import Video

FacesByFrame = Mapping[int, list[Box]]  # of every frame that has been searched
_COVERED_SHARE = 0.8  # of a face's box, whose corners are not the face
_SAME_ABOVE = 0.2  # IoU; a finder's box is of the face alone, and a user's often of the whole head


class BareFace(NamedTuple):
    """A face on one or more of the frames that were searched. As text it is a sentence."""

    span: Span
    box: Box  # on its first frame
    when: str

    def __str__(self) -> str:
        x, y = self.box.center
        return (
            f"A face at {x:.0f}, {y:.0f} is neither covered nor kept on {self.span} ({self.when})."
        )


def frames_to_search(project: Project, frames: Array, finder: Finder) -> Array:
    """Of these rising frames: the first of each shot, and then one every so often."""
    shots = project.shots_of(frames)
    shot_starts = frames[shots.searchsorted(shots)]
    beats = (project.times_s[frames] - project.times_s[shot_starts]) // finder.interval_s
    return frames[(np.diff(shots, prepend=-1) > 0) | (np.diff(beats, prepend=0) > 0)]


def search(video: Video, frames: Array, finder: Finder) -> Iterator[tuple[int, list[Box]]]:
    """Each of the frames, with its faces."""
    for frame in video.frames(frames):
        yield frame.index, finder(frame.image)


def bare_faces(project: Project, faces: FacesByFrame, margin: float) -> list[BareFace]:
    """In frame order. One that is seen again in its place on the next searched frame is one entry."""
    project = with_keyframes(project)
    covers = Covers(project, margin)
    frame_size = project.video.width, project.video.height
    found: list[BareFace] = []
    ongoing: dict[int, Box] = {}  # the latest box of each, by its place in `found`
    for frame in sorted(faces):
        earlier, ongoing = ongoing, {}
        here, kept = covers.on(frame), _kept_boxes(project, frame)
        for face in faces[frame]:
            if _is_among(face, kept) or covered_share(face, here, frame_size) >= _COVERED_SHARE:
                continue
            place = next((n for n, box in earlier.items() if _is_among(face, [box])), None)
            if place is None or found[place].span.last < project.shot_at(frame).first:
                place = len(found)
                found.append(BareFace(Span(frame, frame), face, ""))
            span = Span(found[place].span.first, frame)
            found[place] = found[place]._replace(span=span, when=when(project, span))
            ongoing[place] = face
    return found


def _kept_boxes(project: Project, frame: int) -> list[Box]:
    here = project.only(project.tracks_on(frame))
    tracks = (track for track in here.main_tracks() if track.target.kept)
    return [Box(*filled_boxes(project, each.trajectory, np.array([frame]))[0]) for each in tracks]


def _is_among(face: Box, boxes: list[Box]) -> bool:
    return bool((iou(np.reshape(boxes, (-1, 4)), np.array(face)) > _SAME_ABOVE).any())
