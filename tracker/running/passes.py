"""One pass over a video in one direction: the legs that are under way, a frame at a time."""

from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

from tracker.base.arrays import Array
from tracker.running.changes import Changes
from tracker.running.crowd import Crowd
from tracker.running.hindsight.reviser import Reviser
from tracker.running.legs import FrameResult, Leg, Outcome
from tracker.running.runner import Runner, contained
from tracker.running.scheduling import for_each_runner
from tracker.tracking.interface import Neighbour
from tracker.video.cuts import Change
from tracker.video.source import Frame
from tracker.video.thumbnails import Thumbnail


class Pass:
    """A leg may join it or leave it on any frame. Its run's crowd must expect it."""

    def __init__(
        self, times_s: Array, crowds: Mapping[str, Crowd], reviser: Reviser, pool: Executor
    ) -> None:
        self._times_s = times_s
        self._crowds = crowds
        self._reviser = reviser
        self._pool = pool
        self._changes = Changes()
        self._runners: list[Runner] = []

    def start(self, leg: Leg) -> None:
        """The next frame to be given must be its first."""
        self._crowds[leg.spec.key].admit(leg)
        self._runners.append(Runner(leg, self._times_s))

    def stop(self, leg: Leg) -> None:
        """Also let go of its boxes."""
        self._crowds[leg.spec.key].forget(leg)
        self._reviser.forget(leg)
        self._runners = [runner for runner in self._runners if runner.leg is not leg]

    def advance(self, frame: Frame, thumbnail: Thumbnail | None = None) -> FrameResult:
        """The legs that are due on this frame. It may be given again, for those started since."""
        due = [runner for runner in self._runners if runner.leg.frames[runner.done] == frame.index]
        changes = self._changes.to(frame, {runner.previous for runner in due}, thumbnail)
        result = self._results(due, frame, changes)
        self._runners = [each for each in self._runners if each.done < len(each.leg.frames)]
        self._changes.keep_only({runner.previous for runner in self._runners})
        # Across a frame step, a cut's place is unknown, and quick motion may pass for one.
        transitions = (
            change.transition(source, frame.index)
            for source, change in changes.items()
            if abs(source - frame.index) == 1
        )
        return result._replace(transition=next(filter(None, transitions), None))

    def _results(
        self, runners: list[Runner], frame: Frame, changes: dict[int, Change]
    ) -> FrameResult:
        by_run = defaultdict(list)
        for runner in runners:
            by_run[runner.leg.spec.key].append(runner)
        neighbours: dict[Runner, dict[int, Neighbour]] = {}
        for run, members in by_run.items():
            with contained(members, frame):
                neighbours |= self._crowds[run].neighbours(members, frame)
        crops: dict[Any, Any] = {}

        def advance(runner: Runner) -> Outcome:
            change = None if runner.previous is None else changes[runner.previous]
            return runner.advance(frame, change, crops, neighbours.get(runner))

        outcomes = for_each_runner(advance, runners, self._pool)
        revisions = []
        for runner, outcome in zip(runners, outcomes, strict=True):
            crowd = self._crowds[runner.leg.spec.key]
            with contained([runner], frame):
                crowd.note(runner.leg, frame.index, outcome.estimate)
                for revised in self._reviser.revise(runner, outcome.estimate):
                    crowd.note(*revised)
                    revisions.append(revised)
        return FrameResult(frame, list(map(Runner.with_failure, runners, outcomes)), revisions)
