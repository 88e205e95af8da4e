"""The edit for two targets whose identities were mixed up."""

from typing import Any

from tracker.base.errors import InputError
from tracker.project.edits import apply_marks, change_target, require_frames, require_unlocked
from tracker.project.parts import Stretch, Target
from tracker.project.project import Project
from tracker.project.template import Template
from tracker.project.trajectory import Trajectory, frames_in_any, has_box


def swap_targets(project: Project, first_id: int, second_id: int, frame: int) -> None:
    """From `frame` on, each target takes the other's results, starts and marked stretches."""
    require_frames(project, frame)
    require_unlocked(project, first_id)
    require_unlocked(project, second_id)
    if first_id == second_id:
        raise InputError("A target cannot be swapped with itself; choose another.")
    first = project.target(first_id)
    second = project.target(second_id)
    if not (_has_a_box_from(project, first, frame) or _has_a_box_from(project, second, frame)):
        raise InputError("Neither target has a box from this frame on; go to an earlier frame.")

    names = [name for owner, name in project.trajectories if owner in (first_id, second_id)]
    for name in dict.fromkeys(names):
        one, other = (
            project.trajectories.setdefault((owner, name), Trajectory(project.frame_count))
            for owner in (first_id, second_id)
        )
        later = frames_in_any([one, other])
        later = later[later >= frame]
        ones_rows = one.rows_at(later)
        one.put(later, other.rows_at(later))
        other.put(later, ones_rows)
    ends = [*(first.lifetime or ()), *(second.lifetime or ())]
    lifetime = (min(ends), max(ends)) if first.lifetime and second.lifetime else None
    for target, donor in (first, second), (second, first):
        keyframes = _spliced(target.keyframes, donor.keyframes, frame)
        outlines = _spliced(target.outlines, donor.outlines, frame)
        stretches = _joined(target.stretches, donor.stretches, frame)
        template = _template_of(target, donor, frame)
        change_target(
            project,
            target.id,
            keyframes=keyframes,
            outlines=outlines,
            template=template,
            stretches=stretches,
            lifetime=lifetime,
        )
        apply_marks(project, target.id)


def _spliced(own: dict[int, Any], other: dict[int, Any], frame: int) -> dict[int, Any]:
    before = {key: value for key, value in own.items() if key < frame}
    return before | {key: value for key, value in other.items() if key >= frame}


def _has_a_box_from(project: Project, target: Target, frame: int) -> bool:
    tracks = project.tracks(target.id)
    later = (each.held[each.frames >= frame] for _, _, each in tracks)
    return max(target.starts, default=-1) >= frame or any(has_box(rows).any() for rows in later)


def _template_of(target: Target, donor: Target, frame: int) -> Template | None:
    own = target.template if target.template and target.template.frame < frame else None
    taken = donor.template if donor.template and donor.template.frame >= frame else None
    if own and taken:
        raise InputError(
            f"{target.name} would start from two pictures; start {donor.name} from a box first."
        )
    return own or taken


def _joined(own: tuple[Stretch, ...], other: tuple[Stretch, ...], frame: int) -> list[Stretch]:
    before = [each.changed(last=min(each.last, frame - 1)) for each in own if each.first < frame]
    after = [each.changed(first=max(each.first, frame)) for each in other if each.last >= frame]
    return before + after
