"""How the user's box relates to the target's outline. A face's box leaves out its hair."""

from typing import NamedTuple, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.boxes import Box, iou


class Framing(NamedTuple):
    """As one keyframe shows it."""

    margins: Array  # (4,): the user's box less the outline's, in the latter's sides
    agreement: float  # the IoU of the two

    @classmethod
    def of(cls, drawn: Box, outlined: Box) -> Self:
        margins = np.subtract(drawn, outlined) / np.tile(outlined.size, 2)
        return cls(margins, float(iou(np.array(drawn), np.array(outlined))))

    def box_for(self, outlined: Box) -> Box:
        """The box that the user would draw, given the outline's."""
        return Box(*(outlined + self.margins * np.tile(outlined.size, 2)).tolist())
