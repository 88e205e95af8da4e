"""What the sources have found in one frame."""

from typing import NamedTuple

from tracker.base.arrays import Array
from tracker.tracking.imaging.pose import POSITION, moved_to
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.look import Detection, Look


class Findings(NamedTuple):
    """The detections, and what is needed to judge them."""

    looks: list[Look]
    detections: list[Detection]
    usual_response: float
    is_cut: bool
    shift: Array | None  # (x, y): how far the whole picture has moved, if that may matter
    flying: Hypothesis | None = None  # one that moving spots follow where the cues see nothing

    def could_show(self, hypothesis: Hypothesis) -> bool:
        """Whether it was looked for."""
        poses = [hypothesis.pose]
        if self.shift is not None:
            poses.append(moved_to(hypothesis.pose, hypothesis.pose[POSITION] + self.shift))
        reached = any(look.reaches(pose) for look in self.looks for pose in poses)
        return reached and hypothesis is not self.flying
