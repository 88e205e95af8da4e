"""The colour cue: histogram intersection, as in the chapter, with each colour given a worth.

The intersection is Σ worth × min(the target's count, the box's count) over the bins. A colour's
worth is the share of its pixels that are the target's and not the surroundings'. A pose scores its
own box's intersection less that of a wider box, which is high too where the scene has the target's
colours, or where the box is too small.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.base.lazy import lazy
from tracker.tracking.cues.interface import Cue, FirstSight, Reading, Scorer
from tracker.tracking.imaging.pose import ASPECT, CELL, SCALE, SIDE
from tracker.tracking.imaging.view import View, cells_between
from tracker.tracking.settings import AdaptiveSettings

_LEVELS = 12  # in each of three channels
_GREY_LEVELS = 32
_LATTICE = 7  # a box is sampled at this many points each way
_INNER = 0.8  # of the box: its corners are mostly background
_WIDER = 1.9  # the wider box over the target's
_WIDER_COST = 0.7  # the share of the wider box's intersection that counts against a pose
_LEARN_EVERY = 2  # frames
_RELATIVE_RATE = 4  # a lesson's share of the histograms, over the learning rate
f32 = np.float32


class ColourModel:
    """Histograms of the target and of its surroundings."""

    def __init__(self, patch: Image, target_cells: Array, in_colour: bool) -> None:
        self.in_colour = in_colour
        self.size = target_cells * CELL  # the target's (width, height) in a patch
        self._histograms = np.zeros((2, _LEVELS**3 if in_colour else _GREY_LEVELS), f32)
        self.learn(patch, (0, 0), 1.0)

    def learn(self, patch: Image, offset: tuple[float, float], rate: float) -> None:
        """The target is `offset` cells from the patch's centre."""
        center = SIDE / 2 + CELL * np.array(offset)
        seen = _count(patch, center, self.size, self.in_colour, self._histograms.shape[1])
        self._histograms += f32(rate) * (seen - self._histograms)
        target, scene = self._histograms
        self.counts = target * _LATTICE**2
        worth = (target + f32(1e-5)) / (target + scene + f32(3e-5))
        self.worth = worth / (worth @ self.counts)  # so that a full match sums to 1

    def match(self, image: Image, boxes: Array) -> Array:
        """(count,) from 0 to 1, for (centre x, centre y, width, height) in the image's pixels."""
        return _match_in_image(image, boxes, self.counts, self.worth, self.in_colour)


@dataclass(frozen=True)
class ColourReading(Reading):
    """The colours of one view."""

    view: View
    model: ColourModel
    weight: float

    def scores(self, poses: Array) -> Array:
        return self.scorer(self.view.pose)(poses)

    def scorer(self, near: Array) -> Scorer:
        return self._weighted_sum(self.weight, -self.weight * _WIDER_COST)

    def measure(self, pose: Array) -> dict[str, float]:
        return {"colour": self._weighted_sum(1.0, 0.0)(pose[None]).item()}

    @lazy
    def _bins(self) -> Array:
        return _bins_of(self.view.patch, self.model.in_colour)

    def _weighted_sum(self, own: float, wider: float) -> Scorer:
        """Of the intersections of each pose's own box and of its wider one."""
        view, model = self.view, self.model
        histogram = model.counts, model.worth
        return partial(
            _score, view.pose, view.to_cells, model.size, self._bins, *histogram, own, wider
        )


class ColourCue(Cue):
    """Colours change slowly and survive any change of shape."""

    def __init__(self, first: FirstSight, settings: AdaptiveSettings) -> None:
        self._settings = settings
        self.model = ColourModel(first.view.patch, first.view.geometry.cells, first.in_colour)
        self._lessons = 0

    def read(self, view: View) -> ColourReading:
        return ColourReading(view, self.model, self._settings.colour_weight)

    def learn(self, reading: ColourReading, pose: Array) -> None:
        if self._lessons % _LEARN_EVERY == 0:
            rate = _RELATIVE_RATE * self._settings.learning_rate
            self.model.learn(reading.view.patch, reading.view.offset_of(pose), rate)
        self._lessons += 1

    def promise(self, image: Image, centers: Array, size: Array) -> Array:
        sizes = np.broadcast_to(size, centers.shape)
        return 0.1 + self.model.match(image, np.hstack([centers, sizes]))


@kernel
def _bin(image: Image, x: int | np.uint32, y: int | np.uint32, in_colour: bool) -> int:
    if not in_colour:
        return image[y, x, 1] * _GREY_LEVELS >> 8
    blue = image[y, x, 0] * _LEVELS >> 8
    green = image[y, x, 1] * _LEVELS >> 8
    red = image[y, x, 2] * _LEVELS >> 8
    return (blue * _LEVELS + green) * _LEVELS + red


