"""Drawing results onto a frame's pixels."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.formats.canvas import Canvas, Colour, bgr
from tracker.measurement.arrows import Arrows
from tracker.measurement.markings import MEASURE_COLOUR, gauge_markings, markings
from tracker.project.framing import surroundings, view_of
from tracker.project.project import Project
from tracker.rendering.scene import (
    RING_RADIUS,
    TRAIL_OPACITY,
    TRUTH_COLOUR,
    Layers,
    Scene,
    Styles,
    sightings,
)
from tracker.tracking.boxes import Box
from tracker.video.source import Frame

Size = tuple[int, int]  # width, height

_AXIS_SHARE = 0.18  # an axis is drawn this long, relative to the frame's shorter side


@dataclass(frozen=True)
class Look:
    """What is drawn, and whether each tracker has a panel of its own."""

    layers: Layers = field(default_factory=Layers)
    side_by_side: bool = False
    truth: Array | None = None  # (frames, 4)
    follow: int | None = None  # the id of a target that the panels zoom to
    arrows: Arrows | None = None  # of the project that is drawn, if the layers have any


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
    tracks = project.tracks()
    colours = [
        TRUTH_COLOUR,
        MEASURE_COLOUR,
        *(colour for _, colour in map(Styles(project).plain, tracks)),
    ]
    if len(project.targets) > 1:
        colours += [track.target.colour for track in tracks]
    return [bgr(colour) for colour in dict.fromkeys(colours)]


def annotate(frame: Frame, project: Project, look: Look, panel_size: Size | None = None) -> Image:
    """A copy of the frame with the results drawn on it.

    With `panel_size`, the frame is resized before the drawing, which keeps thin lines at full colour.
    """
    height, width = frame.image.shape[:2]
    view = Box(0, 0, width, height)
    background = frame.image
    if look.follow is not None and (region := surroundings(project, look.follow, frame.index)):
        view = view_of(region, width / height, width, height)
        background = _enlarged(background, view)
    if panel_size:
        background = cv2.resize(background, panel_size, interpolation=cv2.INTER_AREA)
    grid = grid_of(project, look)
    panels = []
    for tracker in grid.trackers:
        canvas = Canvas(background.copy(), view)
        _draw(canvas, frame.index, project, look, tracker)
        panels.append(canvas.image)
    panels += [np.zeros_like(background)] * (grid.columns * grid.rows - len(panels))
    starts = range(0, len(panels), grid.columns)
    return np.vstack([np.hstack(panels[start : start + grid.columns]) for start in starts])


def _enlarged(image: Image, view: Box) -> Image:
    """The view at the image's size. It moves by fractions of a pixel, or it would shake."""
    height, width = image.shape[:2]
    shrink = view.width / width
    centring = (shrink - 1) / 2  # OpenCV's whole coordinates are at pixel centres
    to_frame = np.array([[shrink, 0, view.x + centring], [0, shrink, view.y + centring]])
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(image, to_frame, (width, height), None, flags, cv2.BORDER_REPLICATE)


def _draw(canvas: Canvas, index: int, project: Project, look: Look, tracker: str | None) -> None:
    layers = look.layers
    scene = Scene(sightings(project, index, tracker, layers.whole_trail))
    true_boxes = []
    if look.truth is not None and np.isfinite(look.truth[index]).all():
        true_boxes.append(Box(*look.truth[index]))
    targets = scene.boxes + true_boxes
    canvas.keep_clear(targets)
    if layers.trails:
        with canvas.faint_over(targets, TRAIL_OPACITY):
            for sighting in scene.sightings:
                for stretch in sighting.trail:
                    canvas.line(stretch, bgr(sighting.colour))
    if layers.particles:
        with canvas.faint_over(targets, scene.particle_opacity):
            _draw_particles(canvas, scene)
    for box in true_boxes if layers.truth else []:
        canvas.box(box, bgr(TRUTH_COLOUR), thin=True)
    for sighting in scene.sightings:
        for ring in sighting.outline.rings if layers.outlines and sighting.outline else ():
            canvas.line(ring, bgr(sighting.colour), closed=True)
        if layers.boxes and sighting.estimate.box:
            canvas.box(sighting.estimate.box, bgr(sighting.colour), thin=scene.tracker_count > 1)
    if layers.labels:
        labels = scene.labels(has_one_target=len(project.targets) == 1)
        canvas.legend([label for label in labels if label.box is None])
        for text, colour, beside in labels:
            if beside:
                canvas.name(beside, text, bgr(colour))
    for arrow in look.arrows.on(index, layers.arrows) if look.arrows else []:
        canvas.line(arrow.points, bgr(arrow.colour), width=1.6)
        if layers.labels:
            canvas.text(arrow.points[1], arrow.text, bgr(arrow.colour))
    if layers.measures:
        _draw_measures(canvas, index, project, layers.labels)


def _draw_particles(canvas: Canvas, scene: Scene) -> None:
    shows_rings = scene.shows_rings
    for sighting in scene.sightings:
        colour = bgr(sighting.colour)
        for point in sighting.rings if shows_rings else []:
            canvas.dot(np.array(point), RING_RADIUS, colour, hollow=True)
        for x, y, radius in sighting.dots:
            canvas.dot(np.array([x, y]), radius, colour)


def _draw_measures(canvas: Canvas, index: int, project: Project, with_text: bool) -> None:
    arm_px = _AXIS_SHARE * min(project.video.width, project.video.height)
    colour = bgr(MEASURE_COLOUR)
    for marking in markings(project, index, arm_px) + gauge_markings(project, index):
        canvas.line(marking.points, colour, marking.closed)
        if with_text:
            canvas.text(marking.anchor, marking.text, colour)
