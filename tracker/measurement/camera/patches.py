"""Patches of a keyframe, spread evenly over it, and finding them in another picture.

The search is Lucas and Kanade's, in its inverse compositional form (Baker and Matthews, 2004). Each
patch is brought to one brightness and contrast, so that a change of light moves nothing.
"""

from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import kernel
from tracker.measurement.camera.pictures import Picture, carried

_CELLS = 170  # of a picture; each has one patch at most
_RADIUS = 5
_SIDE = 2 * _RADIUS + 1
_LEAST_SLOPE = 0.8  # grey levels a pixel: less is grain, or the steps of shading
_ALIKE, _SURELY_ALIKE = 0.75, 0.9  # correlations


class Sightings(NamedTuple):
    """Of each patch; each array is (patches,)."""

    guessed: Array  # where it was found, carried onto the keyframe by the guess
    is_in_view: Array
    is_found: Array


class Patches:
    """Corners where there are any. An edge tells of motion only across itself."""

    def __init__(self, picture: Picture) -> None:
        self._centre = picture.centre
        left, top, right, bottom = bounds = picture.within_bars()
        self.side = float(np.sqrt((right - left) * (bottom - top)))  # of a square of that area
        pixels = _best_in_cells(picture, bounds)
        tensors = _templates(picture.levels[0], pixels)[1]
        strengths, directions = np.linalg.eigh(tensors)
        kept = strengths[:, 1] > (_LEAST_SLOPE * _SIDE) ** 2
        self.points = pixels[kept] - self._centre
        self.normals = directions[kept, :, 1] @ (1, 1j)
        # From 0 for an edge, along which a patch slides freely, to 1.
        self.grips = np.sqrt(np.clip(4 * strengths[kept, 0] / strengths[kept, 1] - 0.2, 0, 1))
        self._levels = []
        for level, grey in enumerate(picture.levels):
            places = _inside(grey, np.round(pixels[kept] / 2**level))
            self._levels.append((places * 2**level, _templates(grey, places)[0]))

    def find(self, picture: Picture, guess: Array, is_near: bool = False) -> Sightings:
        """`guess` is a homography from that picture onto the keyframe; it may be known to be near."""
        centring = np.array([[1, 0, self._centre.real], [0, 1, self._centre.imag], [0, 0, 1]])
        onto_picture = centring @ np.linalg.inv(centring @ guess)

        def align(level: int, chosen: Array, shifts: Array) -> Array:
            places, templates = self._levels[level]
            grey, likeness = picture.levels[level], np.zeros(len(places))
            _align(grey, 2.0**level, onto_picture, places, templates, chosen, shifts, likeness)
            return likeness

        seen = carried(onto_picture, self._levels[0][0])
        is_in_view = _inside(picture.levels[0], seen) == seen
        shifts, farther = np.zeros((2, len(seen)), complex)
        likeness = align(0, is_in_view, shifts)
        is_missed = is_in_view & ((likeness < _SURELY_ALIKE) | (np.abs(shifts) > 1))
        if is_near or not is_missed.any():
            return Sightings(self.points + shifts, is_in_view, likeness > _ALIKE)
        for level in reversed(range(len(self._levels))):
            farther_likeness = align(level, is_missed, farther)
        shifts = np.where(farther_likeness > likeness + 0.02, farther, shifts)
        is_found = np.maximum(likeness, farther_likeness) > _ALIKE
        return Sightings(self.points + shifts, is_in_view, is_found)


def _inside(grey: Image, pixels: Array) -> Array:
    """The nearest places where a whole patch fits."""
    right, bottom = grey.shape[1] - _RADIUS - 2, grey.shape[0] - _RADIUS - 2
    x = np.minimum(np.maximum(pixels.real, _RADIUS + 1), right)
    return np.asarray(x + 1j * np.minimum(np.maximum(pixels.imag, _RADIUS + 1), bottom))


