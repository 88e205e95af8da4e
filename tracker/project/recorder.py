"""Writing a run's results into a project."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from tracker.base.arrays import Array
from tracker.project.edits import apply_marks
from tracker.project.origin import Origin
from tracker.project.project import Project
from tracker.project.reviewed import Reviewed
from tracker.project.trajectory import EMPTY_ROW, Trajectory, row_of
from tracker.running.legs import FrameResult, Leg, Outcome, Revised


class Recorder:
    """It writes nothing outside the range, where the user's word stands, or over `reviewed`."""

    def __init__(
        self, project: Project, legs: Sequence[Leg] = (), reviewed: Reviewed | None = None
    ) -> None:
        self._project = project
        self._reviewed = reviewed
        self._origins: dict[Leg, int] = {}
        # Between two keyframes a result counts only once it has been tracked from both. These are
        # the frames written by each forward leg whose backward one has not ended.
        self._provisional: dict[Leg, set[int]] = {leg.joins: set() for leg in legs if leg.joins}

    def record(self, result: FrameResult) -> None:
        """Store one frame's outcomes, and what they revise."""
        for outcome in result.outcomes:
            self._record(outcome, result.frame.index)
        for revised in result.revisions:
            self._revise(revised)

    def finish(self, project: Project) -> None:
        """Make the project, or a copy of it, what the run leaves if it ends now."""
        for leg, frames in self._provisional.items():
            if frames:
                trajectory = project.trajectories[leg.target, leg.spec.name]
                trajectory.flag_unmended(np.array(sorted(frames)))
        apply_marks(project)

    def _record(self, outcome: Outcome, frame: int) -> None:
        leg = outcome.leg
        self._project.trajectories.setdefault(
            (leg.target, leg.spec.name), Trajectory(self._project.frame_count)
        )
        for skipped in self._skipped(outcome, frame):
            self._put(leg, skipped, EMPTY_ROW)
        row = row_of(outcome.estimate, outcome.seconds, self._origin_of(leg))
        if self._put(leg, frame, row):
            self._project.details.put((leg.target, leg.spec.name, frame), row, outcome.estimate)
        if leg.joins and frame == leg.frames[-1]:
            del self._provisional[leg.joins]

    def _skipped(self, outcome: Outcome, frame: int) -> list[int]:
        """The frames that the step passed over to get here, and any that are left after the last."""
        leg, previous = outcome.leg, outcome.previous
        if previous is None:
            return []
        way = 1 if frame > previous else -1
        skipped = list(range(previous + way, frame, way))
        if frame == leg.frames[-1]:
            starts = self._project.target(leg.target).starts
            beyond = range(frame + way, frame + way * self._project.setup.step, way)
            skipped += takewhile(lambda each: each not in starts, beyond)
        return skipped

    def _revise(self, revised: Revised) -> None:
        """The frame keeps its time, and its particles unless the revision brings its own."""
        leg, frame, estimate = revised
        key = (leg.target, leg.spec.name, frame)
        details = self._project.details
        earlier = self._destination(leg, frame).row(frame)
        row = row_of(estimate, origin=self._origin_of(leg))
        row["ms"] = earlier["ms"]
        if not len(estimate.particles):
            row["ess"] = earlier["ess"]
            if held := details.get(key, earlier):
                estimate = replace(
                    held, box=estimate.box, confidence=estimate.confidence, status=estimate.status
                )
        if self._put(leg, frame, row):
            details.put(key, row, estimate)

    def _put(self, leg: Leg, frame: int, row: Array) -> bool:
        """Returns whether the frame is the trackers' to fill."""
        first, last = self._project.frame_range
        if not first <= frame <= last or self._project.target(leg.target).stretch_at(frame):
            return False
        destination = self._destination(leg, frame)
        destination.put_row(frame, row)
        is_in_project = destination is self._project.trajectories[leg.target, leg.spec.name]
        if is_in_project and leg in self._provisional:
            self._provisional[leg].add(frame)
        return True

    def _destination(self, leg: Leg, frame: int) -> Trajectory:
        aside = self._reviewed and self._reviewed.aside(leg, frame)
        return aside or self._project.trajectories[leg.target, leg.spec.name]

    def _origin_of(self, leg: Leg) -> int:
        if leg not in self._origins:
            origins = self._project.origins
            origin = Origin.of(leg.spec, self._project.setup.step)
            if origin not in origins:
                origins.append(origin)
            self._origins[leg] = origins.index(origin)
        return self._origins[leg]
