"""From tracklets to targets, one for each person as far as that can safely be told."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, pairwise

import numpy as np

from tracker.base.arrays import Array
from tracker.project import edits
from tracker.project.merging import merge_targets
from tracker.project.parts import Stretch
from tracker.project.project import Project, Track
from tracker.project.spans import Span
from tracker.project.trajectory import EMPTY_ROW, LOST_ROW, Trajectory, has_box, is_sure
from tracker.project.untracked import with_keyframes
from tracker.redaction.likeness import likenesses
from tracker.redaction.target_covers import has_left
from tracker.redaction.tracklets import Tracklet, nearness
from tracker.tracking.boxes import Box, iou

FACE, NO_FACE = "face", "not a face"
SAME_FACE_ABOVE = 0.2  # IoU; a finder's box is of the face alone, and a user's often of the head
# Joining two people bares a stranger, so both bounds must be met, and the first is well above the
# likeness of any two strangers that were measured.
_FACES_ALIKE_ABOVE, _SURROUNDINGS_ALIKE_ABOVE = 0.68, 0.45
_SMALLEST_TO_JOIN = 20  # pixels; smaller faces all look alike
_FOUND_THERE_ABOVE = 0.2  # a nearness


def add_face(project: Project, label: str = FACE) -> int:
    """Add a target with the next name of a face, and return its id."""
    taken = {target.name for target in project.targets}
    names = (f"{label} {number}" for number in count(1))
    target_id = edits.add_target(project, next(name for name in names if name not in taken))
    edits.change_target(project, target_id, label=label)
    return target_id


def keep_finds(project: Project, finds: dict[int, Box], label: str) -> None:
    """The edit that bares these finds, by frame, as a kept target.

    It is absent from every other frame, so that no tracker can carry it onto a stranger.
    """
    target_id, frames = add_face(project, label), sorted(finds)
    between = ((a + 1, b - 1) for a, b in pairwise(frames) if b - a > 1)
    edits.change_target(
        project,
        target_id,
        kept=True,
        keyframes=finds,
        lifetime=(frames[0], frames[-1]),
        stretches=[Stretch(first=a, last=b, kind="absent") for a, b in between],
    )
    project.trajectories[target_id, project.main_tracker] = Trajectory(project.frame_count)
    edits.apply_marks(project, target_id)


def box_faces(project: Project, frame: int, boxes: Sequence[Box]) -> None:
    """The edit that adds these faces, as targets that live in that frame's shot.

    One that a target is on already is not added again.
    """
    _remove_unused_targets(project)
    tracks = with_keyframes(project).main_tracks()
    taken = np.reshape([each.trajectory.row(frame)["box"] for each in tracks], (-1, 4))
    for box in boxes:
        if not (iou(taken, np.array(box)) > SAME_FACE_ABOVE).any():
            target_id = add_face(project)
            edits.change_target(project, target_id, lifetime=project.shot_at(frame))
            edits.set_keyframe(project, target_id, frame, box)


def add_people(project: Project, tracklets: list[Tracklet]) -> None:
    """A tracklet that is on one of the user's targets fills that target's gaps."""
    _remove_unused_targets(project)
    project.is_scanned = True
    project.setup = project.setup.changed(step=1)
    earlier, tracker = with_keyframes(project).main_tracks(), project.main_tracker
    for person in join(tracklets):
        trajectories = [_held(project, each, person, tracklets) for each in person]
        owners = [_owner(each, earlier) for each in trajectories]
        known = next(filter(None, owners), None)
        parts: dict[int, list[int]] = defaultdict(list)  # by the owner's id, or else 0
        for tracklet, trajectory, owner in zip(person, trajectories, owners, strict=True):
            if owner := owner or known:
                trajectory.put(trajectory.frames[_is_settled(owner, trajectory.frames)], EMPTY_ROW)
            if has_box(trajectory.held).any():
                owner_id = owner.target.id if owner and not owner.target.locked else 0
                parts[owner_id].append(_add_tracklet(project, tracklet, trajectory, tracker))
        for owner_id, ids in parts.items():
            merge_targets(project, [owner_id, *ids] if owner_id else ids, checked=False)


def join(tracklets: list[Tracklet]) -> list[list[Tracklet]]:
    """Those of each person, in order of time. The likest are joined first."""
    people = {each: [each] for each in tracklets}
    large = [each for each in tracklets if _usual_side(each) >= _SMALLEST_TO_JOIN]
    if large:
        faces, surroundings = likenesses([each.album for each in large])
        is_alike = (faces > _FACES_ALIKE_ABOVE) & (surroundings > _SURROUNDINGS_ALIKE_ABOVE)
        for a, b in sorted(np.argwhere(np.triu(is_alike, 1)), key=lambda pair: -faces[*pair]):
            one, other = people[large[a]], people[large[b]]
            if one is not other and not any(_are_seen_together(x, y) for x in one for y in other):
                both = sorted(one + other, key=lambda each: each.number)
                people |= dict.fromkeys(both, both)
    return [person for tracklet, person in people.items() if person[0] is tracklet]


def _usual_side(tracklet: Tracklet) -> float:
    return float(np.median([min(face[2:4]) for face in tracklet.finds.values()]))


def _are_seen_together(one: Tracklet, other: Tracklet) -> bool:
    return one.first_find <= other.last_find and other.first_find <= one.last_find


def _held(
    project: Project, lost: Tracklet, person: list[Tracklet], others: list[Tracklet]
) -> Trajectory:
    """A face that is lost in mid-picture stays so, and covered, until it is found or the shot ends."""
    trajectory = lost.trajectory()
    box, end = trajectory.held["box"][is_sure(trajectory.held)][-1], int(trajectory.frames[-1])
    if lost.is_lost and not has_left(project, box):
        last = min(project.shot_at(end).last, project.frame_range[1])
        for other in others:
            start = other.first_find
            if lost.last_find < start <= last and (
                other in person or nearness(other.finds[start], box) > _FOUND_THERE_ABOVE
            ):
                last = start - 1
        trajectory.put(np.arange(end + 1, last + 1), LOST_ROW)
    return trajectory


def share_a_face(one: Trajectory, other: Trajectory, span: Span) -> bool:
    """Whether they are in one place on most frames of the span on which both are sure."""
    within = one.within(*span)
    own, others = one.held[within], other.rows_at(one.frames[within])
    overlaps = iou(own["box"], others["box"])[is_sure(own) & is_sure(others)]
    return bool(2 * np.count_nonzero(overlaps > SAME_FACE_ABOVE) > len(overlaps))


def _owner(trajectory: Trajectory, earlier: list[Track]) -> Track | None:
    span = Span(*trajectory.frames[[0, -1]])
    near = (each for each in earlier if each.trajectory.has_any(*span))
    return next((each for each in near if share_a_face(trajectory, each.trajectory, span)), None)


def _add_tracklet(project: Project, tracklet: Tracklet, rows: Trajectory, tracker: str) -> int:
    target_id = add_face(project)
    frame, box = tracklet.keyframe()
    keyframes = {frame: box} if rows.has_any(frame, frame) else {}
    lifetime = rows.frames[[0, -1]].tolist()
    edits.change_target(project, target_id, keyframes=keyframes, lifetime=lifetime)
    project.trajectories[target_id, tracker] = rows
    edits.apply_marks(project, target_id)
    return target_id


def _is_settled(track: Track, frames: Array) -> Array:
    is_marked = [track.target.stretch_at(frame) is not None for frame in frames.tolist()]
    return is_sure(track.trajectory.rows_at(frames)) | is_marked


def _remove_unused_targets(project: Project) -> None:
    """Such as the one that a new project has in the window."""
    for target in project.targets:
        if not (target.starts or target.locked or project.tracks(target.id)):
            edits.remove_target(project, target.id)
