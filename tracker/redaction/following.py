"""A pass over the video in which each face is followed only for as long as it can be seen."""

from collections import defaultdict
from concurrent.futures import Executor
from dataclasses import dataclass

from tracker.base.errors import InputError
from tracker.project.recorder import Recorder
from tracker.running.crowd import Crowd
from tracker.running.hindsight.reviser import Reviser
from tracker.running.legs import Leg
from tracker.running.passes import Pass
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status
from tracker.video.source import Frame, Video

_PATIENCE_S = 0.5  # for a face that is lost


@dataclass(eq=False)
class Followed:
    """A face whose tracker is running."""

    leg: Leg
    box: Box  # the latest
    seen_s: float  # the time of that box
    is_sure: bool = True  # on the latest frame


class Following:
    """It records its results as it goes."""

    def __init__(self, video: Video, recorder: Recorder, pool: Executor) -> None:
        self._recorder = recorder
        self._crowds: dict[str, Crowd] = defaultdict(Crowd)
        self._pass = Pass(video.times_s, self._crowds, Reviser(), pool)
        self.faces: dict[Leg, Followed] = {}

    def start(self, leg: Leg, frame: Frame) -> None:
        """Give that frame to `advance` next."""
        assert isinstance(leg.start, Box)
        self._crowds[leg.spec.key].expect([leg])
        self._pass.start(leg)
        self.faces[leg] = Followed(leg, leg.start, frame.time_s)

    def stop(self, leg: Leg) -> None:
        self._pass.stop(leg)
        del self.faces[leg]

    def advance(self, frame: Frame) -> None:
        result = self._pass.advance(frame)
        self._recorder.record(result)
        for outcome in result.outcomes:
            if outcome.failure:
                raise InputError(outcome.failure)  # a face must not go uncovered unnoticed
            face, estimate = self.faces[outcome.leg], outcome.estimate
            face.is_sure = estimate.status in (Status.TRACKED, Status.MANUAL)
            if estimate.box:
                face.box, face.seen_s = estimate.box, frame.time_s
            # A forward leg ends with the clip, and is still on its face when that frame is searched.
            has_ended = face.leg.backwards and frame.index == face.leg.frames[-1]
            if has_ended or abs(frame.time_s - face.seen_s) > _PATIENCE_S:
                self.stop(face.leg)
