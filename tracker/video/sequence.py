"""What folders and stacks of images share: one size, and one stretch of deep pixels."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.video.levels import find_stretch, frames_to_measure, to_8_bits
from tracker.video.source import Video


class ImageSequence(Video):
    """A video made of still images. A subclass sets `times_s`, and then calls `_measure`."""

    @abstractmethod
    def _pixels(self, index: int) -> Array:
        """A frame's pixels, as `read_pixels` gives them."""

    def _name(self, index: int) -> str:
        """What to call a frame's image in a message."""
        return f"Frame {index} of {self.path}"

    def _measure(self, images_a_frame: int = 1) -> None:
        first = self._pixels(0)
        self.height, self.width = first.shape[:2]
        if first.dtype != np.uint8:
            self.stretch = find_stretch(self._deep_samples(images_a_frame))

    def _deep_samples(self, images_a_frame: int) -> Iterator[Array]:
        for index in frames_to_measure(len(self), self.width, self.height * images_a_frame):
            # A bad image is reported when it is reached, so that the frames before it can be used.
            with suppress(InputError):
                pixels = self._pixels(index)
                if pixels.dtype != np.uint8:
                    yield pixels[..., :3] if pixels.ndim == 3 else pixels

    def _read(self, index: int) -> Image:
        pixels = self._pixels(index)
        height, width = pixels.shape[:2]
        if (width, height) != (self.width, self.height):
            raise InputError(
                f"{self._name(index)} is {width}×{height} but the first image "
                f"is {self.width}×{self.height}; resize or remove it."
            )
        return to_8_bits(pixels, self.stretch)
