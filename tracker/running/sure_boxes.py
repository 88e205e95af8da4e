"""Where a target surely was, for the other targets of a run to keep clear of."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.boxes import Box


@dataclass(frozen=True, eq=False)
class SureBoxes:
    """They take room only from the first frame to the last, since a track may be short."""

    first: int
    boxes: Array  # (frames, 4), NaN where the target was not surely seen

    @classmethod
    def across(cls, first: int, last: int) -> Self:
        """None yet."""
        return cls(first, np.full((last - first + 1, 4), np.nan))

    def at(self, frame: int) -> Box | None:
        place = frame - self.first
        if not 0 <= place < len(self.boxes) or np.isnan(self.boxes[place, 0]):
            return None
        return Box(*self.boxes[place].tolist())

    def put(self, frames: int | Array, boxes: Box | Array | float) -> None:
        self.boxes[frames - self.first] = boxes
