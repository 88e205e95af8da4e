"""Running many trackers in one pass over a video. Every result, by any route, comes from here."""

from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor

from tracker.base.errors import InputError
from tracker.base.threads import usable_cores
from tracker.running.crowd import crowds_of
from tracker.running.hindsight.reviser import Reviser
from tracker.running.legs import FrameResult, Leg, frames_of, passes_of
from tracker.running.passes import Pass
from tracker.running.scheduling import use_one_opencv_thread
from tracker.video.backwards import frames_backwards
from tracker.video.source import Frame, Video
from tracker.video.stillness import with_differences
from tracker.video.thumbnails import Thumbnail, sampled


def follow(video: Video, legs: Sequence[Leg]) -> Generator[FrameResult, None, None]:
    """Run the legs, in as few passes as their frames and directions allow."""
    use_one_opencv_thread()
    crowds = crowds_of(legs)
    reviser = Reviser()
    workers = min(len(legs) + 1, usable_cores())
    with ThreadPoolExecutor(workers, "tracking") as pool:
        first = True
        for group in passes_of(legs):
            indices = frames_of(group)
            backwards = group[0].backwards
            frames = frames_backwards(video, indices) if backwards else video.frames(indices)
            under_way = Pass(video.times_s, crowds, reviser, pool)
            for result in _one_pass(frames, group, under_way, pool):
                if first:
                    _require_a_survivor(legs, result)
                first = False
                yield result


def _require_a_survivor(legs: Sequence[Leg], first: FrameResult) -> None:
    """A run in which every track fails on the first frame is refused, with the reason."""
    failed = [outcome for outcome in first.outcomes if outcome.failure]
    ended = {(outcome.leg.target, outcome.leg.spec.key) for outcome in failed}
    if all((leg.target, leg.spec.key) in ended for leg in legs):
        raise InputError(failed[0].failure)


def _one_pass(
    frames: Iterator[Frame], legs: list[Leg], under_way: Pass, pool: Executor
) -> Iterator[FrameResult]:
    """Each frame is decoded and reduced once, while the trackers work on the frame before it."""
    waiting: dict[int, list[Leg]] = {}
    for leg in legs:
        waiting.setdefault(int(leg.frames[0]), []).append(leg)
    compared = (
        (frame, difference, Thumbnail(sampled(frame.image)))
        for frame, difference in with_differences(frames)
    )
    current = next(compared, None)
    while current is not None:
        frame, difference, thumbnail = current
        upcoming = pool.submit(next, compared, None)
        for leg in waiting.pop(frame.index, []):
            under_way.start(leg)
        yield under_way.advance(frame, thumbnail)._replace(difference=difference)
        current = upcoming.result()
