"""The frames that have no measurements, as the timeline shows them."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.steadying import Untold, untold
from tracker.measurement.survey import lacks_camera_path
from tracker.project.project import Project


class Unmeasured(NamedTuple):
    """It is worked out on a worker after each change, so that painting only has to read it."""

    stretches: list[Untold]
    mask: Array  # (frames,)
    words: str  # a line for each reason

    def at(self, first: int, last: int) -> Untold | None:
        """The first stretch that has any of these frames."""
        shared = (e for e in self.stretches if e.span.first <= last and first <= e.span.last)
        return next(shared, None)


def unmeasured(project: Project, _target_id: int) -> Unmeasured:
    """None count as such while the camera's motion is still being worked out."""
    stretches = [] if lacks_camera_path(project) else untold(project)
    mask = np.zeros(project.frame_count, bool)
    by_reason = defaultdict(list)
    for span, reason in stretches:
        mask[span.frames] = True
        by_reason[reason].append(span)
    lines = []
    for reason, (first, *others) in by_reason.items():
        more = f" and {len(others)} more stretch{'es' * (len(others) > 1)}" * bool(others)
        lines.append(f"Nothing is measured on {first}{more}: {reason}.")
    return Unmeasured(stretches, mask, "\n".join(lines))
