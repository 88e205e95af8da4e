"""What the trackers are given in a comparison on a project, and what is kept from them."""

import hashlib
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.project.kept_repeats import Basis, ReferenceKind
from tracker.project.parts import Target
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.project.starting import first_start
from tracker.project.trajectory import with_status
from tracker.running.legs import Leg, frames_of
from tracker.tracking.estimate import Status
from tracker.tracking.registry import DEFAULT_TRACKER


class Reference(NamedTuple):
    """The boxes that count as right."""

    kind: ReferenceKind
    boxes: Array  # (frames of the video, 4), NaN on those that are not scored
    track_of: str | None = None  # the tracker whose corrected track it is


@dataclass(frozen=True)
class Trial:
    """One start, from which every tracker runs alone."""

    target: int
    legs: list[Leg]  # one for each direction; any tracker may take the place of theirs
    reference: Reference

    @property
    def scored_frames(self) -> Array:
        """Rising."""
        return np.flatnonzero(~np.isnan(self.reference.boxes[:, 0]))

    @property
    def basis(self) -> Basis:
        return Basis(
            target=self.target,
            reference=self.reference.kind,
            track_of=self.reference.track_of,
            scored_frames=len(self.scored_frames),
            start_digest=_digest(np.asarray(self.legs[0].start), frames_of(self.legs)),
            reference_digest=_digest(self.scored_frames, self.reference.boxes[self.scored_frames]),
        )


def trials_of(project: Project, target_id: int) -> dict[ReferenceKind, Trial]:
    """One for each reference that the target has, the most trustworthy first."""
    target = project.target(target_id)
    legs = _legs_from_one_start(project, target)
    start = int(legs[0].frames[0])
    first, last = project.frame_range
    tracked = frames_of(legs)
    tracked = tracked[(first <= tracked) & (tracked <= last)]
    trials = {}
    for reference in _references(project, target, start):
        # OTB counts the start as a result. In the user's boxes it would be scored against itself.
        scored = tracked if reference.kind == "truth" else tracked[tracked != start]
        boxes = np.full_like(reference.boxes, np.nan)
        boxes[scored] = reference.boxes[scored]
        trial = Trial(target_id, legs, reference._replace(boxes=boxes))
        if (trial.scored_frames != start).any():
            trials[reference.kind] = trial
    if not trials:
        raise InputError(
            f"There is nothing to score the trackers against; box {target.name} on a few more of "
            "the frames that are tracked, or use File > Load ground truth."
        )
    return trials


def _legs_from_one_start(project: Project, target: Target) -> list[Leg]:
    """From the picture or the first keyframe. The trackers get none of the user's other marks."""
    start = first_start(project, target.id)
    keyframes = {frame: box for frame, box in target.keyframes.items() if frame == start}
    bare = target.model_copy(update={"keyframes": keyframes, "stretches": (), "locked": False})
    setup = project.setup.changed(trackers=(DEFAULT_TRACKER,), settings={})
    try:
        return plan_all(replace(project, targets=(bare,), trajectories={}, setup=setup))
    except InputError:
        raise InputError(
            f"The trackers have nothing to follow; drag a box around {target.name}, or clear the range."
        ) from None


def _references(project: Project, target: Target, start: int) -> list[Reference]:
    found = []
    if project.truth is not None and target.id == project.targets[0].id:
        found.append(Reference("truth", project.truth))
    drawn = np.full((project.frame_count, 4), np.nan)
    for frame, box in target.keyframes.items():
        stretch = target.stretch_at(frame)
        if not stretch or stretch.kind == "accepted":
            drawn[frame] = box
    found.append(Reference("keyframes", drawn))
    if track := project.main_track(target.id):
        rows = track.trajectory.held
        is_corrected = (track.trajectory.frames[with_status(rows, Status.MANUAL)] != start).any()
        if is_corrected:
            boxes = np.full_like(drawn, np.nan)
            boxes[track.trajectory.frames] = np.where(
                rows["unmended"][:, None], np.nan, rows["box"]
            )
            found.append(Reference("track", boxes, track.tracker))
    return found


def _digest(*arrays: Array) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(array.astype("<f8").tobytes())
    return digest.hexdigest()[:16]
