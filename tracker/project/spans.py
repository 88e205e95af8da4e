"""Runs of consecutive frames."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array


class Span(NamedTuple):
    """Frames from `first` to `last`, both included."""

    first: int
    last: int

    @property
    def frames(self) -> slice:
        return slice(self.first, self.last + 1)

    @property
    def middle(self) -> int:
        return (self.first + self.last + 1) // 2

    def holds(self, frame: int) -> bool:
        return self.first <= frame <= self.last

    def __str__(self) -> str:
        if self.first == self.last:
            return f"frame {self.first}"
        return f"frames {self.first} to {self.last}"


def spans_of(mask: Array) -> list[Span]:
    """Each run of True in a mask (frames,)."""
    changes = np.diff(mask.astype(np.int8), prepend=0, append=0)
    firsts = np.flatnonzero(changes > 0).tolist()
    lasts = (np.flatnonzero(changes < 0) - 1).tolist()
    return [Span(first, last) for first, last in zip(firsts, lasts, strict=True)]
