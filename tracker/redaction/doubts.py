"""What the user should look at before publishing. As text, each doubt is a sentence."""

from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array
from tracker.project.spans import Span, spans_of
from tracker.redaction.covers import Covers
from tracker.redaction.gaps import Gap, uncovered, when
from tracker.redaction.painting import covered_share
from tracker.redaction.people import SAME_FACE_ABOVE
from tracker.redaction.target_covers import Cover
from tracker.tracking.boxes import Box, iou

_COVERED_SHARE = 0.8  # of a face's box, whose corners are not the face
_GRID = 48  # cells along each side, on which a share of the picture is counted
_SAMPLED_EVERY = 5  # frames


class BareFace(NamedTuple):
    """A face that was found, in a video in which only the targets are covered."""

    span: Span
    box: Box  # on its first frame
    when: str

    def __str__(self) -> str:
        x, y = self.box.center
        return (
            f"A face at {x:.0f}, {y:.0f} is neither covered nor kept on {self.span} ({self.when})."
        )


class Smothered(NamedTuple):
    """Frames on which the covers of faces that may be anywhere take up most of the picture."""

    span: Span
    when: str

    def __str__(self) -> str:
        return (
            f"Most of the picture is covered on {self.span} ({self.when}), where a target is lost; "
            "box it there, or mark it absent."
        )


Doubt = Gap | BareFace | Smothered


def doubts(covers: Covers) -> list[Doubt]:
    """The gravest kind first, and each kind in frame order."""
    gaps = uncovered(covers.project)
    return [
        *([] if covers.has_every_face else _bare_faces(covers)),
        *_smothered(covers, gaps),
        *gaps,
    ]


def _bare_faces(covers: Covers) -> list[BareFace]:
    """One that is seen again in its place on the next searched frame is one entry."""
    project = covers.project
    frame_size = project.video.width, project.video.height
    found: list[BareFace] = []
    ongoing: dict[int, Array] = {}  # the latest box of each, by its place in `found`
    for frame in filter(Span(*project.frame_range).holds, sorted(project.found_faces.by_frame)):
        earlier, ongoing = ongoing, {}
        for face in project.found_faces.on(frame)[:, :4]:
            box = Box(*face.tolist())
            if covered_share(box, covers.on(frame).covers, frame_size) >= _COVERED_SHARE:
                continue
            place = next((n for n, x in earlier.items() if iou(x, face) > SAME_FACE_ABOVE), None)
            if place is None or found[place].span.last < project.shot_at(frame).first:
                place = len(found)
                found.append(BareFace(Span(frame, frame), box, ""))
            span = Span(found[place].span.first, frame)
            found[place] = found[place]._replace(span=span, when=when(project, span))
            ongoing[place] = face
    return found


def _smothered(covers: Covers, gaps: list[Gap]) -> list[Smothered]:
    project = covers.project
    is_lost, is_mostly = np.zeros((2, project.frame_count), bool)
    for gap in gaps:
        is_lost[gap.span.frames] |= gap.reason == "lost"
    for first, last in spans_of(is_lost):
        for frame in range(first, last + 1, _SAMPLED_EVERY):
            share = _share(covers.on(frame).covers, (project.video.width, project.video.height))
            is_mostly[frame : frame + _SAMPLED_EVERY] = share > 0.5
    return [Smothered(span, when(project, span)) for span in spans_of(is_mostly & is_lost)]


def _share(covers: list[Cover], frame_size: tuple[int, int]) -> float:
    grid = np.zeros((_GRID, _GRID), np.uint8)
    for cover in covers:
        points = np.floor(cover.ovals() * _GRID / frame_size).astype(np.int32)
        cv2.fillConvexPoly(grid, cv2.convexHull(points), 1)
    return float(grid.mean())
