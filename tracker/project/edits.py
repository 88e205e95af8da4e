"""Edits to a project. Each checks first and then changes it; `history` makes them undoable."""

from itertools import count, groupby
from typing import Any, Literal

import numpy as np

from tracker.base.errors import InputError
from tracker.base.limits import MAX_TARGETS
from tracker.base.settings import require_known
from tracker.project.marks import can_interpolate, stamp_keyframes, write_marks
from tracker.project.packed_outlines import packed
from tracker.project.parts import Stretch, Target, target_colour
from tracker.project.project import Project, Track
from tracker.project.template import Template
from tracker.project.trajectory import EMPTY_ROW, STATUSES, Trajectory, has_box, row_of
from tracker.tracking.boxes import MIN_SIDE, Box, checked_box
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.outlines import Outline


def add_target(project: Project, name: str | None = None) -> int:
    """Returns the new target's id."""
    if len(project.targets) >= MAX_TARGETS:
        raise InputError(f"A project holds at most {MAX_TARGETS} targets; start another.")
    new_id = max((target.id for target in project.targets), default=0) + 1
    if name is None:
        taken = {target.name for target in project.targets}
        name = next(f"target {n}" for n in count(new_id) if f"target {n}" not in taken)
    target = Target.pick({"id": new_id, "name": name, "colour": target_colour(new_id)})
    _require_unique(project, target)
    project.targets += (target,)
    return new_id


def change_target(project: Project, target_id: int, **values: Any) -> None:
    """Change fields of a target, such as `name`, `label`, `hidden` or `locked`."""
    target = project.target(target_id)
    if "keyframes" in values and "outlines" not in values:  # an outline goes with its box
        kept = (
            key for key in target.outlines if values["keyframes"].get(key) == target.keyframes[key]
        )
        values["outlines"] = {key: target.outlines[key] for key in kept}
    changed = target.changed(**values)
    _require_unique(project, changed)
    project.targets = tuple(changed if each.id == target_id else each for each in project.targets)


def remove_target(project: Project, target_id: int) -> None:
    """Remove it with its results, and with the distances, angles and fits that it is part of."""
    require_unlocked(project, target_id)
    project.targets = tuple(each for each in project.targets if each.id != target_id)
    project.gauges = tuple(each for each in project.gauges if target_id not in each.targets)
    project.fits = tuple(each for each in project.fits if target_id not in each.targets)
    if project.calibration.landmark == target_id:
        project.calibration = project.calibration.changed(landmark=None)
    project.trajectories = {
        (owner, tracker): trajectory
        for (owner, tracker), trajectory in project.trajectories.items()
        if owner != target_id
    }


def remove_results(project: Project, keep: tuple[str, ...] = ()) -> None:
    """Forget the results of every tracker but those to `keep`.

    A target that cannot be tracked again, being locked or without a start, keeps one track. Accepted
    boxes pass to the trackers that are kept.
    """
    for target in project.targets:
        if any(stretch.kind == "accepted" for stretch in target.stretches) and keep:
            project.trajectories.setdefault((target.id, keep[0]), Trajectory(project.frame_count))
            apply_marks(project, target.id)
    kept = {key for key in project.trajectories if key[1] in keep}
    still_tracked = {target_id for target_id, _ in kept}
    for target, tracker, _ in project.main_tracks():
        is_accepted = any(stretch.kind == "accepted" for stretch in target.stretches)
        if target.id not in still_tracked and (target.locked or is_accepted or not target.starts):
            kept.add((target.id, tracker))
    project.trajectories = {key: each for key, each in project.trajectories.items() if key in kept}


def choose_tracker(project: Project, name: str | None) -> None:
    """Pick the tracker that measuring and labelling use. None takes the choice back."""
    if name is not None:
        known = dict.fromkeys([*project.setup.trackers, *project.tracker_names()])
        require_known(name, known, "chosen tracker")
    project.chosen_tracker = name


def set_keyframe(
    project: Project, target_id: int, frame: int, box: Box, outdates: bool = True
) -> None:
    """With `outdates`, the results beside a box that it corrects are due to be tracked again."""
    require_unlocked(project, target_id)
    require_frames(project, frame)
    box = checked_box(box, project.video.width, project.video.height)
    target = project.target(target_id)
    stretch = target.stretch_at(frame)
    if stretch and stretch.kind == "absent":
        # A box says that the target is back, so its absence ends here.
        unmark(project, target_id, frame, stretch.last)
    if target.lifetime and not target.lifetime[0] <= frame <= target.lifetime[1]:
        ends = *target.lifetime, *project.shot_at(frame)
        change_target(project, target_id, lifetime=(min(ends), max(ends)))
    keyframes = dict(sorted((target.keyframes | {frame: box}).items()))
    template = _template_outside(target, frame, frame)
    change_target(project, target_id, keyframes=keyframes, template=template)
    for track in project.tracks(target_id) if outdates else []:
        drawn = row_of(Estimate.drawn(box))["box"]
        is_in_place = np.array_equal(track.trajectory.row(frame)["box"], drawn)
        if template is not target.template or not is_in_place:
            flag_beside(track, frame)
    apply_marks(project, target_id)


