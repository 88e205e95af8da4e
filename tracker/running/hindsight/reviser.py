"""Gathering, after each frame of a run, what it has changed about earlier ones."""

from tracker.running.hindsight.joining import join
from tracker.running.hindsight.log import Log
from tracker.running.legs import Leg, Revised
from tracker.running.runner import Runner
from tracker.tracking.estimate import Estimate


class Reviser:
    """It keeps each leg's boxes, and no picture."""

    def __init__(self) -> None:
        self._logs: dict[Leg, Log] = {}

    def forget(self, leg: Leg) -> None:
        self._logs.pop(leg, None)

    def revise(self, runner: Runner, estimate: Estimate) -> list[Revised]:
        """Given the estimate that the runner has just made."""
        leg = runner.leg
        row = runner.done - 1
        if row == 0:
            self._logs[leg] = Log(leg.frames)
        log = self._logs[leg]
        log.put(row, estimate)
        log.cuts_crossed[row] = runner.cuts_crossed

        by_row = {row - each.updates_ago: each.estimate for each in estimate.revisions}
        for earlier, better in by_row.items():
            log.put(earlier, better)
        by_frame = {int(leg.frames[earlier]): better for earlier, better in by_row.items()}
        if leg.joins in self._logs and runner.done == len(leg.frames) == len(leg.joins.frames):
            by_frame = join(self._logs.pop(leg.joins), log)
        return [Revised(leg, frame, better) for frame, better in by_frame.items()]
