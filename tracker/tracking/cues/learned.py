"""The learned cue: a filter on the network's coarse features.

It is less exact than the gradient cue, but it still knows a target that has turned, bent or
blurred. A copy of the filter is kept as it was on the first frame, to verify the status with.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.linalg import eigh

from tracker.base.arrays import Array
from tracker.base.lazy import lazy
from tracker.networks.features import FLAT_VARIANCE, Features, sample_positions
from tracker.tracking.cues.interface import Cue, FirstSight, Reading, Scorer
from tracker.tracking.imaging.crops import CROP_SIDE, TARGET_PX, target_in_crop
from tracker.tracking.imaging.grids import enlarged, to_coarser_layer
from tracker.tracking.imaging.pose import POSITION
from tracker.tracking.imaging.view import MAP_SIDE, MAP_STEP, View
from tracker.tracking.learning.convolution import ConvolutionFilter
from tracker.tracking.learning.parts import PartMaps
from tracker.tracking.settings import RobustSettings

_STRIDE = 16  # the crop's pixels between samples
_CHANNELS = 96  # principal components kept
_WHITENING = 0.25  # the power of its variance that a component is divided by; ½ would be full
_BUMP_WIDTH = 0.24  # σ of the label, in target sizes
_LEARN_EVERY = 3  # readings
_RELATIVE_RATE = 2.0  # a reading's share of the memory, over the learning rate
_RELATIVE_ANCHORING = 1.8  # the first frame's least share of the memory, over the anchoring
_ONE_PART = np.zeros((1, 2))  # quarters of so coarse a filter pull the box out of shape
_FINER = 5
_RIM = 2  # samples added around a map, so that all its own can be interpolated
f32 = np.float32


@dataclass(frozen=True)
class LearnedReading(Reading):
    """The responses over one view, of the filter and of its first copy."""

    view: View
    features: Array  # (side, side, channels)
    filter: ConvolutionFilter
    taps: Array  # the filter's, when the view was read
    first_taps: Array
    center: Array  # (column, row) of the view's pose in a padded response
    weight: float

    @lazy
    def answer(self) -> PartMaps:
        return self._respond(self.taps)

    @lazy
    def first_answer(self) -> PartMaps:
        return self._respond(self.first_taps)

    def scores(self, poses: Array) -> Array:
        return self.answer.weighted(self.weight)(poses)

    def scorer(self, near: Array) -> Scorer:
        return self.answer.weighted(self.weight)

    def measure(self, pose: Array) -> dict[str, float]:
        answers = {"network": self.answer, "first_network": self.first_answer}
        return {name: answer.responses(pose[None]).item() for name, answer in answers.items()}

    def response_map(self) -> Array:
        steps = self.answer.to_samples @ self.view.axes * MAP_STEP
        corner = self.answer.center - steps.sum(axis=1) * (MAP_SIDE - 1) / 2
        # Cubic enlarging and then linear warping is as smooth as cubic warping, and far quicker.
        fine = enlarged(self.weight * self.answer.maps[0], _FINER * self.answer.maps.shape[-1])
        return cv2.warpAffine(
            fine,
            np.column_stack([_FINER * steps, _FINER * (corner + 0.5) - 0.5]),
            (MAP_SIDE, MAP_SIDE),
            flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP,
        )

    def _respond(self, taps: Array) -> PartMaps:
        response = self.filter.respond(self.features, taps)
        padded = cv2.copyMakeBorder(response, *[_RIM] * 4, cv2.BORDER_REPLICATE)
        to_samples = np.diag(1 / (_STRIDE * self.view.crop.pixel))
        return PartMaps(padded[None], self.view.pose, self.center, to_samples, _ONE_PART)


class LearnedCue(Cue):
    """Fitted to variations on the first frame, and to a fading memory of later ones."""

    costly = True

    def __init__(self, first: FirstSight, settings: RobustSettings) -> None:
        self._settings = settings
        size = target_in_crop(first.view.geometry)
        columns, rows = (max(3, round(side / _STRIDE) + 1) for side in size)
        self._tap_count = rows * columns
        # A filter with an even number of taps is centred between two samples.
        self._lag = np.array([_STRIDE / 2 * (1 - count % 2) for count in (columns, rows)])

        self._choose_components([example.features for example in first.examples])
        maps = np.array([self._reduce(example.features) for example in first.examples])
        labels = np.array([self._label(example.edges) for example in first.examples])
        self._filter = ConvolutionFilter(maps, labels, (rows, columns))
        self._first_taps = self._filter.taps
        self._lessons = 0

    def read(self, view: View) -> LearnedReading:
        features = self._reduce(view.crop.features)
        first_sample = sample_positions(len(features), view.crop.side)[0] - self._lag
        in_crop = (view.pose[POSITION] - view.crop.corner) / view.crop.pixel
        center = (in_crop - first_sample) / _STRIDE + _RIM
        weight = self._settings.learned_weight
        return LearnedReading(
            view, features, self._filter, self._filter.taps, self._first_taps, center, weight
        )

    def learn(self, reading: LearnedReading, pose: Array) -> None:
        self._lessons += 1
        if self._lessons % _LEARN_EVERY:
            return
        edges = reading.view.crop.edges_of(np.array(reading.view.geometry.box(pose)))
        rate = _LEARN_EVERY * _RELATIVE_RATE * self._settings.learning_rate
        first_share = min(1.0, _RELATIVE_ANCHORING * self._settings.anchoring)
        margin = (reading.view.crop.side - CROP_SIDE) // 2  # of a wide crop, which is left out
        middle = slice(margin // _STRIDE, (margin + CROP_SIDE) // _STRIDE)
        features = reading.features[middle, middle]
        self._filter.remember(features, self._label(edges - margin), rate, first_share)
        self._filter.fit(2)

    def _choose_components(self, examples: list[Features]) -> None:
        """Set the projections and the offset that `_reduce` uses."""
        layers = [np.vstack(cells) for cells in zip(*map(_cells, examples), strict=True)]
        cells = np.hstack(layers)
        mean = cells.mean(axis=0)
        cells -= mean
        scatter = cells.T @ cells
        # Each layer is scaled as a whole, so that its weak channels stay weak.
        ends = np.cumsum([each.shape[1] for each in layers])
        by_layer = np.split(scatter.diagonal() / len(cells), ends[:-1])
        gains = np.concatenate(
            [np.full_like(x, (x.mean() + FLAT_VARIANCE) ** -0.5) for x in by_layer]
        )
        covariance = scatter * np.outer(gains, gains) / (len(cells) - 1)
        strongest = len(gains) - _CHANNELS, len(gains) - 1
        variances, components = eigh(covariance, subset_by_index=strongest)
        scaling = (variances + 0.3) ** -_WHITENING
        scaling /= np.sqrt(np.mean(variances * scaling**2) + 1e-6)
        projection = (gains[:, None] * components * scaling).astype(f32, order="C")
        self._projections = np.split(projection, ends[:-1])  # one for each layer
        self._offset = -mean @ projection

    def _reduce(self, features: Features) -> Array:
        """(side, side, channels). Cells are brought near one length, so that none can dominate."""
        cells = sum(map(np.matmul, _cells(features), self._projections), self._offset)
        power = np.einsum("ij,ij->i", cells, cells) / _CHANNELS
        cells /= np.sqrt((0.8 * power + 0.2) * (_CHANNELS * self._tap_count))[:, None]
        side = features.coarse.shape[-1]
        return cells.reshape(side, side, _CHANNELS)

    def _label(self, edges: Array | None) -> Array:
        """A bump at the middle of the box with these edges, or zeros if there is no target."""
        positions = sample_positions(CROP_SIDE // _STRIDE, CROP_SIDE)
        if edges is None:
            return np.zeros((len(positions), len(positions)))
        center = edges.reshape(2, 2).mean(axis=0) + self._lag
        across, down = np.exp(-0.5 * ((positions - center[:, None]) / _BUMP_WIDTH / TARGET_PX) ** 2)
        return np.outer(down, across)


def _cells(features: Features) -> list[Array]:
    """The three coarsest layers on one grid, each (cells, channels)."""
    side = features.coarse.shape[-1]
    medium = to_coarser_layer(features.medium, side, side * _STRIDE)
    return [
        layer.reshape(len(layer), -1).T for layer in (medium, features.coarse, features.deepest)
    ]
