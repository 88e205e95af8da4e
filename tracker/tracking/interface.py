"""The `init`/`update` interface, with the checks that all trackers share."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.tracking.boxes import Box, checked_box, checked_image
from tracker.tracking.claims import Claim
from tracker.tracking.estimate import Estimate
from tracker.tracking.recording import SwarmRecorder

if TYPE_CHECKING:  # it loads OpenCV
    from tracker.video.cuts import Change


class SharedFrame(NamedTuple):
    """A frame, with what a run works out about it once for all its trackers."""

    image: Image
    change: "Change"  # since the frame that the tracker saw last
    elapsed: float  # the time since then, over the usual time
    crops: dict[Any, Any]  # what the network has seen of it so far, for any tracker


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
        estimate = self._search(image, template)
        self._frame_shape = image.shape
        return estimate

    def update(self, image: Image) -> Estimate:
        """Follow the target into the next frame."""
        return self._follow(self._checked(image))

    def claim(self, shared: SharedFrame) -> Claim | None:
        """The first half of `update`, for a run. Settle its targets' claims, and then call `update`.

        Only an engine that `shares_frames` has a claim.
        """
        return None

    def record_swarm(self) -> SwarmRecorder | None:
        """Record the swarm in the updates that follow. None for a tracker without particles."""
        return None

    @abstractmethod
    def _start(self, image: Image, box: Box) -> Estimate: ...

    @abstractmethod
    def _follow(self, image: Image) -> Estimate: ...

    def _checked(self, image: Image) -> Image:
        if self._frame_shape is None:
            raise InputError("The tracker has no target yet; call init before update.")
        image = checked_image(image)
        if image.shape != self._frame_shape:
            raise InputError("This frame's size differs from the first frame's; call init again.")
        return image

    def _search(self, image: Image, template: Image) -> Estimate:
        raise InputError("Only the particle filters start from a template; give this one a box.")
