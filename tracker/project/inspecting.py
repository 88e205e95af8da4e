"""Tracking again up to one frame, to see what the swarm did there. The project is not changed."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

from tracker.base.errors import InputError
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.running.legs import Leg, frames_to_visit
from tracker.running.run import follow
from tracker.tracking.estimate import Estimate
from tracker.tracking.recording import SwarmRecord
from tracker.video.source import Frame, Video


class Progress(NamedTuple):
    """How far the trackers have come, in frames."""

    done: int
    total: int


class TrackerInspection(NamedTuple):
    """One tracker's work on the frame."""

    estimate: Estimate
    swarm: SwarmRecord | None  # None if no swarm ran there, as with OpenCV's trackers


class Inspection(NamedTuple):
    """Every chosen tracker's work on one target in one frame."""

    frame: Frame
    trackers: dict[str, TrackerInspection]  # by the names in the project's setup


def plan_inspection(project: Project, target_id: int, frame: int) -> list[Leg]:
    """The legs that lead a target from a keyframe to `frame`, and other targets' legs beside them."""
    if frame in project.target(target_id).keyframes:
        raise InputError("This box was drawn, so no swarm ran here; go to another frame.")
    if frame in project.target(target_id).starts:
        raise InputError("The search for the picture starts here; go to the next frame.")
    legs = plan_all(project)
    own = [leg for leg in legs if leg.target == target_id and frame in leg.frames]
    if not own:
        raise InputError("Tracking does not visit this frame; go to one that it does.")
    backwards = all(leg.backwards for leg in own)
    sign = -1 if backwards else 1
    own = [leg for leg in own if leg.backwards == backwards]
    planned = [replace(leg, recorded_at=frame) for leg in own]
    planned += [
        leg
        for leg in legs
        if leg.target != target_id
        and leg.backwards == backwards
        and sign * leg.frames[0] < sign * frame
        and sign * leg.frames[-1] >= sign * own[0].frames[0]
    ]
    return [replace(leg, frames=leg.frames[sign * leg.frames <= sign * frame]) for leg in planned]


def inspect(video: Video, legs: list[Leg]) -> Generator[Progress | Inspection, None, None]:
    """Run the legs of `plan_inspection`. The last item is the `Inspection`; close it to cancel."""
    total = frames_to_visit(legs)
    with closing(follow(video, legs)) as results:
        for done, result in enumerate(results, start=1):
            yield Progress(done, total)
            trackers = {
                outcome.leg.spec.name: TrackerInspection(outcome.estimate, outcome.swarm)
                for outcome in result.outcomes
                if outcome.leg.recorded_at == result.frame.index
            }
            if trackers:
                yield Inspection(result.frame, trackers)
                return
