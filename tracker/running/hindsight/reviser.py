"""Gathering, after each frame of a run, what it has changed about earlier ones."""

from functools import partial

from tracker.running.crowds import Crowds
from tracker.running.hindsight.joining import join
from tracker.running.hindsight.log import Log
from tracker.running.hindsight.tracking_back import gap_before, track_back
from tracker.running.legs import Leg, Revised
from tracker.running.runner import Runner
from tracker.tracking.estimate import Estimate, Status
from tracker.video.source import Video


class Reviser:
    """It keeps each leg's boxes, and no picture."""

    def __init__(self, video: Video, crowds: Crowds) -> None:
        """`video` is a reader of its own, so that going back does not disturb the pass."""
        self._video = video
        self._crowds = crowds
        self._logs: dict[Leg, Log] = {}

    def revise(self, runner: Runner, estimate: Estimate) -> list[Revised]:
        """Given the estimate that the runner has just made."""
        leg = runner.leg
        row = runner.done - 1
        if row == 0:
            self._logs[leg] = Log(leg.frames)
        log = self._logs[leg]
        log.put(row, estimate)

        by_row = {row - each.updates_ago: each.estimate for each in estimate.revisions}
        by_row = by_row or self._tracked_back(runner, log, row)
        for earlier, better in by_row.items():
            log.put(earlier, better)
        by_frame = {int(leg.frames[earlier]): better for earlier, better in by_row.items()}
        if leg.joins in self._logs and runner.done == len(leg.frames) == len(leg.joins.frames):
            by_frame = join(self._logs.pop(leg.joins), log)
        return [Revised(leg, frame, better) for frame, better in by_frame.items()]

    def _tracked_back(self, runner: Runner, log: Log, row: int) -> dict[int, Estimate]:
        tracker = runner.tracker
        gap = gap_before(log, row)
        turned = tracker.turned_back() if tracker and gap else None
        if not (tracker and turned):
            return {}
        others = partial(self._crowds.bystanders, [runner.leg])
        better = track_back(turned, self._video, log, gap, others)
        if better is not None:
            return better
        return {row: Estimate(None, 0.0, Status.LOST)} if tracker.disown() else {}
