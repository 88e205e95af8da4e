"""The `init`/`update` interface, with the checks that all trackers share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.tracking.boxes import Box, checked_box, checked_image
from tracker.tracking.estimate import Estimate
from tracker.tracking.recording import SwarmRecorder

if TYPE_CHECKING:  # it loads OpenCV
    from tracker.video.cuts import Change


STEP_S = 1 / 30
"""The time between frames that the settings speak of, and that `update` assumes."""
_LONGEST_GAP = 4  # usual ones; a longer is mostly a pause in the recording, with no motion in it


class Neighbour(NamedTuple):
    """Another target of the run, as its own tracker had it on the last frame."""

    box: Box
    velocity: Array  # (x, y) in pixels a second
    steadiness: float  # the chance that it keeps that velocity
    confidence: float
    unseen_s: float = 0.0


class Moment(NamedTuple):
    """A frame, with what a run works out about it once for all its trackers."""

    image: Image
    elapsed_s: float  # since the frame that the tracker saw last
    change: "Change | None"  # likewise; None leaves it to the tracker
    crops: dict[Any, Any]  # what the network has seen of it so far, for any tracker
    neighbours: Mapping[int, Neighbour]  # by the id of their target


class Tracker(ABC):
    """Follows one target: `init` with its box, then `update` with each later frame."""

    _frame_shape: tuple[int, ...] | None = None
    _first_mask: Array | None = None  # for `_start` to read

    def init(self, image: Image, box: Iterable[float], mask: Array | None = None) -> Estimate:
        """Start, or start again, from a box. The estimate is that box, with status `manual`.

        A boolean `mask` (height, width) tells the preset `precise` what in the box is the target.
        """
        image = checked_image(image)
        if mask is not None and np.shape(mask) != image.shape[:2]:
            raise InputError("The mask's size differs from the image's; give one value a pixel.")
        self._first_mask = mask
        estimate = self._start(image, checked_box(box, image.shape[1], image.shape[0]))
        self._first_mask = None
        self._frame_shape = image.shape
        return estimate

    def init_from_template(self, image: Image, template: Image) -> Estimate:
        """Start from a picture of the target, at its size in the video, by searching `image`."""
        image, template = checked_image(image), checked_image(template)
        (height, width), (frame_height, frame_width) = template.shape[:2], image.shape[:2]
        if width > frame_width or height > frame_height or min(width, height) < 4:
            raise InputError(
                f"The template is {width}×{height} and the frame {frame_width}×{frame_height}; "
                "crop it to the target, at the size that the target has in the video."
            )
        estimate = self._start_from(image, template)
        self._frame_shape = image.shape
        return estimate

    def update(self, image: Image, elapsed_s: float = STEP_S) -> Estimate:
        """Follow the target into the next frame, which was shot that long after the last."""
        if not 0 < elapsed_s < np.inf:
            raise InputError(f"elapsed_s cannot be {elapsed_s}; give the seconds between frames.")
        return self.advance(Moment(image, tracked_gap(elapsed_s, elapsed_s), None, {}, {}))

    def advance(self, moment: Moment) -> Estimate:
        """`update`, for a run."""
        return self._follow(moment._replace(image=self._checked(moment.image)))

    def as_neighbour(self) -> Neighbour | None:
        """What it can tell the run's other targets."""
        return None

    def record_swarm(self) -> SwarmRecorder | None:
        """Record the swarm in the updates that follow. None for a tracker without particles."""
        return None

    @abstractmethod
    def _start(self, image: Image, box: Box) -> Estimate: ...

    @abstractmethod
    def _follow(self, moment: Moment) -> Estimate: ...

    def _checked(self, image: Image) -> Image:
        if self._frame_shape is None:
            raise InputError("The tracker has no target yet; call init before update.")
        image = checked_image(image)
        if image.shape != self._frame_shape:
            raise InputError("This frame's size differs from the first frame's; call init again.")
        return image

    def _start_from(self, image: Image, template: Image) -> Estimate:
        raise InputError("Only the particle filters start from a template; give this one a box.")


def tracked_gap(gap_s: float, usual_s: float) -> float:
    """The time that a tracker is told has passed, between frames that are usually `usual_s` apart.

    The usual gap is rounded to an octave, so that ordinary frame rates give one result, and the rest
    to a quarter of it, so that a clock's rounding is none. A time-lapse counts as a slow video.
    """
    octave = min(round(math.log2(usual_s / STEP_S)), 1)
    return float(STEP_S * 2**octave * min(max(round(4 * gap_s / usual_s) / 4, 0.25), _LONGEST_GAP))
