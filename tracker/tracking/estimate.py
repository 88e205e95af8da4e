"""What a tracker says about one frame."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline

HORIZON = 240
"""How many updates later a result may still be revised."""


class Status(StrEnum):
    """How far a frame's box can be believed."""

    TRACKED = "tracked"
    UNCERTAIN = "uncertain"  # a box is given
    LOST = "lost"  # no box
    MANUAL = "manual"  # the user drew it


class LikelihoodMap(NamedTuple):
    """A picture of the likelihood, and where it lies in the frame."""

    values: Array  # (rows, columns) uint8: how well a box centred there fits
    to_frame: Array  # (2, 3): from (column, row, 1), counted from the map's corner, to pixels


class Revision(NamedTuple):
    """A better estimate for an earlier frame, now that later ones have been seen."""

    updates_ago: int
    estimate: "Estimate"


@dataclass(frozen=True, eq=False)
class Estimate:
    """The target's box in one frame, and the particles behind it."""

    box: Box | None
    confidence: float  # 0 to 1
    status: Status
    particles: Array = field(default_factory=lambda: np.empty((0, 4)))
    """(particles, 4): each particle's box, as weighted. Empty for OpenCV's trackers."""
    weights: Array = field(default_factory=lambda: np.empty(0))
    """(particles,), summing to 1."""
    likelihood: LikelihoodMap | None = None
    proposed: Array = field(default_factory=lambda: np.empty((0, 4)))
    """(particles, 4): the boxes before the optimiser moved them. Empty where none were drawn."""
    revisions: tuple[Revision, ...] = ()
    evaluations: float | None = None
    """Of the likelihood, by the filter and its optimiser. None where they are not counted."""
    distractors: tuple[Box, ...] = ()
    """The things like the target that the tracker follows too, so as not to take them for it."""
    outline: Outline | None = None

    @property
    def mask(self) -> Array | None:
        """(height, width), true on the target. Only the preset `precise` gives one."""
        return self.outline.mask() if self.outline else None

    @classmethod
    def drawn(cls, box: Box, particles: int = 0) -> Self:
        """The user's box, with every particle on it."""
        weights = np.ones(particles) / max(1, particles)
        return cls(box, 1.0, Status.MANUAL, np.tile(box, (particles, 1)), weights)
