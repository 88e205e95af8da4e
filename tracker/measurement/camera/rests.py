"""Holding a camera that is at rest exactly still."""

import numpy as np

from tracker.base.arrays import Array

_SHORTEST = 12  # frames; a sway also pauses, as it turns back
_STRAYS, _FARTHEST_STRAY = 0.1, 3  # a share of the frames; tolerances


def with_rests(poses: Array, size: tuple[int, int], tolerance: float) -> Array:
    """One scene's homographies (frames, 3, 3), of pictures of this size, with each rest made one.

    A drift is judged as a whole, so that it is neither lost in small steps nor turned into stairs.
    """
    points = np.array([[-1, 1, -1, 1], [-1, -1, 1, 1], [4, 4, 4, 4]]) * [[size[0]], [size[1]], [1]]
    carried = poses @ points
    places = carried[:, :2] / carried[:, 2:]
    offsets = _distances(places, np.median(places, axis=0))
    if (offsets > tolerance).mean() <= _STRAYS and offsets.max() < _FARTHEST_STRAY * tolerance:
        return np.broadcast_to(np.eye(3), poses.shape)
    held, start = poses.copy(), 0
    for end in range(1, len(poses) + 1):
        if end < len(poses) and _distances(places[end], places[start]) < tolerance:
            continue
        if end - start >= _SHORTEST:
            offsets = _distances(places[start:end], np.median(places[start:end], axis=0))
            near = start + np.flatnonzero(offsets < tolerance / 4)
            if len(near) > 0.8 * (end - start):
                pose = poses[start + offsets.argmin()] if start else np.eye(3)
                held[near[0] if start else 0 : near[-1] + 1] = pose
        start = end
    return held


def _distances(places: Array, others: Array) -> Array:
    """The root mean square over points (..., 2, points)."""
    return np.asarray(np.sqrt(((places - others) ** 2).sum(axis=-2).mean(axis=-1)))
