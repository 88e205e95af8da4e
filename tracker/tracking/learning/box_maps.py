"""Maps of where a box's inside and its four edges are: learning them, and scoring boxes on them.

Maps are (5, cells, cells): the inside, then the left, top, right and bottom edge. A box is given by
those four edges, in the pixels of the picture that the maps were made from.
"""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.networks.features import FLAT_VARIANCE, Features
from tracker.tracking.imaging.examples import Example
from tracker.tracking.imaging.grids import cell_centers, coverage, enlarged, to_cells

INSIDE, LEFT, TOP, RIGHT, BOTTOM = range(5)
_CELL = 8  # pixels
_FINE_CELL = 2  # pixels, in the maps that boxes are scored on
_LAYER_GAINS = (1.0, 1.0, 0.5, 0.5)  # the coarse layers see far, and so blur the outline
_PENALTY = 0.25  # λ
_TARGET_WEIGHT = 2.0  # of the target's cells in the fit, since they are the fewer
_EDGE_WIDTH = 0.12  # σ of an edge's label, in target sizes
_CORE = 0.7  # the part of a box, each way, that is surely the target
_SURROUNDINGS = 2.0  # their size over the box's
_LEAST_CONTRAST = 0.15
_STEEPNESS = 1.8  # of the step from background to target
_BACKGROUND_COST = 0.42  # of a cell in the box, over the gain of a cell of the target
_EDGE_WEIGHT = 0.15
f32 = np.float32


class BoxRegression:
    """A ridge regression from a cell's features and colour to its five values."""

    def __init__(self, examples: Sequence[Example]) -> None:
        first = _describe(examples[0].picture, examples[0].features)
        means = [layer.mean(axis=1) for layer in first]
        mean, gains = np.concatenate(means), _gains(first)
        side = len(examples[0].picture)
        labels = np.array([_labels(each.edges, side).reshape(5, -1) for each in examples])
        shares = 1 + (_TARGET_WEIGHT - 1) * labels.max(axis=1)
        roots = np.sqrt(shares / shares.sum())

        # Xᵀ √S, as (channels, cells of all examples): its product with itself is half the work.
        cells = np.empty((len(gains) + 1, *roots.shape), f32)
        for number, (picture, features, *_) in enumerate(examples):
            centred = np.vstack(_describe(picture, features)) - mean[:, None]
            cells[:-1, number] = centred * gains[:, None] * roots[number]
        cells[-1] = 3 * roots  # a lightly penalised offset
        cells = cells.reshape(len(cells), -1)
        wanted = (labels * roots[:, None]).swapaxes(1, 2).reshape(-1, 5)
        # w = (Xᵀ S X + λ I)⁻¹ Xᵀ S Y
        normal = cells @ cells.T + _PENALTY * np.eye(len(cells))
        solution = np.linalg.solve(normal, cells @ wanted)

        weights = solution[:-1].T * gains
        self._offsets = (3 * solution[-1] - weights @ mean).astype(f32)
        ends = np.cumsum([len(mean) for mean in means])
        *self._layer_weights, self._colour_weights = np.split(
            weights.astype(f32), ends[:-1], axis=1
        )

    def predict(self, picture: Image, features: Features) -> Array:
        """Each layer is reduced to five maps before it is resampled, which is far less work."""
        count = len(picture) // _CELL
        maps = self._colour_weights @ _colours(picture) + self._offsets[:, None]
        maps = maps.reshape(5, count, count)
        for weights, layer in zip(self._layer_weights, features, strict=True):
            reduced = weights @ layer.reshape(len(layer), -1)
            maps += to_cells(reduced.reshape(5, *layer.shape[1:]), count, len(picture))
        return maps


class Contrast(NamedTuple):
    """The mean of the inside map in a box's core, and around the box."""

    inside: float
    around: float

    @property
    def difference(self) -> float:
        return self.inside - self.around


def contrast_at(maps: Array, edges: Array) -> Contrast:
    return Contrast(*_contrast(cv2.integral(maps[INSIDE], sdepth=cv2.CV_32F), edges / _CELL))