@kernel
def _count(patch: Image, center: Array, size: Array, in_colour: bool, bins: int) -> Array:
    """Histograms (2, bins) that sum to 1: of the box's inner part, and of a band around the box."""
    counts = np.zeros((2, bins), f32)
    target, scene = counts[0], counts[1]
    width, height = size
    band = 0.6 * np.sqrt(width * height)
    for y in range(1, len(patch), 2):
        down = abs(y + 0.5 - center[1])
        for x in range(1, len(patch), 2):
            across = abs(x + 0.5 - center[0])
            outside = max(across - width / 2, down - height / 2)
            if across < _INNER * width / 2 and down < _INNER * height / 2:
                target[_bin(patch, x, y, in_colour)] += 1
            elif 1 < outside < band:
                scene[_bin(patch, x, y, in_colour)] += 1
    for histogram in counts:
        histogram /= max(histogram.sum(), f32(1))
    return counts


@kernel
def _bins_of(patch: Image, in_colour: bool) -> Array:
    """The bin of every second pixel each way, since the swarm reads them many times."""
    bins = np.empty((SIDE // 2, SIDE // 2), np.uint16)
    for row in range(SIDE // 2):
        for column in range(SIDE // 2):
            bins[row, column] = _bin(patch, 2 * column + 1, 2 * row + 1, in_colour)
    return bins


@kernel
def _score(
    origin: Array,
    to_cells: Array,
    size: Array,
    bins: Array,
    counts: Array,
    worth: Array,
    own_weight: float,
    wider_weight: float,
    poses: Array,
) -> Array:
    scores = np.zeros(len(poses))
    claimed = np.zeros(len(counts), np.uint8)
    samples = np.empty(_LATTICE**2, np.uint16)
    columns = np.empty(_LATTICE, np.uint32)
    rows = np.empty(_LATTICE, np.uint32)
    for index in range(len(poses)):
        across, down = cells_between(poses[index], origin, to_cells)
        x, y = SIDE / 2 + CELL * across, SIDE / 2 + CELL * down
        scale = poses[index, SCALE] - origin[SCALE]
        aspect = poses[index, ASPECT] - origin[ASPECT]
        width = size[0] * np.exp(scale + aspect)
        height = size[1] * np.exp(scale - aspect)
        for factor, weight in ((1.0, own_weight), (_WIDER, wider_weight)):
            if weight == 0:
                continue
            _place_lattice(columns, (x - 0.5) / 2, factor * width / 2, len(bins))
            _place_lattice(rows, (y - 0.5) / 2, factor * height / 2, len(bins))
            for row in range(_LATTICE):
                for column in range(_LATTICE):
                    samples[row * _LATTICE + column] = bins[rows[row], columns[column]]
            scores[index] += weight * _intersect(samples, claimed, counts, worth)
    return scores


@kernel
def _match_in_image(
    image: Image, boxes: Array, counts: Array, worth: Array, in_colour: bool
) -> Array:
    scores = np.empty(len(boxes))
    claimed = np.zeros(len(counts), np.uint8)
    samples = np.empty(_LATTICE**2, np.uint16)
    columns = np.empty(_LATTICE, np.uint32)
    rows = np.empty(_LATTICE, np.uint32)
    for index in range(len(boxes)):
        x, y, width, height = boxes[index]
        _place_lattice(columns, x, width, image.shape[1])
        _place_lattice(rows, y, height, image.shape[0])
        for row in range(_LATTICE):
            for column in range(_LATTICE):
                samples[row * _LATTICE + column] = _bin(
                    image, columns[column], rows[row], in_colour
                )
        scores[index] = _intersect(samples, claimed, counts, worth)
    return scores


@kernel
def _place_lattice(places: Array, center: float, side: float, limit: int) -> None:
    """Fill `places` with the pixels at which one side of a box is sampled."""
    for step in range(_LATTICE):
        place = center + side * _INNER * ((step + 0.5) / _LATTICE - 0.5)
        places[step] = min(max(place, 0), limit - 1)


@kernel
def _intersect(samples: Array, claimed: Array, counts: Array, worth: Array) -> f32:
    """Each sample claims one of the target's in its bin, if any is left.

    `claimed` is scratch space for each bin, and holds zeros before and after.
    """
    total = f32(0)
    for index in range(_LATTICE**2):
        found = samples[index]
        earlier = claimed[found]
        claimed[found] = earlier + 1
        total += min(max(counts[found] - f32(earlier), f32(0)), f32(1)) * worth[found]
    for index in range(_LATTICE**2):
        claimed[samples[index]] = 0
    return total
