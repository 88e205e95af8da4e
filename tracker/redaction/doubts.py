"""What the user should look at before publishing. As text, each doubt is a sentence."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array
from tracker.project.project import Project
from tracker.project.spans import Span, spans_of
from tracker.redaction.covers import AROUND, Covers
from tracker.redaction.crop import CropPlan
from tracker.redaction.gaps import Gap, uncovered, when
from tracker.redaction.painting import covered_share
from tracker.redaction.people import SAME_FACE_ABOVE
from tracker.redaction.target_covers import Cover
from tracker.tracking.boxes import Box, centers, iou

_COVERED_SHARE = 0.8  # of a face's box, whose corners are not the face
_BESIDE = 1.0  # of a kept box's size, on each side; a speaker's hands are seldom farther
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


class Beside(NamedTuple):
    """Finds with no target, in one place near a kept person. They are covered, and may be a hand."""

    span: Span  # on which they are covered
    finds: dict[int, Box]  # by frame, rising
    when: str

    def __str__(self) -> str:
        x, y = next(iter(self.finds.values())).center
        return (
            f"Something at {x:.0f}, {y:.0f}, beside a kept person, is covered as a face on "
            f"{self.span} ({self.when})."
        )


class Dissolve(NamedTuple):
    """One that has covers."""

    span: Span
    when: str

    def __str__(self) -> str:
        return (
            f"Two shots are mixed on {self.span} ({self.when}), so the covers there are large, and "
            "nobody is kept."
        )


Doubt = Gap | BareFace | Smothered | Beside | Dissolve


def doubts(covers: Covers, shown: Array | None = None) -> list[Doubt]:
    """The gravest kind first, and each kind in frame order.

    Each is cut down to the frames that are `shown`, which rise. Without them, that is the range.
    """
    project = covers.project
    frames = project.frames_in_range(0, project.frame_count)
    frames = frames if shown is None else np.intersect1d(frames, shown)
    gaps = uncovered(project)
    found: list[Doubt] = [
        *([] if covers.has_every_face else _bare_faces(covers)),
        *_smothered(covers, gaps),
        *gaps,
        *_dissolves(covers),
        *_beside_the_kept(covers),
    ]
    listed = []
    for doubt in found:
        if len(own := frames[_places(frames, doubt.span)]):
            span = Span(int(own[0]), int(own[-1]))
            listed.append(doubt._replace(span=span, when=when(project, span)))
    return listed


def doubts_in_crop(covers: Covers, plan: CropPlan) -> list[Doubt]:
    """With the crop's times. Only a cover beside a kept person is known to stay out of its view."""

    def is_in_view(doubt: Beside) -> bool:
        views = plan.views[_places(plan.frames, doubt.span)]
        cover = Cover(np.array(list(doubt.finds.values())), covers.margin)
        return bool(iou(views, np.r_[cover.ovals().min(axis=0), cover.size]).any())

    return [
        doubt._replace(when=when(covers.project, doubt.span, plan.frames))
        for doubt in doubts(covers, plan.frames)
        if not isinstance(doubt, Beside) or is_in_view(doubt)
    ]


def _places(frames: Array, span: Span) -> slice:
    return slice(*frames.searchsorted((span.first, span.last + 1)))


def _bare_faces(covers: Covers) -> Iterator[BareFace]:
    project = covers.project
    frame_size = project.video.width, project.video.height

    def bare_on(frame: int) -> list[Box]:
        boxes = (Box(*face) for face in project.found_faces.on(frame)[:, :4].tolist())
        return [
            box
            for box in boxes
            if covered_share(box, covers.on(frame).covers, frame_size) < _COVERED_SHARE
        ]

    for finds in _followed(project, bare_on, patience=0):
        yield BareFace(Span(min(finds), max(finds)), finds[min(finds)], "")


def _beside_the_kept(covers: Covers) -> Iterator[Beside]:
    project = covers.project

    def beside_on(frame: int) -> list[Box]:
        if not len(loose := covers.loose_on(frame)):
            return []
        of_targets, kept = covers.of_targets(frame)
        hidden = np.vstack([np.empty((0, 4)), *(each.boxes for each in of_targets)])
        reaches = (0.5 + _BESIDE) * kept[:, 2:]
        return [
            Box(*box.tolist())
            for box in loose
            if (np.abs(centers(kept) - centers(box)) < reaches + box[2:] / 2).all(axis=1).any()
            and not (iou(hidden, box) > SAME_FACE_ABOVE).any()  # to keep it would bare that target
        ]

    if any(target.kept for target in project.targets):
        for finds in _followed(project, beside_on, patience=2 * AROUND):
            first, last = project.shot_at(min(finds))
            span = Span(max(min(finds) - AROUND, first), min(max(finds) + AROUND, last))
            yield Beside(span, finds, "")


def _followed(
    project: Project, boxes_on: Callable[[int], list[Box]], patience: int
) -> list[dict[int, Box]]:
    """The boxes by frame of each thing that stays in its place, within a shot of the range.

    It may be missed on `patience` searched frames in a row.
    """
    found: list[dict[int, Box]] = []
    ongoing: list[dict[int, Box]] = []
    searched = sorted(filter(Span(*project.frame_range).holds, project.found_faces.by_frame))
    for number, frame in enumerate(searched):
        since = max(searched[max(number - 1 - patience, 0)], project.shot_at(frame).first)
        ongoing = [finds for finds in ongoing if next(reversed(finds)) >= since]
        for box in boxes_on(frame):
            for finds in ongoing:
                latest = np.array(next(reversed(finds.values())))
                if frame not in finds and iou(latest, np.array(box)) > SAME_FACE_ABOVE:
                    finds[frame] = box
                    break
            else:
                found.append({frame: box})
                ongoing.append(found[-1])
    return found


def _dissolves(covers: Covers) -> Iterator[Dissolve]:
    for span in covers.project.dissolves:
        frames = range(span.first, span.last + 1)
        if covers.project.dissolve_at(span.first) and any(covers.on(n).covers for n in frames):
            yield Dissolve(span, "")


def _smothered(covers: Covers, gaps: list[Gap]) -> list[Smothered]:
    project = covers.project
    is_lost, is_mostly = np.zeros((2, project.frame_count), bool)
    for gap in gaps:
        is_lost[gap.span.frames] |= gap.reason == "lost"
    for first, last in spans_of(is_lost):
        for frame in range(first, last + 1, _SAMPLED_EVERY):
            share = _share(covers.on(frame).covers, (project.video.width, project.video.height))
            is_mostly[frame : frame + _SAMPLED_EVERY] = share > 0.5
    return [Smothered(span, "") for span in spans_of(is_mostly & is_lost)]


def _share(covers: list[Cover], frame_size: tuple[int, int]) -> float:
    grid = np.zeros((_GRID, _GRID), np.uint8)
    for cover in covers:
        points = np.floor(cover.ovals() * _GRID / frame_size).astype(np.int32)
        cv2.fillConvexPoly(grid, cv2.convexHull(points), 1)
    return float(grid.mean())
