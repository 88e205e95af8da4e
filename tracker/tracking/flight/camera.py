"""How the camera has moved between two frames, so that a hand-held picture can be steadied."""

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.imaging.patches import halved

_LONGEST_SIDE = 400  # pixels; larger pictures are halved first
_CORNERS = 60
_SPACING = 0.06  # between corners, as a share of the picture's longer side
_LEAST_AGREEING = 10  # fewer corners might all be on something that moves
_TOLERANCE_PX = 0.7
_NEGLIGIBLE_PX = 0.3


def camera_step(before: Image, after: Image) -> Array:
    """(3, 3): from a place in one YCrCb picture to the same place in the next.

    It is a shift, a turn and a zoom, fitted to the corners that agree; without enough, it is none.
    """
    step = np.eye(3)
    before = cv2.extractChannel(before, 0)
    after = cv2.extractChannel(after, 0)
    coarseness = 1
    while max(before.shape) > _LONGEST_SIDE:
        before = halved(before)
        after = halved(after)
        coarseness *= 2
    corners = cv2.goodFeaturesToTrack(before, _CORNERS, 0.01, _SPACING * max(before.shape))
    if corners is None or len(corners) < _LEAST_AGREEING:
        return step
    moved, found, _ = cv2.calcOpticalFlowPyrLK(
        before, after, corners, corners.copy(), winSize=(13, 13), maxLevel=3
    )
    found = found.ravel() > 0
    if found.sum() < _LEAST_AGREEING:
        return step
    # OpenCV puts whole coordinates at pixel centres; ours are at pixel corners.
    fitted, agreeing = cv2.estimateAffinePartial2D(
        corners[found] + 0.5, moved[found] + 0.5, ransacReprojThreshold=_TOLERANCE_PX
    )
    if fitted is not None and agreeing.sum() >= max(_LEAST_AGREEING, 0.4 * found.sum()):
        step[:2] = fitted * (1, 1, coarseness)
    return step


def transformed(points: Array, transform: Array) -> Array:
    """Points (..., 2), moved by a transform (3, 3)."""
    return points @ transform[:2, :2].T + transform[:2, 2]


def aligned(picture: Array, transform: Array, fallback: Array) -> Array:
    """The picture moved by the transform, with `fallback` where it has nothing to show."""
    height, width = picture.shape[:2]
    corners = np.array([[0, 0], [width, 0], [0, height], [width, height]])
    if np.abs(transformed(corners, transform) - corners).max() < _NEGLIGIBLE_PX:
        return picture
    matrix = transform[:2].copy()
    matrix[:, 2] = transformed(np.full(2, 0.5), transform) - 0.5
    moved = fallback.copy()
    cv2.warpAffine(picture, matrix, (width, height), moved, borderMode=cv2.BORDER_TRANSPARENT)
    return moved
