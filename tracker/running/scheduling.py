"""Sharing one frame's work among the cores. No result depends on how it is shared."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import cache
from statistics import fmean
from typing import TypeVar

import cv2

from tracker.running.runner import Runner

Result = TypeVar("Result")

# A quicker tracker is mostly Python, so side by side they would only pass the GIL back and forth.
_WORTH_A_THREAD_S = 0.004


def for_each_runner(
    work: Callable[[Runner], Result], runners: Sequence[Runner], pool: Executor
) -> list[Result]:
    """The results in the runners' order. Slow trackers work side by side, and quick ones in turn."""
    if len(runners) > 1 and fmean(each.usual_seconds for each in runners) > _WORTH_A_THREAD_S:
        return list(pool.map(work, runners))
    return [work(runner) for runner in runners]


@cache
def use_one_opencv_thread() -> None:
    """For the whole process, since OpenCV has no limit for a single thread's calls.

    Its helper threads spin between a tracker's small calls, on cores that decoding needs. Their
    time would also be missing from what each tracker is charged.
    """
    cv2.setNumThreads(1)
