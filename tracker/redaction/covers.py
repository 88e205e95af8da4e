"""What is covered on each frame, and who is left bare.

- Every target that is not kept is covered, as target_covers.py says.
- A kept target is bare where its tracker is sure of it, with no dissolve between there and a
  keyframe. Any other box of it is covered, since it may be on someone else.
- After a scan, or once anyone is kept, so is every face that was found. One that no target is on
  is also covered on the frames around it, on which the finder may have missed it.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.project.project import Project, Track
from tracker.project.skipped import filled_boxes
from tracker.project.spans import Span
from tracker.project.trajectory import is_sure
from tracker.project.untracked import with_keyframes
from tracker.redaction.finding import THOROUGH_EVERY
from tracker.redaction.people import SAME_FACE_ABOVE, share_a_face
from tracker.redaction.target_covers import REACH_S, Cover, TargetCovers, results_around
from tracker.tracking.boxes import iou

DEFAULT_MARGIN = 0.5  # on each side, as a share of the box's size
WIDEST_MARGIN = 10
AROUND = THOROUGH_EVERY - 1  # frames on each side
_REPEAT_ABOVE = 0.5  # the IoU of two finds whose covers are much the same


class Covering(NamedTuple):
    """One frame's."""

    covers: list[Cover]
    kept: Array  # (boxes, 4). Margins and guesses give way to these, and a cover's own box does not


def check_margin(margin: float) -> None:
    if not 0 <= margin <= WIDEST_MARGIN:
        raise InputError(
            f"The margin is a share of the box's size; give one from 0 to {WIDEST_MARGIN}."
        )


def hides_every_face(project: Project) -> bool:
    """Otherwise only the targets are covered, as for a number plate."""
    return project.is_scanned or any(target.kept for target in project.targets)


class Covers:
    """Those of a project that no longer changes, though more of its frames may be searched."""

    def __init__(self, project: Project, margin: float = DEFAULT_MARGIN) -> None:
        check_margin(margin)
        self.project = project = with_keyframes(project)
        self.margin = margin
        self.has_every_face = hides_every_face(project)
        # Until the user has chosen among the trackers, any of them may be the one that is right.
        tracks = project.main_tracks() if project.chosen_tracker else project.tracks()
        tracks = [each for each in tracks if not each.target.kept]
        tracks += [each for each in project.main_tracks() if each.target.kept]
        self._tracks = [
            TargetCovers(project, each, margin) for each in tracks if len(each.trajectory.frames)
        ]
        ends = [project.times_s[each.track.trajectory.frames[[0, -1]]] for each in self._tracks]
        self._reaches_s = np.reshape(ends, (-1, 2)) + np.array([-REACH_S, REACH_S])
        self.of_targets = lru_cache(4 * AROUND)(self._work_out_targets)
        self._loose = lru_cache(4 * AROUND)(self._work_out_loose)
        self._are_one = lru_cache(256)(share_a_face)

    def on(self, frame: int) -> Covering:
        covers, kept = self.of_targets(frame)
        if not self.has_every_face:
            return Covering(covers, kept)
        found = [Cover(box[None], self.margin, box) for box in self.loose_on(frame)]
        shot = self.project.dissolve_at(frame) or self.project.shot_at(frame)
        around = (frame + way * step for step in range(1, AROUND + 1) for way in (-1, 1))
        for other in filter(shot.holds, around):
            for box in self.loose_on(other):
                boxes = np.reshape([each.boxes[0] for each in found], (-1, 4))
                if not (iou(boxes, box) > _REPEAT_ABOVE).any():
                    found.append(Cover(box[None], self.margin))
        return Covering([*covers, *found], kept)

    def loose_on(self, frame: int) -> Array:
        """The boxes (faces, 4) of the finds that are neither kept nor under a target's own cover."""
        faces = self.project.found_faces.on(frame)
        return self._loose(frame) if len(faces) else faces

    def _work_out_loose(self, frame: int) -> Array:
        faces = self.project.found_faces.on(frame)[:, :4]
        covers, kept = self.of_targets(frame)
        is_loose = np.ones(len(faces), bool)
        for box in kept:
            overlaps = iou(faces, box)
            is_loose[overlaps.argmax()] &= overlaps.max() <= SAME_FACE_ABOVE
        for cover in covers:
            if cover.own is not None:
                is_loose &= ~cover.holds(faces)
        return faces[is_loose]

    def _work_out_targets(self, frame: int) -> Covering:
        project = self.project
        first_s, last_s = project.times_s[list(project.dissolve_at(frame) or (frame, frame))]
        starts_s, ends_s = self._reaches_s.T
        near = [self._tracks[n] for n in np.flatnonzero((starts_s <= last_s) & (first_s <= ends_s))]
        covers, bare = [], []
        for track in (each.track for each in near if each.track.target.kept):
            (box,) = filled_boxes(project, track.trajectory, np.array([frame]))
            if np.isnan(box[0]) or track.target.is_absent(frame):
                continue
            if self._is_sure(track, frame):
                bare.append((track, box))
            else:
                covers.append((track, Cover(box[None], self.margin, box)))
        hidden = ((each.track, each.on(frame)) for each in near if not each.track.target.kept)
        covers += [(track, cover) for track, cover in hidden if cover]
        shot = project.shot_at(frame)
        return Covering(
            [cover for track, cover in covers if not self._is_second(track, cover, bare, shot)],
            np.reshape([box for _, box in bare], (-1, 4)),
        )

    def _is_sure(self, track: Track, frame: int) -> bool:
        rows, (was_followed,) = results_around(self.project, track.trajectory, np.array([frame]))
        return bool(was_followed and is_sure(rows).all()) and self._is_vouched_for(track, frame)

    def _is_vouched_for(self, track: Track, frame: int) -> bool:
        """A tracker learns the mixed frames of a dissolve, and may come out sure of a stranger."""
        project = self.project
        dissolves = [each for each in project.dissolves if project.dissolve_at(each.first)]
        first = max((each.last + 1 for each in dissolves if each.first <= frame), default=0)
        stop = min((each.first for each in dissolves if frame <= each.last), default=math.inf)
        return not dissolves or any(first <= start < stop for start in track.target.starts)

    def _is_second(
        self, track: Track, cover: Cover, bare: list[tuple[Track, Array]], shot: Span
    ) -> bool:
        """Whether it is another target on a kept face, and not someone who passes before it."""
        return any(
            (iou(cover.boxes, box) > SAME_FACE_ABOVE).all()
            and self._are_one(track.trajectory, kept.trajectory, shot)
            for kept, box in bare
        )
