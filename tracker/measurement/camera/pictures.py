"""The small, grey, straightened pictures that the camera's motion is worked out on.

Their points are complex numbers, x + iy, in square pixels from the picture's centre.
"""

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.lazy import lazy
from tracker.measurement.lens import Lens

_AREA = 480 * 270
_LEVELS = 4
_GRAIN = 6  # grey levels
_BLACK = 24  # a bar's grey level, with the ringing of compression


class Picture:
    def __init__(self, grey: Image) -> None:
        self.levels = [grey]  # each half the size of the last
        while len(self.levels) < _LEVELS and min(self.levels[-1].shape) >= 48:
            self.levels.append(cv2.pyrDown(self.levels[-1]))
        self._coarse = self.levels[:3][-1]
        self.height, self.width = grey.shape
        self.centre = complex(self.width - 1, self.height - 1) / 2

    @lazy
    def flat_colour(self) -> int | None:
        """That of a backdrop which was drawn. A bar or a burnt-out sky is not all around."""
        grey = self.levels[0][::2, ::2]
        colour = int(np.bincount(grey.ravel()).argmax())
        is_flat = grey == colour
        is_all_around = min(is_flat.any(axis=0).mean(), is_flat.any(axis=1).mean()) > 0.8
        return colour if is_all_around and is_flat.mean() > 0.6 else None

    def is_drawn_like(self, other: "Picture") -> bool:
        theirs = other.flat_colour
        ours = None if theirs is None else self.flat_colour
        return theirs is not None and ours is not None and abs(ours - theirs) <= 2

    def is_mostly_like(self, other: "Picture") -> bool:
        """Pixel for pixel, as a plain floor is though things move over it."""
        change = self._coarse.astype(float) - other._coarse
        return bool((np.abs(change - np.median(change)) < _GRAIN).mean() > 0.8)

    def within_bars(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom. Black on all sides is no pair of bars, but a surround."""
        left, top, width, height = cv2.boundingRect((self.levels[0] > _BLACK).view(np.uint8))
        if width == self.width and abs(2 * top + height - self.height) <= 4:
            return 0, top, width, top + height
        if height == self.height and abs(2 * left + width - self.width) <= 4:
            return left, 0, left + width, height
        return 0, 0, self.width, self.height

    @lazy
    def _spectrum(self) -> Array:
        grey = self._coarse
        window = np.sqrt(np.outer(np.hanning(grey.shape[0]), np.hanning(grey.shape[1])))
        spectrum = np.fft.rfft2((grey - grey.mean()) * window)
        return np.asarray(spectrum / (np.abs(spectrum) + 1e-6) ** 0.8, np.complex64)

    def shift_onto(self, other: "Picture") -> tuple[float, complex]:
        """By phase correlation: how far the best shift stands out, and that shift, roughly."""
        rows, columns = self._coarse.shape
        surface = np.fft.irfft2(other._spectrum * self._spectrum.conj(), (rows, columns))
        y, x = divmod(int(surface.argmax()), columns)
        shift = complex(x - columns * (2 * x > columns), y - rows * (2 * y > rows))
        return float(surface.max() / (surface.std() + 1e-9)), shift * self.width / columns


class Shrinker:
    """Makes the pictures of one video."""

    def __init__(self, lens: Lens) -> None:
        video = lens.video
        whole = np.array([video.width, video.height])
        shown = whole * (video.pixel_aspect, 1)
        size = np.maximum(1, np.round(shown * min(1, np.sqrt(_AREA / shown.prod()))))
        self.size = int(size[0]), int(size[1])
        scale, self._sources = size / whole, None
        if lens.curvature:
            # As much of the straightened picture as has no gaps at its sides.
            sides = np.diag(lens.straightened(whole * (1 + np.eye(2)) / 2))
            zoom = np.min(2 * sides / whole - 1)
            grid = np.indices(self.size).T - (size - 1) / 2
            sources = lens.bent(grid * zoom / scale + whole / 2) * scale - 0.5
            self._sources = np.moveaxis(np.nan_to_num(sources), 2, 0).astype(np.float32, order="C")
            scale = scale / zoom
        self.from_straightened = np.diag([*scale, 1.0])  # a homography, onto the picture's points
        self.from_straightened[:2, 2] = -scale * whole / 2

    def picture_of(self, image: Image) -> Picture:
        width, height = self.size
        if image.shape[1] >= 4 * width:  # most of a large frame's pixels need not be read
            image = cv2.resize(image, (2 * width, 2 * height))
        grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
        if grey.shape[1] > 2 * width:
            grey = cv2.resize(grey, (2 * width, 2 * height))
        grey = cv2.resize(cv2.GaussianBlur(grey, (3, 3), 0), self.size)
        if self._sources is not None:
            x, y = self._sources
            grey = cv2.remap(grey, x, y, cv2.INTER_LINEAR)
        return Picture(grey)


def carried(homography: Array, points: Array) -> Array:
    x, y, weight = homography[:, :2] @ (points.real, points.imag) + homography[:, 2:]
    return np.asarray((x + 1j * y) / weight)
