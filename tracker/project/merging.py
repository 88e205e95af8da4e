"""The edits for several targets that are one thing, and for one that is really two."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import combinations, count, pairwise

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.limits import MAX_NAME_LENGTH
from tracker.project import edits
from tracker.project.parts import Stretch, Target
from tracker.project.project import Project
from tracker.project.spans import Span, spans_of
from tracker.project.trajectory import (
    EMPTY_ROW,
    UNTRACKED,
    Trajectory,
    has_box,
    is_sure,
    with_status,
)
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import Box, iou
from tracker.tracking.estimate import Status


def merge_targets(project: Project, ids: Sequence[int], checked: bool = True) -> None:
    """The first takes the others' boxes and marks, and is kept if any was. The surer box wins.

    With `checked`, two that are plainly in different places at once are refused.
    """
    for target_id in ids:
        edits.require_unlocked(project, target_id)
    targets = [project.target(target_id) for target_id in ids]
    if len(targets) < 2:
        return
    if checked:
        _require_one_place(project, targets)
    first = targets[0]
    names = dict.fromkeys(name for owner, name in project.trajectories if owner in ids)
    merged = {(first.id, name): _best_rows(project, targets, name) for name in names}
    keyframes = {n: box for each in targets[::-1] for n, box in each.keyframes.items()}
    outlines = {
        frame: outline
        for each in targets
        for frame, outline in each.outlines.items()
        if each.keyframes[frame] is keyframes[frame]
    }
    templates = (each.template for each in targets if each.template)
    edits.change_target(
        project,
        first.id,
        keyframes=dict(sorted(keyframes.items())),
        outlines=outlines,
        template=next((each for each in templates if each.frame not in keyframes), None),
        kept=any(each.kept for each in targets),
        **_marks(project, targets),
    )
    _move_measures(project, ids)
    for target_id in ids[1:]:
        edits.remove_target(project, target_id)
    project.trajectories |= merged
    edits.apply_marks(project, first.id)


def appearances(project: Project, target_id: int) -> list[Span]:
    """The stretches in which a target has a box. A cut or an absence ends one."""
    track = with_keyframes(project).main_track(target_id)
    if track is None:
        return []
    boxed = track.trajectory.frames[has_box(track.trajectory.held)]
    found = []
    for first, last in spans_of(~track.target.is_absent(np.arange(project.frame_count))):
        edges = [first, *(cut for cut in project.cuts if first < cut <= last), last + 1]
        found += [Span(start, stop - 1) for start, stop in pairwise(edges)]
    return [each for each in found if np.ptp(boxed.searchsorted((each.first, each.last + 1)))]


def rest_of_appearance(project: Project, target_id: int, frame: int) -> Span | None:
    """From this frame to the end of its appearance. None unless it has boxes in both parts."""
    track = with_keyframes(project).main_track(target_id)
    whole = next((each for each in appearances(project, target_id) if each.holds(frame)), None)
    if not (track and whole):
        return None
    boxed = _boxed_frames(track.trajectory, whole)
    return Span(frame, whole.last) if boxed[0] < frame <= boxed[-1] else None


def split_off(project: Project, target_id: int, span: Span) -> int:
    """Move an appearance, or the rest of one, to a new target that is not kept. Returns its id."""
    edits.require_unlocked(project, target_id)
    spans = appearances(project, target_id)
    if all(span.holds(each.first) for each in spans):
        raise InputError("This target appears only once; split it from a later frame on.")
    for whole in (each for each in spans if each.first < span.first <= each.last):
        _give_each_a_start(project, target_id, Span(whole.first, span.first - 1), span)
    target = project.target(target_id)
    new_id = edits.add_target(project, _fresh_name(project, target.label or "target"))
    edits.change_target(
        project,
        new_id,
        label=target.label,
        keyframes={n: box for n, box in target.keyframes.items() if span.holds(n)},
        outlines={n: outline for n, outline in target.outlines.items() if span.holds(n)},
        template=target.template if target.template and span.holds(target.template.frame) else None,
        stretches=[
            each.changed(first=max(each.first, span.first), last=min(each.last, span.last))
            for each in target.stretches
            if each.first <= span.last and span.first <= each.last
        ],
        lifetime=span,
    )
    for _, tracker, trajectory in project.tracks(target_id):
        moved = project.trajectories[new_id, tracker] = Trajectory(project.frame_count)
        within = trajectory.within(*span)
        moved.put(trajectory.frames[within], trajectory.held[within])
    edits.mark(project, target_id, *span, "absent", outdates=False)
    return new_id


def _fresh_name(project: Project, label: str) -> str:
    """After the highest number, since a lower one may be remembered as someone who was merged."""
    stem = label[: MAX_NAME_LENGTH - 10]
    taken = {each.name for each in project.targets}
    ends = (re.fullmatch(rf"{re.escape(stem)} ([0-9]{{1,8}})", name) for name in taken)
    numbers = count(1 + max((int(end[1]) for end in ends if end), default=0))
    return next(name for number in numbers if (name := f"{stem} {number}") not in taken)


def _boxed_frames(trajectory: Trajectory, span: Span) -> Array:
    within = trajectory.within(*span)
    return trajectory.frames[within][has_box(trajectory.held[within])]


def _give_each_a_start(project: Project, target_id: int, *parts: Span) -> None:
    """If only one part has a keyframe, the other could not be tracked again."""
    starts, track = project.target(target_id).starts, project.main_track(target_id)
    lacking = [part for part in parts if not any(map(part.holds, starts))]
    if track and len(lacking) == 1:
        frames = _boxed_frames(track.trajectory, lacking[0])
        frames = frames[is_sure(track.trajectory.rows_at(frames))]
        for frame in frames[len(frames) // 2 :][:1].tolist():
            box = Box(*track.trajectory.row(frame)["box"].tolist())
            with suppress(InputError):  # it has all but left the picture
                edits.set_keyframe(project, target_id, frame, box, outdates=False)


def _require_one_place(project: Project, targets: list[Target]) -> None:
    boxed = with_keyframes(project)
    tracks = filter(None, (boxed.main_track(each.id) for each in targets))
    for one, other in combinations(tracks, 2):
        own, others = one.trajectory.held, other.trajectory.rows_at(one.trajectory.frames)
        is_common = is_sure(own) & is_sure(others)
        apart = one.trajectory.frames[is_common & (iou(own["box"], others["box"]) == 0)]
        if 2 * len(apart) > is_common.sum():
            raise InputError(
                f"{one.target.name} and {other.target.name} are in different places on frame "
                f"{apart[0]}; if they are one thing, mark the wrong one absent there first."
            )


def _best_rows(project: Project, targets: list[Target], tracker: str) -> Trajectory:
    merged = Trajectory(project.frame_count)
    for target in targets:
        own = project.trajectories.get((target.id, tracker))
        if own is None and (main := project.main_track(target.id)):
            own = main.trajectory
        if own:
            rows = np.where(target.is_absent(own.frames), EMPTY_ROW, own.held)
            is_better = _rank(rows) > _rank(merged.rows_at(own.frames))
            merged.put(own.frames[is_better], rows[is_better])
    return merged


def _rank(rows: Array) -> Array:
    steps = rows["status"] != UNTRACKED, has_box(rows), is_sure(rows)
    return np.sum([*steps, with_status(rows, Status.MANUAL)], axis=0)


def _marks(project: Project, targets: list[Target]) -> dict[str, object]:
    """It is absent where they all are. Of two other marks on one frame, the first target's stands."""
    frames = np.arange(project.frame_count)
    is_absent = np.logical_and.reduce([each.is_absent(frames) for each in targets])
    lifetimes = [each.lifetime for each in targets if each.lifetime]
    ends = [end for lifetime in lifetimes for end in lifetime]
    lifetime = (min(ends), max(ends)) if len(lifetimes) == len(targets) else None
    if lifetime:
        is_absent &= (lifetime[0] <= frames) & (frames <= lifetime[1])
    stretches = [Stretch(first=a, last=b, kind="absent") for a, b in spans_of(is_absent)]
    is_free = np.ones(project.frame_count, bool)
    for mark in (each for target in targets for each in target.stretches if each.kind != "absent"):
        is_own = is_free & (mark.first <= frames) & (frames <= mark.last) & ~is_absent
        stretches += [mark.changed(first=a, last=b) for a, b in spans_of(is_own)]
        is_free &= ~is_own
    return {"lifetime": lifetime, "stretches": stretches}


def _move_measures(project: Project, ids: Sequence[int]) -> None:
    """A distance, an angle or a fit goes with its target, unless that makes it meaningless."""

    def moved(targets: tuple[int, ...]) -> tuple[int, ...]:
        new = tuple(ids[0] if each in ids else each for each in targets)
        return new if len(set(new)) == len(new) else targets

    gauges = (each.changed(targets=moved(each.targets)) for each in project.gauges)
    project.gauges = tuple(dict.fromkeys(gauges))
    if project.calibration.landmark in ids:
        project.calibration = project.calibration.changed(landmark=ids[0])
    project.fits = tuple(each.changed(targets=moved(each.targets)) for each in project.fits)
