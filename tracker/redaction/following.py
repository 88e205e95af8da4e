"""One pass over the video, in which trackers carry faces over the frames that the finder missed."""

from collections import defaultdict
from concurrent.futures import Executor

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.project.project import Project
from tracker.project.recorder import RowMaker
from tracker.redaction.tracklets import Tracklet
from tracker.running.crowd import Crowd
from tracker.running.hindsight.reviser import Reviser
from tracker.running.legs import Leg
from tracker.running.passes import Pass
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status
from tracker.tracking.registry import TrackerSpec
from tracker.video.source import Frame


class Following:
    """It keeps each tracklet's results, latest box and last sure frame up to date."""

    def __init__(self, project: Project, spec: TrackerSpec, pool: Executor) -> None:
        self._project = project
        self._spec = spec
        self._rows = RowMaker(project)
        self._crowds: dict[str, Crowd] = defaultdict(Crowd)
        self._pass = Pass(project.times_s, self._crowds, Reviser(), pool)
        self.legs: dict[Tracklet, Leg] = {}

    def start(self, tracklet: Tracklet, frames: Array) -> None:
        """From its find on the first of these frames, which `advance` must be given next."""
        box = Box(*tracklet.finds[frames[0]][:4].tolist())
        cuts, tracker = self._project.edited_cuts, self._project.main_tracker
        leg = Leg(tracklet.number, self._spec, box, frames, cuts=cuts, repairs=tracker)
        self._crowds[leg.spec.key].expect([leg])
        self._pass.start(leg)
        self.legs[tracklet] = leg

    def stop(self, tracklet: Tracklet) -> None:
        if leg := self.legs.pop(tracklet, None):
            self._pass.stop(leg)

    def advance(self, frame: Frame) -> None:
        result = self._pass.advance(frame)
        owners = {leg: tracklet for tracklet, leg in self.legs.items()}
        for leg, index, estimate in result.revisions:
            tracked = owners[leg].tracked
            tracked.put_row(index, self._rows.revised(leg, estimate, tracked.row(index)))
        for outcome in result.outcomes:
            if outcome.failure:
                raise InputError(outcome.failure)  # a face must not go uncovered unnoticed
            tracklet, estimate = owners[outcome.leg], outcome.estimate
            tracklet.tracked.put_row(frame.index, self._rows.of(outcome))
            tracklet.box = estimate.box or tracklet.box
            if estimate.status in (Status.TRACKED, Status.MANUAL):
                tracklet.sure_on = frame.index
