"""Tracking one doubtful stretch again with the preset `precise`, whatever made the rest."""

import numpy as np

from tracker.base.errors import InputError
from tracker.project.comparing import has_particles
from tracker.project.edits import require_unlocked
from tracker.project.planning import informed
from tracker.project.project import Project, Track
from tracker.project.reviewing import doubtful
from tracker.project.spans import Span, spans_of
from tracker.project.trajectory import NO_ORIGIN, with_status
from tracker.running.legs import Leg
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status
from tracker.tracking.registry import DEFAULT_TRACKER, TrackerSpec, split_name

REPAIR_PRESET = "precise"
_RUN_UP = 8  # results before a doubt, on which the target is often already half hidden


def can_repair(project: Project, target_id: int, frame: int) -> bool:
    """Whether this frame is in doubt, and was tracked by something other than `precise`."""
    track = project.main_track(target_id)
    if track is None or track.target.locked or track.target.stretch_at(frame):
        return False
    row = track.trajectory.row(frame)
    is_doubtful = with_status(row, Status.UNCERTAIN, Status.LOST) and row["origin"] != NO_ORIGIN
    return bool(is_doubtful) and not project.origins[row["origin"]].gives_outlines


def plan_repair(project: Project, target_id: int, frame: int) -> list[Leg]:
    """Of the main track: the range if there is one, or else the doubt at or after this frame."""
    require_unlocked(project, target_id)
    track = project.main_track(target_id)
    if track is None:
        raise InputError("This target has no results yet; track it first.")
    frames, rows = track.trajectory.frames, track.trajectory.held
    if project.setup.range:
        within = track.trajectory.within(*project.frame_range)
        first, last = within.start, within.stop - 1
    else:
        first, last = _doubt_near(track, frame)
    is_sure = with_status(rows, Status.TRACKED, Status.MANUAL)
    is_drawn = with_status(rows, Status.MANUAL)
    for way, near, far in (1, first, last), (-1, last, first):
        before = near - way * np.arange(1, _RUN_UP + 1)
        starts = [each for each in before if 0 <= each < len(rows) and is_sure[each]]
        if first <= last and (starts := [near] if is_drawn[near] else starts):
            start = next((each for each in starts if is_drawn[each]), starts[-1])
            visited = frames[np.arange(start, far + way, way)]
            box = Box(*rows["box"][start].tolist())
            leg = Leg(target_id, _spec_for(project, track), box, visited, repairs=track.tracker)
            return informed(project, [leg])
    raise InputError("No tracked frame lies beside that stretch; draw a box on its first frame.")


def _doubt_near(track: Track, frame: int) -> Span:
    """In places among the track's rows. Past the last doubt, it is the last."""
    trajectory = track.trajectory
    spans = spans_of(doubtful(track))
    if not spans:
        raise InputError("No frame of this target is uncertain or lost; choose a range to track.")
    return next((each for each in spans if trajectory.frames[each.last] >= frame), spans[-1])


def _spec_for(project: Project, track: Track) -> TrackerSpec:
    method = split_name(track.tracker).method if has_particles(track.tracker) else DEFAULT_TRACKER
    return TrackerSpec(method, REPAIR_PRESET, project.setup.seed)