def _best_in_cells(picture: Picture, bounds: tuple[int, ...]) -> Array:
    """Pixels, from the top left. They are chosen at half size, where grain counts for less."""
    left, top, right, bottom = (side // 2 for side in bounds)
    margin = _RADIUS // 2 + 3
    left, top, width, height = left + margin, top + margin, right - left, bottom - top
    width, height = width - 2 * margin, height - 2 * margin
    if min(width, height) < _RADIUS or len(picture.levels) < 2:
        return np.zeros(0, complex)
    dx, dy = (cv2.Sobel(picture.levels[1], cv2.CV_32F, *order) for order in ((1, 0), (0, 1)))
    xx, xy, yy = (cv2.blur(each, (3, 3)) for each in (dx * dx, dx * dy, dy * dy))
    scores = (xx * yy - xy * xy) / (xx + yy + 1) + 0.01 * (xx + yy)
    side = min(max(_RADIUS, round(np.sqrt(width * height / _CELLS))), width, height)
    rows, columns = height // side, width // side
    left, top = left + width % side // 2, top + height % side // 2
    cells = scores[top : top + rows * side, left : left + columns * side]
    best = cells.reshape(rows, side, columns, side).swapaxes(1, 2).reshape(rows * columns, -1)
    y, x = np.divmod(best.argmax(axis=1), side)
    row, column = np.divmod(np.arange(rows * columns), columns)
    return np.asarray(2 * (left + column * side + x + 1j * (top + row * side + y)))


def _templates(grey: Image, pixels: Array) -> tuple[Array, Array]:
    """(patches, 3, pixels): a patch of length 1, and the step in x and y that each pixel asks for.

    And each one's structure tensor, (patches, 2, 2).
    """
    around = np.arange(-_RADIUS - 1, _RADIUS + 2)
    x, y = pixels.real.astype(int)[:, None, None], pixels.imag.astype(int)[:, None, None]
    wide = grey[y + around[:, None], x + around].astype(np.float32)
    dx, dy = wide[:, 1:-1, 2:] - wide[:, 1:-1, :-2], wide[:, 2:, 1:-1] - wide[:, :-2, 1:-1]
    rows = np.stack([wide[:, 1:-1, 1:-1], dx / 2, dy / 2], axis=1).reshape(-1, 3, _SIDE**2)
    rows -= rows.mean(axis=2, keepdims=True)
    patches, slopes = rows[:, :1], rows[:, 1:]
    lengths = np.linalg.norm(patches, axis=2, keepdims=True) + 1e-3
    patches /= lengths
    slopes -= slopes @ patches.mT * patches  # what a change of contrast would explain as well
    tensors = slopes @ slopes.mT
    damping = (0.02 * np.trace(tensors, axis1=1, axis2=2) + 1)[:, None, None] * np.eye(2)
    slopes[:] = np.linalg.inv(tensors + damping).astype(np.float32) @ slopes * lengths
    return rows, tensors.astype(float)


@kernel
def _align(
    grey: Image,
    scale: float,
    onto: Array,
    places: Array,
    templates: Array,
    chosen: Array,
    shifts: Array,
    likeness: Array,
) -> None:
    """Improve the chosen patches' `shifts`, which like `places` are in the keyframe's pixels."""
    right, bottom = grey.shape[1] - 1.001, grey.shape[0] - 1.001
    steps, close_enough = (5, 0.05) if scale == 1 else (3, 0.4)
    values = np.empty(_SIDE**2, np.float32)
    for patch in range(len(places)):
        shift = shifts[patch]
        for _ in range(steps if chosen[patch] else 0):
            at = places[patch] + shift
            weight = onto[2, 0] * at.real + onto[2, 1] * at.imag + onto[2, 2]
            if not weight > 1e-6:
                break
            x = (onto[0, 0] * at.real + onto[0, 1] * at.imag + onto[0, 2]) / weight
            y = (onto[1, 0] * at.real + onto[1, 1] * at.imag + onto[1, 2]) / weight
            xx, xy = (onto[0, 0] - x * onto[2, 0]) / weight, (onto[0, 1] - x * onto[2, 1]) / weight
            yx, yy = (onto[1, 0] - y * onto[2, 0]) / weight, (onto[1, 1] - y * onto[2, 1]) / weight
            for row in range(_SIDE):
                u = x / scale - _RADIUS * xx + (row - _RADIUS) * xy
                v = y / scale - _RADIUS * yx + (row - _RADIUS) * yy
                for column in range(_SIDE):
                    across = min(max(u + column * xx, 0.0), right)
                    down = min(max(v + column * yx, 0.0), bottom)
                    i, j, one = np.uint32(down), np.uint32(across), np.uint32(1)
                    across, down = across - j, down - i
                    upper = grey[i, j] * (1 - across) + grey[i, j + one] * across
                    lower = grey[i + one, j] * (1 - across) + grey[i + one, j + one] * across
                    values[row * _SIDE + column] = upper + (lower - upper) * down
            total = squares = product = step_x = step_y = 0.0
            for pixel in range(_SIDE**2):
                value = values[pixel] - values[0]
                total += value
                squares += value * value
                product += value * templates[patch, 0, pixel]
                step_x += value * templates[patch, 1, pixel]
                step_y += value * templates[patch, 2, pixel]
            length = np.sqrt(squares - total * total / _SIDE**2 + 1e-3)
            likeness[patch] = product / length
            step = complex(step_x, step_y) / length
            shift -= step * scale
            if step.real**2 + step.imag**2 < close_enough**2:
                break
        if scale == 1 or likeness[patch] > 0.5:
            shifts[patch] = shift
