"""Turning deep pixels, of 16 or 32 bits, into the 8 bits that are tracked and shown.

A microscope or a thermal camera may use a few dozen of 65,536 levels, which plain scaling would
turn into one grey. Such a range is stretched, and by the same amount on every frame, so that a
target's brightness does not change with whatever else is in the picture.
"""

from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image

_LEAST_USE = 0.5  # pictures that span this share of the full range are left as a viewer shows them
_MEASURED_PIXELS = 100_000_000
_FEWEST_MEASURED_FRAMES = 8
_MOST_MEASURED_FRAMES = 200


class Levels(NamedTuple):
    """The stored values that become black and white."""

    black: float
    white: float

    def apply(self, pixels: Array) -> Image:
        """BGR of 8 bits, from grey or BGR pixels. NaN becomes black."""
        scaled = np.subtract(pixels, self.black, dtype=np.result_type(pixels, np.float32))
        np.clip(scaled, 0, self.white - self.black, out=scaled)
        scaled *= 255 / (self.white - self.black)
        image = np.rint(np.nan_to_num(scaled, copy=False)).astype(np.uint8)
        return cv2.cvtColor(image, cv2.COLOR_GRAY2BGR) if image.ndim == 2 else image


def full_range(pixels: Array) -> Levels:
    """The range that a viewer assumes for pixels of this type."""
    return Levels(0.0, 1.0 if pixels.dtype.kind == "f" else 65535.0)


def opaque_level(alpha: Array) -> float:
    """The value that hides the background, in an alpha channel of this type."""
    return 1.0 if alpha.dtype.kind == "f" else float(np.iinfo(alpha.dtype).max)


def frames_to_measure(count: int, width: int, height: int) -> list[int]:
    """All the frames of a short sequence; of a long one, an even spread with both ends."""
    affordable = _MEASURED_PIXELS // (width * height)
    wanted = min(max(affordable, _FEWEST_MEASURED_FRAMES), _MOST_MEASURED_FRAMES, count)
    return np.linspace(0, count - 1, wanted).round().astype(int).tolist()


def find_stretch(pictures: Iterable[Array]) -> Levels | None:
    """The range that these pictures use; None if the full range suits them, or they are flat."""
    full = None
    extremes = []
    calm_extremes = []
    for pixels in pictures:
        full = full_range(pixels)
        extremes += _extremes(pixels)
        # The median removes a sensor's dead and hot pixels, which would set the range.
        calm_extremes += _extremes(cv2.medianBlur(pixels.astype(np.float32), 3))
    values = calm_extremes if len(set(calm_extremes)) > 1 else extremes
    if full is None or len(set(values)) < 2:
        return None
    used = Levels(min(values), max(values))
    fits = full.black <= used.black and used.white <= full.white
    return None if fits and used.white - used.black >= _LEAST_USE * full.white else used


def _extremes(pixels: Array) -> list[float]:
    finite = pixels[np.isfinite(pixels)]
    return [float(finite.min()), float(finite.max())] if finite.size else []


def to_8_bits(pixels: Array, stretch: Levels | None) -> Image:
    """BGR of 8 bits, from what `read_pixels` gives."""
    if pixels.ndim == 3 and pixels.shape[2] == 4:
        opacity = np.clip(np.nan_to_num(pixels[..., 3:] / opaque_level(pixels)), 0, 1)
        colours = to_8_bits(pixels[..., :3], stretch)
        return np.rint(opacity * colours + (1 - opacity) * 255).astype(np.uint8)
    if pixels.dtype == np.uint8:
        return pixels
    return (stretch or full_range(pixels)).apply(pixels)
