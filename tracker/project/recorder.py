"""Writing a run's results into a project."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from tracker.base.arrays import Array
from tracker.project.cuts import note_transition
from tracker.project.edits import apply_marks
from tracker.project.origin import Origin
from tracker.project.packed_outlines import packed
from tracker.project.project import Project
from tracker.project.reviewed import Reviewed
from tracker.project.trajectory import EMPTY_ROW, NO_OUTLINE, Trajectory, row_of
from tracker.running.legs import FrameResult, Leg, Outcome, Revised
from tracker.tracking.boxes import SAME_ABOVE, iou
from tracker.tracking.estimate import Estimate


class RowMaker:
    """It files the settings and the outlines that a run's rows refer to."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._origins: dict[Leg, int] = {}

    def of(self, outcome: Outcome) -> Array:
        row = row_of(outcome.estimate, outcome.seconds, self._origin_of(outcome.leg))
        row["outline"] = self._kept_outline(outcome.estimate)
        return row

    def revised(self, leg: Leg, estimate: Estimate, earlier: Array) -> Array:
        """The frame keeps its time, and whatever else the revision does not bring."""
        row = row_of(estimate, origin=self._origin_of(leg))
        row["ms"] = earlier["ms"]
        row["outline"] = self._kept_outline(estimate)
        if not estimate.outline and iou(row["box"], earlier["box"]) > SAME_ABOVE:
            row["outline"] = earlier["outline"]
        if not len(estimate.particles):
            row["ess"] = earlier["ess"]
        return row

    def _kept_outline(self, estimate: Estimate) -> int:
        if not (estimate.outline and estimate.box):
            return NO_OUTLINE
        self._project.outlines.append(packed(estimate.outline, estimate.box))
        return len(self._project.outlines) - 1

    def _origin_of(self, leg: Leg) -> int:
        if leg not in self._origins:
            origins = self._project.origins
            origin = Origin.of(leg.spec, self._project.setup.step, is_repair=bool(leg.repairs))
            if origin not in origins:
                origins.append(origin)
            self._origins[leg] = origins.index(origin)
        return self._origins[leg]


class Recorder:
    """It writes nothing outside the range, where the user's word stands, or over `reviewed`."""

    def __init__(
        self, project: Project, legs: Sequence[Leg] = (), reviewed: Reviewed | None = None
    ) -> None:
        self._project = project
        self._reviewed = reviewed
        self._rows = RowMaker(project)
        # Between two keyframes a result counts only once it has been tracked from both. These are
        # the frames written by each forward leg whose backward one has not ended.
        self._provisional: dict[Leg, set[int]] = {leg.joins: set() for leg in legs if leg.joins}

    def record(self, result: FrameResult) -> None:
        """Store one frame's outcomes, and what they revise."""
        note_transition(self._project, result.transition)
        if result.difference:
            self._project.differences.note(*result.difference)
        for outcome in result.outcomes:
            self._record(outcome, result.frame.index)
        for revised in result.revisions:
            self._revise(revised)

    def finish(self, project: Project) -> None:
        """Make the project, or a copy of it, what the run leaves if it ends now."""
        for leg, frames in self._provisional.items():
            if frames:
                trajectory = project.trajectories[leg.track]
                trajectory.flag_unmended(np.array(sorted(frames)))
        apply_marks(project)

    def _record(self, outcome: Outcome, frame: int) -> None:
        leg = outcome.leg
        if leg.repairs and outcome.previous is None:
            return  # its start is a result that stays
        self._project.trajectories.setdefault(leg.track, Trajectory(self._project.frame_count))
        for skipped in self._skipped(outcome, frame):
            self._put(leg, skipped, EMPTY_ROW)
        row = self._rows.of(outcome)
        if self._put(leg, frame, row):
            self._project.details.put((*leg.track, frame), row, outcome.estimate)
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
        key = (*leg.track, frame)
        details = self._project.details
        earlier = self._destination(leg, frame).row(frame)
        row = self._rows.revised(leg, estimate, earlier)
        if not len(estimate.particles) and (held := details.get(key, earlier)):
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
        is_in_project = destination is self._project.trajectories[leg.track]
        if is_in_project and leg in self._provisional:
            self._provisional[leg].add(frame)
        return True

    def _destination(self, leg: Leg, frame: int) -> Trajectory:
        aside = self._reviewed and self._reviewed.aside(leg, frame)
        return aside or self._project.trajectories[leg.track]