class BoxMaps:
    """Maps made ready for scoring boxes near one that is roughly right."""

    def __init__(self, maps: Array, rough_edges: Array) -> None:
        self._rough_edges = rough_edges
        self.contrast = contrast_at(maps, rough_edges)
        # A changed target answers more weakly all over, so the levels are set by the rough box.
        span = max(self.contrast.difference, _LEAST_CONTRAST)
        fine = enlarged(maps / span, maps.shape[-1] * _CELL // _FINE_CELL)
        halfway = self.contrast.around / span + 0.5
        gain = np.clip((fine[INSIDE] - halfway) * _STEEPNESS, -0.5, 0.5)
        fine[INSIDE] = np.maximum(gain, gain * _BACKGROUND_COST)
        self._sums = np.array([cv2.integral(each, sdepth=cv2.CV_32F) for each in fine])
        left, top, right, bottom = rough_edges.tolist()
        self._area = (right - left) * (bottom - top) / _FINE_CELL**2

    def scores(self, edges: Array, weight: float = 1.0) -> Array:
        """(count,) for boxes (count, 4): the gain within each, and the maps along its edges."""
        return _score(self._sums, edges, self._area, weight)

    def best_shifts(self) -> Array:
        """(4,): how far each edge of the rough box would move to score best, in the box's sides."""
        left, top, right, bottom = self._rough_edges
        sides = np.tile([right - left, bottom - top], 2)
        steps = np.linspace(-0.25, 0.25, 41)
        shifts = np.zeros(4)
        for edge in [*range(4)] * 2:
            trials = np.tile(shifts, (len(steps), 1))
            trials[:, edge] = steps
            scores = self.scores(self._rough_edges + trials * sides) - 0.125 * steps**2
            shifts = trials[scores.argmax()]
        return shifts


def _colours(picture: Image) -> Array:
    """(3, cells)"""
    count = len(picture) // _CELL
    small = cv2.resize(picture, (count, count), interpolation=cv2.INTER_AREA)
    return cv2.cvtColor(small, cv2.COLOR_BGR2YCrCb).reshape(-1, 3).T.astype(f32)


def _describe(picture: Image, features: Features) -> list[Array]:
    """The network's layers and then the colours, each (channels, cells)."""
    count = len(picture) // _CELL
    layers = [to_cells(layer, count, len(picture)).reshape(len(layer), -1) for layer in features]
    return [*layers, _colours(picture)]


def _gains(layers: list[Array]) -> Array:
    """(channels,): each layer is scaled as a whole, so that its weak channels stay weak."""
    *learned, colours = layers
    gains = [
        np.full(len(layer), gain / np.sqrt(layer.var(axis=1).mean() + FLAT_VARIANCE))
        for layer, gain in zip(learned, _LAYER_GAINS, strict=True)
    ]
    gains.append(np.full(len(colours), 1 / np.sqrt(colours.var(axis=1).mean() + 25)))
    return np.concatenate(gains).astype(f32)


def _labels(edges: Array | None, side: int) -> Array:
    """The maps that a box should give; zeros if there is no target."""
    count = side // _CELL
    if edges is None:
        return np.zeros((5, count, count), f32)
    left, top, right, bottom = edges
    width = _EDGE_WIDTH * np.sqrt((right - left) * (bottom - top))
    on_left, on_top, on_right, on_bottom = np.exp(
        -0.5 * ((cell_centers(count, side) - edges[:, None]) / width) ** 2
    )
    columns = coverage(left, right, count, side)
    rows = coverage(top, bottom, count, side)
    factors = [
        (rows, columns),
        (rows, on_left),
        (on_top, columns),
        (rows, on_right),
        (on_bottom, columns),
    ]
    return np.array([np.outer(down, across) for down, across in factors], f32)


@kernel
def _contrast(sums: Array, edges: Array) -> tuple[float, float]:
    core, core_area = _scaled_box_sum(sums, edges, _CORE)
    box, box_area = _scaled_box_sum(sums, edges, 1.0)
    wide, wide_area = _scaled_box_sum(sums, edges, _SURROUNDINGS)
    return core / (core_area + 1e-3), (wide - box) / (wide_area - box_area + 1e-3)


@kernel
def _scaled_box_sum(sums: Array, edges: Array, factor: float) -> tuple[float, float]:
    """The sum over a box that is scaled about its centre, and how much of it is on the map."""
    left, top, right, bottom = edges
    wider = (factor - 1) * (right - left) / 2
    taller = (factor - 1) * (bottom - top) / 2
    last = len(sums) - 1
    left, right = min(max(left - wider, 0), last), min(max(right + wider, 0), last)
    top, bottom = min(max(top - taller, 0), last), min(max(bottom + taller, 0), last)
    return _box_sum(sums, left, top, right, bottom), (right - left) * (bottom - top)


@kernel
def _score(sums: Array, edges: Array, area: float, weight: float) -> Array:
    scores = np.empty(len(edges))
    inside, lefts, tops = sums[INSIDE], sums[LEFT], sums[TOP]
    rights, bottoms = sums[RIGHT], sums[BOTTOM]
    for index in range(len(edges)):
        left, right = edges[index, 0] / _FINE_CELL, edges[index, 2] / _FINE_CELL
        top, bottom = edges[index, 1] / _FINE_CELL, edges[index, 3] / _FINE_CELL
        # Each edge's map is averaged along a strip two cells wide.
        upright = _box_sum(lefts, left - 1, top, left + 1, bottom)
        upright += _box_sum(rights, right - 1, top, right + 1, bottom)
        level = _box_sum(tops, left, top - 1, right, top + 1)
        level += _box_sum(bottoms, left, bottom - 1, right, bottom + 1)
        on_edges = upright / (2 * (bottom - top)) + level / (2 * (right - left))
        gain = _box_sum(inside, left, top, right, bottom) / area
        scores[index] = weight * (gain + _EDGE_WEIGHT * on_edges)
    return scores


@kernel
def _box_sum(sums: Array, left: float, top: float, right: float, bottom: float) -> float:
    """From an integral image, for edges that may lie between cells."""
    lower = _sum_up_to(sums, right, bottom) - _sum_up_to(sums, left, bottom)
    upper = _sum_up_to(sums, right, top) - _sum_up_to(sums, left, top)
    return lower - upper


@kernel
def _sum_up_to(sums: Array, x: float, y: float) -> float:
    last = len(sums) - 1.001
    x, y = min(max(x, 0.0), last), min(max(y, 0.0), last)
    # Unsigned indices need no check for counting from the end.
    column, row = np.uint32(x), np.uint32(y)
    beside, below = column + np.uint32(1), row + np.uint32(1)
    right, down = x - column, y - row
    upper = (1 - right) * sums[row, column] + right * sums[row, beside]
    lower = (1 - right) * sums[below, column] + right * sums[below, beside]
    return (1 - down) * upper + down * lower
