"""What one leg has made of its frames so far."""

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.estimate import Estimate, Status


class Log:
    """One row for each of the leg's frames, in the order that they are tracked."""

    def __init__(self, frames: Array) -> None:
        self.frames = frames
        self.boxes = np.full((len(frames), 4), np.nan)
        self.confidences = np.zeros(len(frames))
        self.sure = np.zeros(len(frames), bool)  # `tracked`, or drawn
        self.cuts_crossed = np.zeros(len(frames))

    def put(self, row: int, estimate: Estimate) -> None:
        self.boxes[row] = estimate.box or np.nan
        self.confidences[row] = estimate.confidence
        self.sure[row] = estimate.status in (Status.TRACKED, Status.MANUAL)