def set_outline(project: Project, target_id: int, frame: int, outline: Outline) -> None:
    """Make a keyframe of the outline's box."""
    box = Box(*np.round(outline.box, 1).tolist())
    box = Box.around(box.center, np.maximum(box.size, MIN_SIDE))
    set_keyframe(project, target_id, frame, box)
    outlines = project.target(target_id).outlines | {frame: packed(outline, box)}
    change_target(project, target_id, outlines=outlines)


def remove_keyframe(project: Project, target_id: int, frame: int) -> None:
    require_unlocked(project, target_id)
    keyframes = dict(project.target(target_id).keyframes)
    if keyframes.pop(frame, None) is None:
        raise InputError(f"Frame {frame} is not a keyframe of this target; go to one first.")
    change_target(project, target_id, keyframes=keyframes)
    for track in project.tracks(target_id):
        track.trajectory.put_row(frame, EMPTY_ROW)
        flag_beside(track, frame)
    apply_marks(project, target_id)


def mark(
    project: Project,
    target_id: int,
    first: int,
    last: int,
    kind: Literal["absent", "interpolated"],
    outdates: bool = True,
) -> None:
    """Say that the target is absent from `first` to `last`, or moves straight across them.

    With `outdates`, the results beside a keyframe that this removes are due to be tracked again.
    """
    require_unlocked(project, target_id)
    require_frames(project, first, last)
    stretch = Stretch(first=first, last=last, kind=kind)
    target = project.target(target_id)
    keyframes, template = target.keyframes, target.template
    if kind == "absent":
        template = _template_outside(target, first, last)
        keyframes = {frame: box for frame, box in keyframes.items() if not first <= frame <= last}
    else:
        # Keyframes alone are enough to interpolate between, before anything has been tracked.
        bare = Trajectory(project.frame_count)
        stamp_keyframes(bare, target)
        trajectories = [track.trajectory for track in project.tracks(target_id)]
        if not any(can_interpolate(each, target, stretch) for each in [bare, *trajectories]):
            raise InputError(
                "Interpolating needs a box on each side of the range; draw them first."
            )
        if not trajectories and project.setup.trackers:
            project.trajectories[target_id, project.setup.trackers[0]] = bare
    stretches = (*_without(target.stretches, first, last), stretch)
    change_target(project, target_id, keyframes=keyframes, template=template, stretches=stretches)
    for frame in {*target.starts} - {*project.target(target_id).starts}:
        for track in project.tracks(target_id) if outdates else []:
            flag_beside(track, frame)
    apply_marks(project, target_id)


def unmark(project: Project, target_id: int, first: int, last: int) -> None:
    """Give marked frames back to the trackers. Accepted boxes become uncertain, and others go."""
    require_unlocked(project, target_id)
    target = project.target(target_id)
    for stretch in target.stretches:
        for _, _, trajectory in project.tracks(target_id):
            within = trajectory.within(max(first, stretch.first), min(last, stretch.last))
            rows = trajectory.held[within].copy()
            rows["status"][has_box(rows)] = STATUSES.index(Status.UNCERTAIN)
            trajectory.put(
                trajectory.frames[within], rows if stretch.kind == "accepted" else EMPTY_ROW
            )
    change_target(project, target_id, stretches=_without(target.stretches, first, last))
    apply_marks(project, target_id)


def apply_marks(project: Project, target_id: int | None = None) -> None:
    """Write the keyframes and stretches of one target, or of all, into their trajectories."""
    for _, tracks in groupby(project.tracks(target_id), lambda track: track.target.id):
        write_marks(project, list(tracks))


def flag_beside(track: Track, frame: int) -> None:
    """After a keyframe here has changed: its results, as far as the starts on each side."""
    starts = track.target.starts
    trajectory = track.trajectory
    first = max((key for key in starts if key < frame), default=0)
    last = min((key for key in starts if key > frame), default=trajectory.frame_count)
    trajectory.flag_unmended(trajectory.frames[trajectory.within(first, last)])


def require_frames(project: Project, *frames: int) -> None:
    for frame in frames:
        if not 0 <= frame < project.frame_count:
            raise InputError(f"There is no frame {frame}; choose 0 to {project.frame_count - 1}.")


def require_unlocked(project: Project, target_id: int) -> None:
    for target in project.targets:
        if target.id == target_id and target.locked:
            raise InputError(f"The target {target.name!r} is locked; unlock it to change it.")


def _template_outside(target: Target, first: int, last: int) -> Template | None:
    """The target's template, unless it is on one of these frames."""
    template = target.template
    return None if template and first <= template.frame <= last else template


def _without(stretches: tuple[Stretch, ...], first: int, last: int) -> tuple[Stretch, ...]:
    before = [s.changed(last=min(s.last, first - 1)) for s in stretches if s.first < first]
    after = [s.changed(first=max(s.first, last + 1)) for s in stretches if s.last > last]
    return (*before, *after)


def _require_unique(project: Project, target: Target) -> None:
    if any(each.name == target.name and each.id != target.id for each in project.targets):
        raise InputError(f"Another target is already named {target.name!r}; choose another name.")
