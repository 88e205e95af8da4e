"""Running planned legs into a project, without a window."""

from collections.abc import Generator, Sequence
from contextlib import closing

from tracker.project.project import Project
from tracker.project.recorder import Recorder
from tracker.running.legs import FrameResult, Leg
from tracker.running.run import follow
from tracker.video.source import Video


def run_legs(
    video: Video, project: Project, legs: Sequence[Leg]
) -> Generator[FrameResult, None, None]:
    """Yield each frame once it is recorded. Stopped early, the project keeps what was tracked."""
    recorder = Recorder(project, legs)
    try:
        with closing(follow(video, legs)) as results:
            for result in results:
                recorder.record(result)
                yield result
    finally:
        recorder.finish(project)


def failures_in(result: FrameResult) -> list[str]:
    return [outcome.failure for outcome in result.outcomes if outcome.failure]
