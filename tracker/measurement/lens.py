"""A wide lens's curvature, by the division model (Fitzgibbon, 2001).

A pixel at r from the picture's centre belongs at r / (1 + k r²), with r in half diagonals. The
curvature k is negative for a lens that bows lines outwards.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.project.parts import Straight, VideoFacts
from tracker.project.project import Project

_CURVATURES = np.linspace(-0.9, 0.5, 1401)  # beyond them the picture's corners fold over
_CLICK_PX = 1.0
_LOOSEST = 0.15  # the change of k that one click's error may make
_CROOKED_SHARE = 0.008  # of the half diagonal, left between a point and its straightened line


class Lens(NamedTuple):
    """With no curvature, it returns points as they are."""

    video: VideoFacts
    curvature: float = 0.0

    def straightened(self, pixels: Array) -> Array:
        """Where a perfect lens would have put these pixels (..., 2)."""
        if not self.curvature:
            return pixels
        divisor = 1 + self.curvature * self._squared_radii(pixels)
        return self._centre + (pixels - self._centre) / np.where(divisor > 0, divisor, np.nan)

    def bent(self, pixels: Array) -> Array:
        """The inverse of `straightened`."""
        if not self.curvature:
            return pixels
        discriminant = 1 - 4 * self.curvature * self._squared_radii(pixels)
        root = np.sqrt(np.where(discriminant >= 0, discriminant, np.nan))
        return self._centre + (pixels - self._centre) * 2 / (1 + root)

    @property
    def _centre(self) -> Array:
        return np.array([self.video.width, self.video.height]) / 2

    def _squared_radii(self, pixels: Array) -> Array:
        square = np.array([self.video.pixel_aspect, 1.0])
        squared = (((pixels - self._centre) * square) ** 2).sum(axis=-1, keepdims=True)
        return squared / ((self._centre * square) ** 2).sum()


def lens_of(project: Project) -> Lens:
    return fitted_lens(project.video, project.calibration.straight)


@lru_cache(maxsize=8)
def fitted_lens(video: VideoFacts, lines: tuple[Straight, ...]) -> Lens:
    """The one that makes these lines straightest. It is an InputError if they do not say."""
    if not lines:
        return Lens(video)

    def misses(curvature: float) -> Array:
        return np.concatenate([_misses(Lens(video, curvature), line) for line in lines])

    errors = np.nan_to_num([(misses(each) ** 2).sum() for each in _CURVATURES], nan=np.inf)
    best = int(errors.argmin())
    curvature = round(float(_CURVATURES[best]), 3)
    left = misses(curvature)
    if np.linalg.norm(misses(curvature + _LOOSEST) - left) < _CLICK_PX:
        raise InputError(
            "Any lens would show that line much the same; "
            "choose a long one near the picture's edge, and mark its ends and its middle."
        )
    largest_miss = max(2 * _CLICK_PX, _CROOKED_SHARE * np.hypot(video.width, video.height) / 2)
    if best in (0, len(errors) - 1) or not np.abs(left).max() <= largest_miss:
        raise InputError("No lens makes those points straight; check that each is on its line.")
    return Lens(video, curvature)


def _misses(lens: Lens, line: Straight) -> Array:
    """How far each point is from its line, in the picture as shot, so that shrinking gains nothing."""
    clicked = np.array(line.points)
    points = lens.straightened(clicked)
    if not np.isfinite(points).all():
        return np.full(2 * len(points), np.nan)
    middle = points.mean(axis=0)
    along = np.linalg.svd(points - middle, full_matrices=False).Vh[0]
    return (lens.bent(middle + np.outer((points - middle) @ along, along)) - clicked).ravel()
