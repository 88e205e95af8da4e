"""Where the runs on an annotated video start. One run of one video is mostly luck."""

import math
from collections.abc import Iterable
from enum import StrEnum

FIRST_FRAMES = 700  # of a video, to which the runs keep
LONGEST_RUN = 250  # frames, with the start
LEAST_FOR_A_MIDDLE = 140  # frames of the video


class Starts(StrEnum):
    """OTB's one pass from the first true box, or the runs of `several_starts`."""

    FIRST = "first"
    SEVERAL = "several"


def several_starts(truth: Iterable[Iterable[float]]) -> list[range]:
    """The rows of each run, in the order they are tracked. `truth` is (frames, 4), NaN if absent.

    Forwards from the first box, backwards from the last and, in a video that is long enough, both
    ways from the middle one. There are none if the first frames have no box.
    """
    rows = list(zip(range(FIRST_FRAMES), truth, strict=False))
    boxed = [row for row, box in rows if not any(map(math.isnan, box))]
    if not boxed:
        return []
    runs = [range(boxed[0], len(rows)), range(boxed[-1], -1, -1)]
    if len(rows) >= LEAST_FOR_A_MIDDLE:
        middle = boxed[len(boxed) // 2]
        runs += [range(middle, len(rows)), range(middle, -1, -1)]
    return [run[:LONGEST_RUN] for run in runs]
