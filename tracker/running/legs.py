"""The parts of a run, the order in which they are tracked, and what they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.running.sure_boxes import SureBoxes
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Estimate
from tracker.tracking.outlines import Outline
from tracker.tracking.recording import SwarmRecord
from tracker.tracking.registry import TrackerSpec
from tracker.video.source import Frame

if TYPE_CHECKING:  # it loads OpenCV
    from tracker.video.cuts import Transition
    from tracker.video.stillness import Difference


@dataclass(frozen=True, eq=False)
class Leg:
    """One tracker's run on one target, from one start, in one direction."""

    target: int
    spec: TrackerSpec
    start: Box | Image  # a box on the first of `frames`, or a picture of the target
    frames: Array  # in the order they are tracked
    recorded_at: int | None = None  # the frame on which the swarm's rounds are recorded
    joins: "Leg | None" = None  # the forward leg whose frames this one tracks back over
    bystanders: Mapping[int, SureBoxes] = field(default_factory=dict)
    """This tracker's boxes of the targets that are not in the run, by id."""
    outline: Outline | None = None  # the user's, within `start`
    cuts: Mapping[int, bool] = field(default_factory=dict)
    """By a shot's first frame: the cuts that the user has added or, if False, removed."""
    repairs: str | None = None
    """The tracker that already has `start` as a result, and whose other frames this leg fills."""

    @property
    def track(self) -> tuple[int, str]:
        """The target and the tracker that its results are filed under."""
        return self.target, self.repairs or self.spec.name

    @property
    def backwards(self) -> bool:
        return bool(self.frames[0] > self.frames[-1])


class Outcome(NamedTuple):
    """What one leg made of one frame."""

    leg: Leg
    estimate: Estimate
    previous: int | None  # the frame that this leg saw last
    seconds: float | None = None  # spent in `update`
    failure: str | None = None  # why the tracker stopped, on the frame where it did
    swarm: SwarmRecord | None = None  # on the frame that the leg records


class Revised(NamedTuple):
    """A better estimate for a frame that a leg has already visited."""

    leg: Leg
    frame: int
    estimate: Estimate


class FrameResult(NamedTuple):
    """A frame, with the outcome of every leg that visited it, and what that changed in hindsight."""

    frame: Frame
    outcomes: list[Outcome]
    revisions: Sequence[Revised] = ()
    transition: "Transition | None" = None  # if the pass has just come over one
    difference: "Difference | None" = None  # from the last frame, if that is a neighbour


def passes_of(legs: Sequence[Leg]) -> list[list[Leg]]:
    """The legs in groups, each of which is one pass over the video in one direction.

    Legs that share frames belong to one stretch. A stretch is tracked forwards and then backwards
    before the next is begun, so that a run that is stopped early has finished what it passed.
    """
    stretches: list[list[Leg]] = []
    reached = -1
    for leg in sorted(legs, key=lambda each: _span(each).start):
        if _span(leg).start >= reached:
            stretches.append([])
        stretches[-1].append(leg)
        reached = max(reached, _span(leg).stop)
    stretches.sort(key=lambda stretch: all(leg.backwards for leg in stretch))
    groups = (
        sorted((leg for leg in stretch if leg.backwards == backwards), key=legs.index)
        for stretch in stretches
        for backwards in (False, True)
    )
    return [group for group in groups if group]


def frames_of(legs: Sequence[Leg]) -> Array:
    """Those that any of the legs visits, rising."""
    visited = np.zeros(max(leg.frames.max() for leg in legs) + 1, bool)  # far quicker than sorting
    for leg in legs:
        visited[leg.frames] = True
    return np.flatnonzero(visited)


def frames_to_visit(legs: Sequence[Leg]) -> int:
    """How many results a run of these legs gives."""
    return sum(len(frames_of(group)) for group in passes_of(legs))


def _span(leg: Leg) -> range:
    """A backward leg's keyframe is left out, since it is the next stretch's first frame."""
    if leg.backwards:
        return range(leg.frames[-1], leg.frames[0])
    return range(leg.frames[0], leg.frames[-1] + 1)
