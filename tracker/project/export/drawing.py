"""Drawing results onto a frame's pixels."""

import math
from dataclasses import dataclass, field
from functools import lru_cache

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.project.project import Project
from tracker.project.scene import Layers, sightings
from tracker.video.source import Frame

_SHIFT = 4  # OpenCV draws at 1/2⁴ of a pixel
Colour = tuple[int, ...]


@dataclass(frozen=True)
class Look:
    layers: Layers = field(default_factory=Layers)
    side_by_side: bool = False
    truth: Array | None = None  # (frames, 4)


def grid_of(project: Project, look: Look) -> tuple[list[str | None], int, int]:
    """The tracker in each panel (None for all), the columns and the rows."""
    names = project.tracker_names() or list(project.setup.trackers)
    if not look.side_by_side:
        return [None], 1, 1
    columns = math.ceil(math.sqrt(len(names)))
    return list(names), columns, math.ceil(len(names) / columns)


def annotate(frame: Frame, project: Project, look: Look) -> Image:
    trackers, columns, rows = grid_of(project, look)
    panels = [_panel(frame, project, look, tracker) for tracker in trackers]
    panels += [np.zeros_like(frame.image)] * (columns * rows - len(panels))
    return np.vstack(
        [np.hstack(panels[row * columns : (row + 1) * columns]) for row in range(rows)]
    )


def _panel(frame: Frame, project: Project, look: Look, tracker: str | None) -> Image:
    canvas, layers = (
        _Canvas(frame.image.copy(), max(1.0, min(frame.image.shape[:2]) / 400)),
        look.layers,
    )
    if layers.truth and look.truth is not None and np.isfinite(look.truth[frame.index]).all():
        canvas.box(look.truth[frame.index], (255, 255, 255))
    for row, sighting in enumerate(sightings(project, frame.index, tracker)):
        colour = tuple(bytes.fromhex(sighting.colour[1:])[::-1])
        for stretch in sighting.trail if layers.trails else []:
            canvas.line(stretch, colour)
        for x, y, radius in sighting.dots if layers.particles else []:
            canvas.dot(np.array([x, y]), radius, colour)
        if layers.boxes and sighting.estimate.box:
            canvas.box(np.array(sighting.estimate.box), colour)
        if layers.labels:
            canvas.legend_row(row, sighting.label, colour)
    return canvas.image


@dataclass(frozen=True)
class _Canvas:
    image: Image
    zoom: float  # of lines and text, so that they show on a large frame

    def line(self, points: Array, colour: Colour, closed: bool = False, width: float = 1) -> None:
        thickness = round(width * self.zoom)
        cv2.polylines(self.image, [_fixed(points)], closed, colour, thickness, cv2.LINE_AA, _SHIFT)

    def box(self, box: Array, colour: Colour) -> None:
        corners = box[:2] + box[2:] * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
        self.line(corners, colour, closed=True, width=1.6)

    def dot(self, point: Array, radius: float, colour: Colour) -> None:
        fixed_radius = int(0.6 * radius * self.zoom * 2**_SHIFT)
        cv2.circle(
            self.image, _fixed(point).tolist(), fixed_radius, colour, -1, cv2.LINE_AA, _SHIFT
        )

    def legend_row(self, row: int, text: str, colour: Colour) -> None:
        ink = _lettering(text, round(17 * self.zoom))
        area = self.image[row * len(ink) : (row + 1) * len(ink), : ink.shape[1]]
        ink = ink[: area.shape[0], : area.shape[1], None]
        area[:] = area // 4 * (1 - ink) + ink * colour


@lru_cache(256)
def _lettering(text: str, height: int) -> Array:
    """Coverage from 0 to 1, (height, width)."""
    font, size, thickness = cv2.FONT_HERSHEY_SIMPLEX, height / 40, max(1, height // 17)
    (width, _), _ = cv2.getTextSize(text, font, size, thickness)
    ink, margin = np.zeros((height, width + height // 2), np.uint8), height // 4
    cv2.putText(ink, text, (margin, height - margin), font, size, 255, thickness, cv2.LINE_AA)
    return ink / 255


def _fixed(points: Array) -> Array:
    # OpenCV puts whole coordinates at pixel centres; ours are at pixel corners.
    return np.rint((points - 0.5) * 2**_SHIFT).astype(np.int32)
