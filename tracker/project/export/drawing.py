"""Drawing results onto a frame's pixels."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.project.project import Project
from tracker.project.scene import Layers, sightings, style_of
from tracker.tracking.boxes import Box
from tracker.video.source import Frame

Colour = tuple[int, ...]  # blue, green, red
Size = tuple[int, int]  # width, height

_SHIFT = 4  # OpenCV draws at 1/2⁴ of a pixel
_TRUTH_COLOUR = (255, 255, 255)
_PLAIN_SIDE = 400  # on a larger panel, lines and text grow with it


@dataclass(frozen=True)
class Look:
    """What is drawn, and whether each tracker has a panel of its own."""

    layers: Layers = field(default_factory=Layers)
    side_by_side: bool = False
    truth: Array | None = None  # (frames, 4)


class Grid(NamedTuple):
    """The panels of one picture."""

    trackers: list[str | None]  # the one in each panel; None stands for all
    columns: int
    rows: int


def grid_of(project: Project, look: Look) -> Grid:
    if not look.side_by_side:
        return Grid([None], columns=1, rows=1)
    names = project.tracker_names() or list(project.setup.trackers)
    columns = math.ceil(math.sqrt(len(names)))
    return Grid(list(names), columns, rows=math.ceil(len(names) / columns))


def colours_of(project: Project) -> list[Colour]:
    """Every colour that `annotate` may draw in."""
    styles = (style_of(project, track) for track in project.tracks())
    return list(dict.fromkeys([_TRUTH_COLOUR, *(_bgr(colour) for _, colour in styles)]))


def annotate(frame: Frame, project: Project, look: Look, panel_size: Size | None = None) -> Image:
    """A copy of the frame with the results drawn on it.

    With `panel_size`, the frame is resized before the drawing, which keeps thin lines at full colour.
    """
    height, width = frame.image.shape[:2]
    background = frame.image
    if panel_size:
        background = cv2.resize(background, panel_size, interpolation=cv2.INTER_AREA)
    scale = np.divide(panel_size or (width, height), (width, height))
    grid = grid_of(project, look)
    panels = []
    for tracker in grid.trackers:
        canvas = _Canvas(background.copy(), scale)
        _draw(canvas, frame.index, project, look, tracker)
        panels.append(canvas.image)
    panels += [np.zeros_like(background)] * (grid.columns * grid.rows - len(panels))
    starts = range(0, len(panels), grid.columns)
    return np.vstack([np.hstack(panels[start : start + grid.columns]) for start in starts])


def _draw(canvas: "_Canvas", index: int, project: Project, look: Look, tracker: str | None) -> None:
    layers = look.layers
    if layers.truth and look.truth is not None and np.isfinite(look.truth[index]).all():
        canvas.box(Box(*look.truth[index]), _TRUTH_COLOUR)
    for row, sighting in enumerate(sightings(project, index, tracker)):
        colour = _bgr(sighting.colour)
        for stretch in sighting.trail if layers.trails else []:
            canvas.line(stretch, colour)
        for x, y, radius in sighting.dots if layers.particles else []:
            canvas.dot(np.array([x, y]), radius, colour)
        if layers.boxes and sighting.estimate.box:
            canvas.box(sighting.estimate.box, colour)
        if layers.labels:
            canvas.legend_row(row, sighting.label, colour)


def _bgr(colour: str) -> Colour:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return blue, green, red


@dataclass(frozen=True)
class _Canvas:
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

    def dot(self, point: Array, radius: float, colour: Colour) -> None:
        center = self._fixed(point).tolist()
        fixed_radius = int(0.6 * radius * self.zoom * 2**_SHIFT)
        cv2.circle(self.image, center, fixed_radius, colour, cv2.FILLED, cv2.LINE_AA, _SHIFT)

    def legend_row(self, row: int, text: str, colour: Colour) -> None:
        ink = _lettering(text, round(17 * self.zoom))
        height, width = ink.shape
        area = self.image[row * height : (row + 1) * height, :width]
        ink = ink[: area.shape[0], : area.shape[1], None]  # the row may run off the panel
        area[:] = area // 4 * (1 - ink) + ink * colour

    def _fixed(self, points: Array) -> Array:
        # OpenCV puts whole coordinates at pixel centres; ours are at pixel corners.
        return np.rint((points * self.scale - 0.5) * 2**_SHIFT).astype(np.int32)


@lru_cache(256)
def _lettering(text: str, height: int) -> Array:
    """Coverage from 0 to 1, (height, width)."""
    font = cv2.FONT_HERSHEY_SIMPLEX
    size = height / 40
    thickness = max(1, height // 17)
    margin = height // 4
    (width, _), _ = cv2.getTextSize(text, font, size, thickness)
    ink = np.zeros((height, width + height // 2), np.uint8)
    cv2.putText(ink, text, (margin, height - margin), font, size, 255, thickness, cv2.LINE_AA)
    return ink / 255
