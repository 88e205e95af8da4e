"""Where labels go, so that none covers a target or another label.

The window and the exported video share these rules. Places are in a panel's own pixels.
"""

from collections.abc import Iterable

import numpy as np

from tracker.tracking.boxes import Box

_GAP = 2.0  # kept clear around a box or a label
_NEIGHBOURS = 8  # whose edges are tried; in a crowd, trying all would be slow


class LabelPlacer:
    """Hands out the free places of one panel."""

    def __init__(self, width: float, height: float) -> None:
        self._panel = np.array([width, height], float)
        self._taken = np.empty((0, 4))  # left, top, right, bottom

    def keep_clear(self, boxes: Iterable[Box]) -> None:
        """No later label covers these."""
        edges = [(x - _GAP, y - _GAP, x + w + _GAP, y + h + _GAP) for x, y, w, h in boxes]
        self._taken = np.vstack([self._taken, *edges])

    def place(self, wanted: Box) -> Box | None:
        """Take the free place of this size that is nearest to `wanted`. None if there is none."""
        size = np.array(wanted.size)
        last = np.maximum(self._panel - size, 0)
        corner = np.clip(wanted[:2], 0, last)
        # The label's corner may not lie strictly between an obstacle's `low` and `high`.
        low, high = self._taken[:, :2] - size, self._taken[:, 2:]
        distances = np.maximum(np.maximum(low - corner, corner - high), 0).sum(axis=1)
        near = np.argsort(distances, kind="stable")[:_NEIGHBOURS]
        # The nearest free corner is level with the wanted one or with an edge, on each axis.
        xs, ys = np.clip(np.vstack([corner, low[near], high[near]]), 0, last).T
        tried = np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 1, 2)
        free = tried[~((low < tried) & (tried < high)).all(axis=2).any(axis=1), 0]
        if not len(free):
            return None
        x, y = free[np.linalg.norm(free - corner, axis=1).argmin()].tolist()
        found = Box(x, y, *wanted.size)
        self.keep_clear([found])
        return found
