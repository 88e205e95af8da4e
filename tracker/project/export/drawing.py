"""Drawing results onto a frame's pixels."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.project.export.canvas import Canvas, Colour, bgr
from tracker.project.measuring.markings import MEASURE_COLOUR, gauge_markings, markings
from tracker.project.project import Project
from tracker.project.scene import RING_RADIUS, Layers, Styles, sightings
from tracker.tracking.boxes import Box
from tracker.video.source import Frame

Size = tuple[int, int]  # width, height

_TRUTH_COLOUR = (255, 255, 255)
_AXIS_SHARE = 0.18  # an axis is drawn this long, relative to the frame's shorter side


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
    styles = map(Styles(project).plain, project.tracks())
    return list(
        dict.fromkeys([_TRUTH_COLOUR, bgr(MEASURE_COLOUR), *(bgr(colour) for _, colour in styles)])
    )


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
        canvas = Canvas(background.copy(), scale)
        _draw(canvas, frame.index, project, look, tracker)
        panels.append(canvas.image)
    panels += [np.zeros_like(background)] * (grid.columns * grid.rows - len(panels))
    starts = range(0, len(panels), grid.columns)
    return np.vstack([np.hstack(panels[start : start + grid.columns]) for start in starts])


def _draw(canvas: Canvas, index: int, project: Project, look: Look, tracker: str | None) -> None:
    layers = look.layers
    if layers.measures:
        _draw_measures(canvas, index, project, layers.labels)
    if layers.truth and look.truth is not None and np.isfinite(look.truth[index]).all():
        canvas.box(Box(*look.truth[index]), _TRUTH_COLOUR)
    for row, sighting in enumerate(sightings(project, index, tracker, layers.whole_trail)):
        colour = bgr(sighting.colour)
        for stretch in sighting.trail if layers.trails else []:
            canvas.line(stretch, colour)
        for point in sighting.rings if layers.particles else []:
            canvas.dot(np.array(point), RING_RADIUS, colour, hollow=True)
        for x, y, radius in sighting.dots if layers.particles else []:
            canvas.dot(np.array([x, y]), radius, colour)
        if layers.boxes and sighting.estimate.box:
            canvas.box(sighting.estimate.box, colour)
        if layers.labels:
            canvas.legend_row(row, sighting.label, colour)


def _draw_measures(canvas: Canvas, index: int, project: Project, with_text: bool) -> None:
    arm_px = _AXIS_SHARE * min(project.video.width, project.video.height)
    colour = bgr(MEASURE_COLOUR)
    for marking in markings(project, arm_px) + gauge_markings(project, index):
        canvas.line(marking.points, colour, marking.closed)
        if with_text:
            canvas.text(marking.anchor, marking.text, colour)
