"""Smooth lines, dots and text on an image, placed in the video's pixels."""

from dataclasses import dataclass

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.project.export.lettering import lettering
from tracker.tracking.boxes import Box

Colour = tuple[int, ...]  # blue, green, red

_SHIFT = 4  # OpenCV draws at 1/2⁴ of a pixel
_PLAIN_SIDE = 400  # on a larger panel, lines and text grow with it


def bgr(colour: str) -> Colour:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return blue, green, red


@dataclass(frozen=True)
class Canvas:
    """One panel's image, which is drawn on in place."""

    image: Image
    scale: Array  # from the video's pixels to the image's, across and down

    @property
    def zoom(self) -> float:
        return max(1.0, min(self.image.shape[:2]) / _PLAIN_SIDE)

    def line(self, points: Array, colour: Colour, closed: bool = False, width: float = 1) -> None:
        thickness = round(width * self.zoom)
        fixed = self._fixed(points)
        cv2.polylines(self.image, [fixed], closed, colour, thickness, cv2.LINE_AA, _SHIFT)

    def box(self, box: Box, colour: Colour) -> None:
        corners = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * box.size + (box.x, box.y)
        self.line(corners, colour, closed=True, width=1.6)

    def dot(self, point: Array, radius: float, colour: Colour, hollow: bool = False) -> None:
        center = self._fixed(point).tolist()
        fixed_radius = int(0.6 * radius * self.zoom * 2**_SHIFT)
        thickness = 1 if hollow else cv2.FILLED
        cv2.circle(self.image, center, fixed_radius, colour, thickness, cv2.LINE_AA, _SHIFT)

    def legend_row(self, row: int, text: str, colour: Colour) -> None:
        ink = lettering(text, round(17 * self.zoom))
        self._stamp(ink, 0, row * len(ink), colour)

    def text(self, point: Array, text: str, colour: Colour) -> None:
        """With its top left corner at the point, or as near as keeps it on the panel."""
        ink = lettering(text, round(17 * self.zoom))
        room = np.subtract(self.image.shape[:2], ink.shape)[::-1]
        left, top = np.clip(point * self.scale, 0, np.maximum(room, 0)).astype(int)
        self._stamp(ink, left, top, colour)

    def _stamp(self, ink: Array, left: int, top: int, colour: Colour) -> None:
        height, width = ink.shape
        area = self.image[top : top + height, left : left + width]
        ink = ink[: area.shape[0], : area.shape[1], None]  # the text may run off the panel
        area[:] = area // 4 * (1 - ink) + ink * colour

    def _fixed(self, points: Array) -> Array:
        # OpenCV puts whole coordinates at pixel centres; ours are at pixel corners.
        return np.rint((points * self.scale - 0.5) * 2**_SHIFT).astype(np.int32)
