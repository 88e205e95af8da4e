"""Running many trackers in one pass over a video. It feeds the command line and the window."""

import os
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Any

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.running.changes import Changes
from tracker.running.crowds import Crowds
from tracker.running.hindsight.reviser import Reviser
from tracker.running.legs import FrameResult, Leg, frames_of, passes_of
from tracker.running.runner import Runner, contained
from tracker.running.scheduling import for_each_runner, use_one_opencv_thread
from tracker.tracking.claims import Claim
from tracker.video.backwards import frames_backwards
from tracker.video.repeats import watch_for_repeats
from tracker.video.source import Frame, Video


def follow(video: Video, legs: Sequence[Leg]) -> Generator[FrameResult, None, None]:
    """Run the legs, in as few passes as their frames and directions allow.

    What a pass finds out about the video, such as repeated frames, is added to `video.warnings`.
    """
    use_one_opencv_thread()
    crowds = Crowds(legs)
    reviser = Reviser()
    workers = min(len(legs) + 1, os.cpu_count() or 1)
    with ThreadPoolExecutor(workers, "tracking") as pool:
        first = True
        for group in passes_of(legs):
            indices = frames_of(group)
            backwards = group[0].backwards
            frames = frames_backwards(video, indices) if backwards else video.frames(indices)
            watched = watch_for_repeats(video, frames)
            for result in _one_pass(watched, video.times_s, group, crowds, reviser, pool):
                if first:
                    _require_a_survivor(legs, result)
                first = False
                yield result


def _require_a_survivor(legs: Sequence[Leg], first: FrameResult) -> None:
    """A run in which every track fails on the first frame is refused, with the reason."""
    failed = [outcome for outcome in first.outcomes if outcome.failure]
    ended = {(outcome.leg.target, outcome.leg.spec.name) for outcome in failed}
    if all((leg.target, leg.spec.name) in ended for leg in legs):
        raise InputError(failed[0].failure)


def _one_pass(
    frames: Iterator[Frame],
    times_s: Array,
    legs: list[Leg],
    crowds: Crowds,
    reviser: Reviser,
    pool: Executor,
) -> Iterator[FrameResult]:
    """Each frame is decoded once, while the trackers work on the frame before it."""
    waiting: dict[int, list[Leg]] = {}
    for leg in legs:
        waiting.setdefault(int(leg.frames[0]), []).append(leg)
    active: list[Runner] = []
    changes = Changes()
    frame = next(frames, None)
    while frame is not None:
        upcoming = pool.submit(next, frames, None)
        for leg in waiting.pop(frame.index, []):
            crowds.admit(leg)
            active.append(Runner(leg, times_s))
        due = [runner for runner in active if runner.leg.frames[runner.done] == frame.index]
        crowds.settle(_claims(due, frame, changes, pool), frame)
        yield _advance(due, frame, crowds, reviser, pool)
        active = [runner for runner in active if runner.done < len(runner.leg.frames)]
        changes.keep_only({runner.previous for runner in active})
        frame = upcoming.result()


def _claims(
    runners: list[Runner], frame: Frame, changes: Changes, pool: Executor
) -> dict[Runner, Claim]:
    sharing = [each for each in runners if each.leg.spec.engine.shares_frames]
    by_source = changes.to(frame, {each.previous for each in sharing})
    crops: dict[Any, Any] = {}

    def claim_of(runner: Runner) -> Claim | None:
        if runner.previous is None:
            return None
        return runner.claim(frame, by_source[runner.previous], crops)

    claims = zip(sharing, for_each_runner(claim_of, sharing, pool), strict=True)
    return {runner: claim for runner, claim in claims if claim}


def _advance(
    runners: list[Runner], frame: Frame, crowds: Crowds, reviser: Reviser, pool: Executor
) -> FrameResult:
    outcomes = for_each_runner(lambda runner: runner.advance(frame), runners, pool)
    revisions = []
    for runner, outcome in zip(runners, outcomes, strict=True):
        with contained([runner], frame):
            crowds.note(runner.leg, frame.index, outcome.estimate)
            for revised in reviser.revise(runner, outcome.estimate):
                crowds.note(*revised)
                revisions.append(revised)
    return FrameResult(frame, list(map(Runner.with_failure, runners, outcomes)), revisions)
