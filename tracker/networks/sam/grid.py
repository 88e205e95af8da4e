"""Where each token lies in the picture.

Tokens are kept in an order in which every attention window, and every 2 × 2 block that is pooled, is
one unbroken run. So no graph has to shuffle them between its layers.
"""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array

FINE, MEDIUM, COARSE, DEEPEST = 4, 8, 16, 32  # the four stages' strides, in pixels
_WINDOW_PX = 224  # of the last two stages, as the model was trained


@dataclass(frozen=True)
class Grid:
    """A square picture. Unless its side is a multiple of 224, its widest windows are stretched."""

    side: int  # pixels; a multiple of 32 for each window

    @property
    def windows(self) -> int:
        """The widest attention windows, each way."""
        return max(1, self.side // _WINDOW_PX)

    def count(self, stride: int) -> int:
        return (self.side // stride) ** 2

    def order(self, stride: int) -> Array:
        """(tokens,): the place of each, counted row by row."""
        halvings = (DEEPEST // stride).bit_length() - 1
        axis = [self.windows, self.side // DEEPEST // self.windows, *[2] * halvings]
        by_turns = [each + offset for each in range(len(axis)) for offset in (0, len(axis))]
        return np.arange(self.count(stride)).reshape(axis * 2).transpose(by_turns).ravel()

    def by_rows(self, stride: int) -> Array:
        """(tokens,): the token at each place."""
        return np.argsort(self.order(stride))

    def cells(self) -> Array:
        """(tokens, 2): the column and row of each coarse token."""
        rows, columns = np.divmod(self.order(COARSE), self.side // COARSE)
        return np.column_stack([columns, rows])

    def sine_code(self, channels: int) -> Array:
        """(tokens, channels): the transformer's code of each coarse token's row, then its column."""
        angles = 2 * np.pi * (self.cells()[:, ::-1] + 1) / (self.side // COARSE)
        waves = angles[..., None] * frequencies(channels // 4)
        return np.stack([np.sin(waves), np.cos(waves)], axis=-1).reshape(len(angles), channels)


def frequencies(count: int) -> Array:
    """From 1 down to nearly 1 / 10,000, in equal ratios."""
    return 10_000.0 ** (-np.arange(count) / count)
