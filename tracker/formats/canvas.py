"""Smooth lines, dots and text on an image, placed in the video's pixels."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.formats.lettering import lettering
from tracker.project.label_places import LabelPlacer
from tracker.rendering.scene import Label
from tracker.tracking.boxes import Box

Colour = tuple[int, ...]  # blue, green, red

_SHIFT = 4  # OpenCV draws at 1/2⁴ of a pixel
_PLAIN_SIDE = 400  # on a larger panel, lines and text grow with it


def bgr(colour: str) -> Colour:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return blue, green, red


class Canvas:
    """One panel's image, which is drawn on in place."""

    def __init__(self, image: Image, view: Box) -> None:
        """`view` is the part of the video's frame that the image shows."""
        self.image = image
        self._corner = np.array(view[:2])
        self._scale = np.divide(image.shape[1::-1], view.size)
        self._placer = LabelPlacer(*image.shape[1::-1])

    @property
    def zoom(self) -> float:
        return max(1.0, min(self.image.shape[:2]) / _PLAIN_SIDE)

    def line(self, points: Array, colour: Colour, closed: bool = False, width: float = 1) -> None:
        thickness = round(width * self.zoom)
        fixed = self._fixed(points)
        cv2.polylines(self.image, [fixed], closed, colour, thickness, cv2.LINE_AA, _SHIFT)

    def box(self, box: Box, colour: Colour, thin: bool = False) -> None:
        self.line(box.corners(), colour, closed=True, width=1 if thin else 1.6)

    def dot(self, point: Array, radius: float, colour: Colour, hollow: bool = False) -> None:
        center = self._fixed(point).tolist()
        fixed_radius = int(0.75 * radius * self.zoom * 2**_SHIFT)
        thickness = 1 if hollow else cv2.FILLED
        cv2.circle(self.image, center, fixed_radius, colour, thickness, cv2.LINE_AA, _SHIFT)

    @contextmanager
    def faint_over(self, boxes: Sequence[Box], opacity: float) -> Iterator[None]:
        """What the block draws has this opacity within the boxes."""
        visible = (self._on_panel(box).within(*self.image.shape[1::-1]).rounded() for box in boxes)
        areas = [self.image[y : y + h, x : x + w] for x, y, w, h in visible if min(w, h) > 0]
        before = [area.copy() for area in areas]
        yield
        blends = [
            opacity * new + (1 - opacity) * old for new, old in zip(areas, before, strict=True)
        ]
        for area, blend in zip(areas, blends, strict=True):
            area[:] = np.rint(blend)

    def keep_clear(self, boxes: Iterable[Box]) -> None:
        """No later text covers these."""
        self._placer.keep_clear(map(self._on_panel, boxes))

    def legend(self, labels: Sequence[Label]) -> None:
        """As near to the top left as there is room: in one block, or else row by row."""
        inks = [self._ink(label.text) for label in labels]
        if not inks:
            return
        width, height = max(ink.shape[1] for ink in inks), len(inks[0])
        block = self._placer.place(Box(0, 0, width, height * len(inks)))
        for row, (ink, label) in enumerate(zip(inks, labels, strict=True)):
            if block:
                padded = np.pad(ink, [(0, 0), (0, width - ink.shape[1])])
                self._stamp(padded, block._replace(y=block.y + row * height), bgr(label.colour))
            else:
                self.text(self._corner, label.text, bgr(label.colour))

    def text(self, point: Array, text: str, colour: Colour, upwards: bool = False) -> None:
        """With its top left, or bottom left, corner as near to the point as there is room."""
        ink = self._ink(text)
        height, width = ink.shape
        left, top = self._place(point).tolist()
        if place := self._placer.place(Box(left, top - height * upwards, width, height)):
            self._stamp(ink, place, colour)

    def name(self, box: Box, text: str, colour: Colour) -> None:
        """Text that must be seen to belong to the box, however many others there are.

        One that finds no room at the box's corner is tied to it by a line, or else stands within it.
        """
        ink = self._ink(text)
        height, width = ink.shape
        own = self._on_panel(box)
        wanted = Box(own.x, own.y - height, width, height)
        place = self._placer.place(wanted) or Box(max(own.x, 0), max(own.y, 0), width, height)
        if math.dist(place[:2], wanted[:2]) > height / 2:
            on_box = np.clip(place.center, own[:2], np.add(own[:2], own.size))
            on_text = np.clip(on_box, place[:2], np.add(place[:2], place.size))
            self.line(np.array([on_box, on_text]) / self._scale + self._corner, colour)
        self._stamp(ink, place, colour)

    def _ink(self, text: str) -> Array:
        return lettering(text, round(17 * self.zoom))

    def _stamp(self, ink: Array, place: Box, colour: Colour) -> None:
        height, width = ink.shape
        left, top, _, _ = place.rounded()
        area = self.image[top : top + height, left : left + width]
        ink = ink[: area.shape[0], : area.shape[1], None]  # the text may run off the panel
        area[:] = area // 4 * (1 - ink) + ink * colour

    def _place(self, points: Array) -> Array:
        return (points - self._corner) * self._scale

    def _on_panel(self, box: Box) -> Box:
        return Box(*self._place(np.array(box[:2])).tolist(), *(self._scale * box.size).tolist())

    def _fixed(self, points: Array) -> Array:
        # OpenCV puts whole coordinates at pixel centres; ours are at pixel corners.
        return np.rint((self._place(points) - 0.5) * 2**_SHIFT).astype(np.int32)
