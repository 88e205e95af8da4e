"""From keyframes to the runs that fill the frames between them, and finding frames to check.

A template counts as a keyframe whose box the trackers must find.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.project.edits import require_unlocked
from tracker.project.outlines import drawn_outline
from tracker.project.parts import Target
from tracker.project.project import Project
from tracker.project.trajectory import EMPTY_ROW, frames_in_any, is_sure, with_status
from tracker.running.legs import Leg
from tracker.running.sure_boxes import SureBoxes
from tracker.tracking.boxes import Box, checked_box
from tracker.tracking.estimate import Status


def plan_all(project: Project) -> list[Leg]:
    """Every target that is not locked, from each of its keyframes."""
    unlocked = [target for target in project.targets if not target.locked]
    legs = [leg for target in unlocked for leg in _plan_target(project, target)]
    return informed(project, _required(legs))


def plan_untracked(project: Project) -> list[Leg]:
    """Both ways, for the frames on which a target has no result. There may be none."""
    both_ways = replace(project, setup=project.setup.changed(direction="both"))
    legs: list[Leg] = []
    for target in (each for each in project.targets if not each.locked):
        known = frames_in_any(each.trajectory for each in project.tracks(target.id))
        for leg in _plan_target(both_ways, target):
            is_missing = ~np.isin(leg.frames[1:], known)
            if is_missing.any() and (leg.joins is None or leg.joins in legs):
                legs.append(_resumed(project, leg, 1 + int(is_missing.argmax())))
    return informed(project, legs)


def _resumed(project: Project, leg: Leg, done: int) -> Leg:
    """From the last sure box on its first `done` frames, if that is not its start."""
    track = project.main_track(leg.target)
    rows = track.trajectory.rows_at(leg.frames[:done]) if track else EMPTY_ROW[None]
    if not (last := np.flatnonzero(is_sure(rows)).max(initial=0)):
        return leg
    start = Box(*rows["box"][last].tolist())
    return Leg(leg.target, leg.spec, start, leg.frames[last:], repairs=leg.spec.name)


def plan_again(project: Project, target_id: int, frame: int) -> list[Leg]:
    """One target, on both sides of the keyframe that leads to `frame`, up to its neighbours."""
    require_unlocked(project, target_id)
    target = _without_unusable_keyframes(project, project.target(target_id))
    before = max((key for key in target.starts if key <= frame), default=None)
    after = min((key for key in target.starts if key >= frame), default=None)
    choices = (after, before) if project.setup.direction == "backwards" else (before, after)
    start = next((key for key in choices if key is not None), None)
    legs = _plan_target(project, target)
    beside = {leg for leg in legs if leg.frames[0] == start}
    beside |= {leg for leg in legs if leg.joins in beside}
    beside |= {leg.joins for leg in beside if leg.joins}
    return informed(project, _required([leg for leg in legs if leg in beside]))


def _plan_target(project: Project, target: Target) -> list[Leg]:
    """Between two keyframes in the range, from both ends; elsewhere in the chosen direction.

    Results that a correction has outdated are tracked again, on whichever side they lie.
    """
    first, last = project.frame_range
    target = _without_unusable_keyframes(project, target)
    keys = sorted(target.starts)
    if not keys:
        return []
    tracks = project.tracks(target.id)
    unmended = [each.frames[each.held["unmended"]] for _, _, each in tracks]
    mends_before = any((frames < keys[0]).any() for frames in unmended)
    mends_after = any((frames > keys[-1]).any() for frames in unmended)
    joined = {start: end for start, end in pairwise(keys) if first <= start and end <= last}
    legs = []
    for key in keys:
        start = _start_on(target, key)
        forwards = project.setup.direction != "backwards" or key in joined
        backwards = project.setup.direction == "backwards" and key not in joined.values()
        backwards |= key == keys[0] and (project.setup.direction == "both" or mends_before)
        forwards |= key == keys[-1] and mends_after
        if forwards and backwards and key not in joined:
            legs += plan_from(project, target, key, start, "both")
            continue
        if backwards:
            legs += plan_from(project, target, key, start, "backwards")
        for leg in plan_from(project, target, key, start, "forwards") if forwards else []:
            legs.append(leg)
            if key in joined and len(leg.frames) > 1:
                end = joined[key]
                back = np.append(end, leg.frames[:0:-1])
                legs.append(Leg(target.id, leg.spec, _start_on(target, end), back, joins=leg))
    return legs


def _start_on(target: Target, frame: int) -> Box | Image:
    template = target.template
    return template.picture if template and template.frame == frame else target.keyframes[frame]


def _without_unusable_keyframes(project: Project, target: Target) -> Target:
    """A swap in format 2 made keyframes of tracked boxes, which may have all but left the frame."""
    usable = {}
    for frame, box in target.keyframes.items():
        with suppress(InputError):
            usable[frame] = checked_box(box, project.video.width, project.video.height)
    return target.model_copy(update={"keyframes": usable})


def informed(project: Project, legs: list[Leg]) -> list[Leg]:
    """The legs, told where the targets that are not being tracked are, and what the user drew."""
    tracked = {leg.target for leg in legs}
    bystanders: dict[str, dict[int, SureBoxes]] = {leg.track[1]: {} for leg in legs}
    for target, tracker, trajectory in project.tracks():
        frames = trajectory.frames
        if target.id not in tracked and tracker in bystanders and len(frames):
            is_sure = with_status(trajectory.held, Status.TRACKED, Status.MANUAL)
            boxes = bystanders[tracker][target.id] = SureBoxes.across(frames[0], frames[-1])
            boxes.put(frames[is_sure], trajectory.held["box"][is_sure])
    told: dict[Leg, Leg] = {}
    for leg in legs:
        partner = told[leg.joins] if leg.joins else None
        outline = drawn_outline(project, project.target(leg.target), int(leg.frames[0]))
        told[leg] = replace(
            leg,
            joins=partner,
            bystanders=bystanders[leg.track[1]],
            outline=outline,
            cuts=project.edited_cuts,
        )
    return list(told.values())


def plan_from(
    project: Project, target: Target, frame: int, start: Box | Image, direction: str
) -> list[Leg]:
    """The legs from one start, up to but not including the keyframes beside it."""
    first, last = project.frame_range
    low = max([first, *(key + 1 for key in target.starts if key < frame)])
    high = min([last, *(key - 1 for key in target.starts if key > frame)])
    if low > high:
        return []
    step = project.setup.step
    ways = [np.arange(frame, high + 1, step)] if direction != "backwards" else []
    ways += [np.arange(frame, low - 1, -step)] if direction != "forwards" else []
    ways = [way[~target.is_absent(way)] for way in ways]
    useful = [way for way in ways if len(way) > 1] or [way for way in ways if len(way)][:1]
    return [Leg(target.id, spec, start, way) for way in useful for spec in project.setup.specs()]


def _required(legs: list[Leg]) -> list[Leg]:
    if not legs:
        raise InputError(
            "There is nothing to track; choose a tracker and box a target in the range."
        )
    return legs


def first_gap(project: Project, target_id: int) -> tuple[int, int] | None:
    """The first and last frame of a stretch that Track would fill and a tracker has not reached."""
    target = project.target(target_id)
    starts = target.starts
    if not starts:
        return None
    first, last = project.frame_range
    if target.lifetime:
        first, last = max(first, target.lifetime[0]), min(last, target.lifetime[1])
    if project.setup.direction == "forwards":
        first = max(first, min(starts))
    elif project.setup.direction == "backwards":
        last = min(last, max(starts))
    for track in project.tracks(target_id):
        frames = track.trajectory.frames
        edges = np.r_[first - 1, frames[(first <= frames) & (frames <= last)], last + 1]
        too_wide = np.diff(edges) > project.setup.step
        if too_wide.any():
            gap = int(too_wide.argmax())
            return int(edges[gap]) + 1, int(edges[gap + 1]) - 1
    return None
