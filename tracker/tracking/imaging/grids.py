"""Carrying maps from one grid to another. A matrix M of weights resamples a map A as M A Mᵀ."""

from functools import cache

import numpy as np

from tracker.base.arrays import Array
from tracker.networks.features import sample_positions


def cell_centers(count: int, side: int) -> Array:
    """The middles of `count` equal cells across `side` pixels."""
    return (np.arange(count) + 0.5) * (side / count)


def coverage(low: float, high: float, count: int, side: int) -> Array:
    """(count,): the share of each of those cells that lies between `low` and `high` pixels."""
    cell = side / count
    starts = np.arange(count) * cell
    return np.maximum(np.minimum(starts + cell, high) - np.maximum(starts, low), 0) / cell


def to_cells(layer: Array, count: int, side: int) -> Array:
    """A network's layer (channels, n, n), at the middles of count × count cells."""
    weights = _to_cells(layer.shape[-1], count, side)
    return _resampled(layer, weights)


def to_coarser_layer(layer: Array, count: int, side: int) -> Array:
    """A network's layer (channels, n, n), at the samples of a layer of count × count."""
    weights = _to_layer(layer.shape[-1], count, side)
    return _resampled(layer, weights)


def enlarged(cells: Array, count: int) -> Array:
    """Maps (..., n, n) on count × count cells, by cubic interpolation."""
    weights = _cubic(cells.shape[-1], count)
    return _resampled(cells, weights)


def _resampled(maps: Array, weights: Array) -> Array:
    """All the maps' rows take one product, which is quicker than one for each map."""
    across = maps.reshape(-1, maps.shape[-1]) @ weights.T
    return weights @ across.reshape(*maps.shape[:-1], -1)


@cache
def _to_cells(samples: int, count: int, side: int) -> Array:
    return _triangles(sample_positions(samples, side), cell_centers(count, side))


@cache
def _to_layer(samples: int, count: int, side: int) -> Array:
    return _triangles(sample_positions(samples, side), sample_positions(count, side))


def _triangles(sources: Array, targets: Array) -> Array:
    """Linear interpolation, widened to an average where the targets are farther apart."""
    width = max(sources[1] - sources[0], targets[1] - targets[0])
    distances = np.abs(np.clip(targets, sources[0], sources[-1])[:, None] - sources)
    return _normalised(np.maximum(0, 1 - distances / width))


@cache
def _cubic(cells: int, count: int) -> Array:
    """Catmull-Rom."""
    targets = np.clip(cell_centers(count, cells) - 0.5, 0, cells - 1)
    distances = np.abs(targets[:, None] - np.arange(cells))
    near = 1 + distances**2 * (1.5 * distances - 2.5)
    far = -0.5 * (distances - 1) * (distances - 2) ** 2
    return _normalised(np.select([distances < 1, distances < 2], [near, far]))


def _normalised(weights: Array) -> Array:
    return (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)
