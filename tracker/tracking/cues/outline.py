"""The outline cue: which parts of the view are the target, and where its four edges are.

A ridge regression from each cell's features gives five maps: "inside the box", and "on its left,
top, right or bottom edge". It is fitted to the first frame and never again, because a regression
that learns from its own boxes comes to agree with their mistakes.

A box gains by taking in cells that look like the target, and loses less by taking in cells that do
not, since those may only be in front of it. The cue counts as far as the target stands out from its
surroundings and is large enough to have an outline.
"""

from functools import partial

import numpy as np

from tracker.base.arrays import Array
from tracker.base.compiled import kernel
from tracker.base.lazy import lazy
from tracker.tracking.cues.interface import Cue, FirstSight, Reading, Scorer
from tracker.tracking.imaging.crops import TARGET_PX
from tracker.tracking.imaging.examples import PLAIN_VARIATIONS, Example
from tracker.tracking.imaging.pose import ANGLE
from tracker.tracking.imaging.view import View
from tracker.tracking.learning.box_maps import BoxMaps, BoxRegression, contrast_at
from tracker.tracking.settings import RobustSettings

_TYPICAL_CONTRAST = 0.6  # at which the cue has the weight of its setting
_CONTRAST_POWER = 3.0
_SIZE_POWER = 0.7
_TURN_SPREAD = 0.2  # radians
_LARGEST_COUNTED = 2 * TARGET_PX  # in the frame's pixels; the crop shows no more of a larger target
_CONTRAST_MEMORY = 0.3  # the share of each frame in the recent contrast


class OutlineReading(Reading):
    """The five maps of one view."""

    def __init__(self, cue: "OutlineCue", view: View, maps: Array) -> None:
        self._cue = cue
        self._view = view
        self._maps = maps

    def scores(self, poses: Array) -> Array:
        return self._scores_on(*self._about_view, poses)

    def scorer(self, near: Array) -> Scorer:
        return partial(self._scores_on, *self._about(near))

    def measure(self, pose: Array) -> dict[str, float]:
        return {"outline": self.contrast(pose)}

    def contrast(self, pose: Array) -> float:
        """How much more the pose's box looks like the target than its surroundings do."""
        return contrast_at(self._maps, self._edges(pose)).difference

    @lazy
    def _about_view(self) -> tuple[BoxMaps, float]:
        return self._about(self._view.pose)

    def _scores_on(self, maps: BoxMaps, weight: float, poses: Array) -> Array:
        crop, boxes = self._view.crop, self._view.geometry.boxes(poses)
        return maps.scores(_in_crop(boxes, crop.corner, crop.pixel, self._cue.bias), weight)

    def _about(self, near: Array) -> tuple[BoxMaps, float]:
        """The maps, made ready for poses near that one, and their weight."""
        maps = BoxMaps(self._maps, self._edges(near))
        # Trust is lost at once and regained slowly.
        contrast = max(0.0, min(maps.contrast.difference, self._cue.recent_contrast))
        size = min(self._view.geometry.extent(near), _LARGEST_COUNTED)
        trust = (contrast / _TYPICAL_CONTRAST) ** _CONTRAST_POWER
        trust *= np.exp(-0.5 * (np.sin(near[ANGLE]) / _TURN_SPREAD) ** 2)
        return maps, float(self._cue.weight * trust * (size / TARGET_PX) ** _SIZE_POWER)

    def _edges(self, pose: Array) -> Array:
        return self._view.crop.edges_of(self._view.geometry.boxes(pose[None])[0])


class OutlineCue(Cue):
    """Lets the box follow a target that turns, bends, nears or recedes."""

    costly = True

    def __init__(self, first: FirstSight, settings: RobustSettings) -> None:
        self.weight = settings.outline_weight
        self.regression = BoxRegression(first.examples)
        self.recent_contrast = 0.7
        # A mirror flips the target's own share of the error, but not the network's.
        plain = first.examples[: len(PLAIN_VARIATIONS)]
        errors = [self._error_on(example) for example in plain if not example.variation.mirrored]
        self.bias = np.mean(errors, axis=0)
        """How far the best-scoring edges lie from the user's, in the box's sides."""

    def read(self, view: View) -> OutlineReading:
        maps = self.regression.predict(view.crop.picture, view.crop.features)
        return OutlineReading(self, view, maps)

    def learn(self, reading: OutlineReading, pose: Array) -> None:
        self.recent_contrast += _CONTRAST_MEMORY * (reading.contrast(pose) - self.recent_contrast)

    def _error_on(self, example: Example) -> Array:
        assert example.edges is not None
        maps = self.regression.predict(example.picture, example.features)
        return BoxMaps(maps, example.edges).best_shifts()


@kernel
def _in_crop(boxes: Array, corner: Array, pixel: Array, bias: Array) -> Array:
    """(count, 4): the edges in the crop's pixels that the maps would show for each frame's box."""
    edges = np.empty_like(boxes)
    for index in range(len(boxes)):
        for axis in range(2):
            start = (boxes[index, axis] - corner[axis]) / pixel[axis]
            side = boxes[index, 2 + axis] / pixel[axis]
            edges[index, axis] = start + bias[axis] * side
            edges[index, 2 + axis] = start + side + bias[2 + axis] * side
    return edges
