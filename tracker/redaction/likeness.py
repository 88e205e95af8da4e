"""How alike two faces look, and their surroundings. It compares pictures, and recognises nobody."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.boxes import Box

_CELLS = 32  # along each side of a patch
_BAND = 0.7, 2.0  # cells; the detail between these blurs depends little on the light
_LEVELS = 8  # of each colour
_FACE, _SURROUNDINGS = 1.1, 3.0  # a patch's side over the face's


class Look(NamedTuple):
    """A face on one frame, as two unit vectors whose products are correlations."""

    face: Array
    surroundings: Array  # hair, clothes and what is behind them

    @classmethod
    def of(cls, image: Image, box: Box) -> Self:
        x, y = box.center
        side = math.sqrt(box.width * box.height)
        around = _detail(image, (x, y + box.height / 2), _SURROUNDINGS * side)
        return cls(_detail(image, (x, y), _FACE * side), around)


def _detail(image: Image, centre: tuple[float, float], side: float) -> Array:
    pixels = min(max(round(side), 2), 3 * _CELLS)
    step = side / pixels
    left, top = np.subtract(centre, (side - step + 1) / 2)  # OpenCV counts from pixel centres
    to_frame = np.array([[step, 0, left], [0, step, top]])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    patch = cv2.warpAffine(image, to_frame, (pixels, pixels), None, flags, cv2.BORDER_REPLICATE)
    grey = cv2.cvtColor(patch, cv2.COLOR_BGR2GRAY).astype(np.float32)
    grey = cv2.resize(grey, (_CELLS, _CELLS), interpolation=cv2.INTER_AREA)
    fine, coarse = (cv2.GaussianBlur(grey, (0, 0), blur) for blur in _BAND)
    return (fine - coarse).ravel() / max(cv2.norm(fine, coarse), 1)


def likenesses(albums: Sequence[Sequence[Look]]) -> Array:
    """(2, albums, albums): the best correlation of their faces, and that of their surroundings."""
    starts = np.cumsum([0, *map(len, albums)])[:-1]
    looks = np.array([look for album in albums for look in album]).transpose(1, 2, 0)
    rows = [
        np.maximum.reduceat((np.swapaxes(album, 0, 1) @ looks).max(axis=1), starts, axis=1)
        for album in albums
    ]
    return np.stack(rows, axis=1)


def colours_of(image: Image, box: Box) -> Array:
    """A unit vector for the head and shoulders. Unlike a look, it outlasts a turn of the head."""
    x, y = box.center
    around = Box.around((x, y + box.height / 4), np.multiply(box.size, 2))
    left, top, width, height = around.within(*image.shape[1::-1]).rounded()
    pixels = np.sqrt(image[top : top + height, left : left + width].reshape(-1, 3) / 256)
    counts, _ = np.histogramdd(pixels, _LEVELS, [(0, 1)] * 3)
    return np.sqrt(counts.ravel() / max(len(pixels), 1))


def by_likeness(albums: Sequence[Sequence[Look]], colours: Array) -> list[int]:
    """An order of their places, in which like ones lie side by side. Each has a row of `colours`."""
    from scipy.cluster.hierarchy import leaves_list, linkage  # it is slow to load

    if len(albums) < 2:
        return list(range(len(albums)))
    alike = np.mean([*likenesses(albums), colours @ colours.T], axis=0)
    distances = 1 - alike[np.triu_indices(len(albums), 1)]
    return leaves_list(linkage(distances.clip(0), "average")).tolist()
