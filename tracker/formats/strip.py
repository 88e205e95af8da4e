"""A strip of chosen frames with the trackers' boxes and particles, as in the chapter's figures."""

import io
import math
from typing import Any, NamedTuple

import cv2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path as Outline

from tracker.base.arrays import Array, Image
from tracker.base.figures import drawing
from tracker.formats.strip_layout import Strip
from tracker.project.framing import surroundings, view_of
from tracker.project.particles_again import lacking_particles
from tracker.project.project import Project
from tracker.project.staleness import MARK
from tracker.rendering.scene import TRUTH_COLOUR, TRUTH_LABEL, Scene, Sighting, Styles, sightings
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status
from tracker.tracking.registry import tracker_entry
from tracker.video.source import Video

_COLUMNS = 4  # at which a strip with the trackers overlaid wraps
_PANEL_INCHES = 2.6  # its longer side
_TEXT_INCHES = 0.4  # for a line of titles, or of the legend
_KEY_INCHES = 0.6  # for an entry of the legend, without its text
_LETTER_INCHES = 0.08
_DOTS_ACROSS = 170  # a panel's longer side, in the units of `Sighting.dots`
_LONGEST_SIDE = 1600  # pixels kept of a frame, so that a dozen of 4K fit in memory
_SHADOW: dict[str, Any] = {"edgecolor": (0, 0, 0, 0.45), "fill": False}


class _Panel(NamedTuple):
    frame: int
    tracker: str | None  # None stands for all


def render_strip(video: Video, project: Project, strip: Strip, file_format: str) -> bytes:
    """As `png` or `svg`. Particles are drawn where `project` holds them: see `with_particles`."""
    images = {each.index: _rgb(each.image) for each in video.frames(np.array(strip.frames))}
    trackers: list[str | None] = [*project.tracker_names()] if strip.a_row_each else [None]
    panels = [_Panel(frame, tracker) for tracker in trackers for frame in strip.frames]
    columns = len(strip.frames)
    if not strip.a_row_each:
        columns = math.ceil(columns / math.ceil(columns / _COLUMNS))
    rows = math.ceil(len(panels) / columns)
    shape = _shape(project, strip)
    width, height = _PANEL_INCHES * min(shape, 1), _PANEL_INCHES / max(shape, 1)
    keys = _keys(project, strip)
    total_width = columns * width + _TEXT_INCHES
    key_width = _KEY_INCHES + _LETTER_INCHES * max(
        (len(str(key.get_label())) for key in keys), default=0
    )
    keys_across = max(1, int(total_width / key_width))
    lines = (1 if strip.a_row_each else rows) + math.ceil(len(keys) / keys_across)
    rendered = io.BytesIO()
    with drawing(
        rendered, file_format, (total_width, rows * height + lines * _TEXT_INCHES)
    ) as figure:
        figure.set_layout_engine("compressed")  # the one for axes of a fixed shape
        for place, panel in enumerate(panels):
            axes = figure.add_subplot(rows, columns, place + 1, xticks=[], yticks=[])
            _draw(axes, images[panel.frame], project, strip, panel)
            if place < columns or not strip.a_row_each:
                axes.set_title(f"Frame {panel.frame}", fontsize=11)
            if panel.tracker and place % columns == 0:
                axes.set_ylabel(tracker_entry(panel.tracker).label, fontsize=11)
        _legend(figure, keys, keys_across)
    return rendered.getvalue()


def _rgb(image: Image) -> Image:
    shrink = _LONGEST_SIDE / max(image.shape)
    if shrink < 1:
        image = cv2.resize(image, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)
    return image[..., ::-1]


def _shape(project: Project, strip: Strip) -> float:
    """A panel's width over its height."""
    video = project.video
    return video.width * video.pixel_aspect / video.height if strip.follow is None else 1.0


def _view(project: Project, strip: Strip, frame: int) -> Box:
    video = project.video
    region = None if strip.follow is None else surroundings(project, strip.follow, frame)
    whole = Box(0, 0, video.width, video.height)
    shape = _shape(project, strip) / video.pixel_aspect
    return view_of(region or whole, shape, video.width, video.height)


def _true_box(project: Project, strip: Strip, frame: int) -> Box | None:
    if not strip.truth or project.truth is None or np.isnan(project.truth[frame]).any():
        return None
    return Box(*project.truth[frame].tolist())


def _draw(axes: Axes, image: Image, project: Project, strip: Strip, panel: _Panel) -> None:
    """Everything is a patch, whose colour a saved figure leaves as it is for lying on video."""
    video = project.video
    view = _view(project, strip, panel.frame)
    axes.imshow(image, extent=(0, video.width, video.height, 0), aspect=1 / video.pixel_aspect)
    axes.set(xlim=(view.x, view.x + view.width), ylim=(view.y + view.height, view.y))
    axes.spines[:].set_visible(False)
    scene = Scene(sightings(project, panel.frame, panel.tracker))
    dot_unit = max(view.width * video.pixel_aspect, view.height) / _DOTS_ACROSS
    for sighting in scene.sightings if strip.particles else []:
        _particles(axes, sighting, np.array([dot_unit / video.pixel_aspect, dot_unit]), scene)
    if truth := _true_box(project, strip, panel.frame):
        _box(axes, truth, TRUTH_COLOUR, 1.0, dashed=True)
    for sighting in scene.sightings if strip.boxes else []:
        if box := sighting.estimate.box:
            _box(axes, box, sighting.colour, 1.5, sighting.estimate.status is Status.UNCERTAIN)
    if remarks := _remarks(project, strip, panel, scene, view):
        axes.set_xlabel("\n".join(remarks), fontsize=8)


def _particles(axes: Axes, sighting: Sighting, unit: Array, scene: Scene) -> None:
    """`unit` is a radius of 1, across and down, in the video's pixels."""
    if sighting.estimate.status is Status.MANUAL or not sighting.dots:
        return
    circle = Outline.unit_circle()
    rim = np.asarray(circle.vertices) * unit
    dots = [Outline(r * rim + (x, y), circle.codes) for x, y, r in sighting.dots]
    outline = Outline.make_compound_path(*dots)
    opacity = min(1.0, 2 * scene.particle_opacity)  # print is paler than a screen
    # The dark rims go first, or a cluster would turn black.
    axes.add_artist(PathPatch(outline, linewidth=0.7, **_SHADOW))
    axes.add_artist(PathPatch(outline, facecolor=sighting.colour, linewidth=0, alpha=opacity))


def _box(axes: Axes, box: Box, colour: str, width: float, dashed: bool) -> None:
    line: dict[str, Any] = {
        "edgecolor": colour,
        "fill": False,
        "linestyle": "--" if dashed else "-",
    }
    axes.add_artist(Rectangle(box[:2], *box.size, linewidth=width + 1, **_SHADOW))
    axes.add_artist(Rectangle(box[:2], *box.size, linewidth=width, **line))


def _remarks(project: Project, strip: Strip, panel: _Panel, scene: Scene, view: Box) -> list[str]:
    """Under the panel: why something that the reader expects is not in it."""
    styles = Styles(project)
    lacking = lacking_particles(project, [panel.frame]) if strip.particles else []
    names: dict[str, list[str]] = {}
    for sighting in scene.sightings:
        track, box = sighting.track, sighting.estimate.box
        shifted = box and box._replace(x=box.x - view.x, y=box.y - view.y)
        applies = {
            "lost": box is None,
            "out of view": shifted and min(shifted.within(*view.size).size) <= 0,
            MARK: sighting.is_stale,
            "particles not shown": (track.target.id, track.tracker, panel.frame) in lacking,
        }
        for remark in filter(applies.get, applies):
            names.setdefault(remark, []).append(styles.plain(track)[0])
    if not scene.sightings:
        return ["not tracked"]
    return [
        remark
        if len(who) == len(scene.sightings)
        else "\n".join(f"{each}: {remark}" for each in who)
        for remark, who in names.items()
    ]


def _keys(project: Project, strip: Strip) -> list[Patch]:
    """What each colour stands for, unless the rows' names say so."""
    styles = Styles(project)
    shown = [track for track in project.tracks() if not track.target.hidden]
    if len(project.tracker_names()) == 1:
        named = dict(map(styles.plain, shown))
    else:
        entries = [] if strip.a_row_each else [tracker_entry(track.tracker) for track in shown]
        named = {entry.label: entry.colour for entry in entries}
    keys = [
        Patch(facecolor=colour, edgecolor="black", label=name) for name, colour in named.items()
    ]
    if any(_true_box(project, strip, frame) for frame in strip.frames):
        keys.append(
            Patch(facecolor=TRUTH_COLOUR, edgecolor="black", linestyle="--", label=TRUTH_LABEL)
        )
    return keys


def _legend(figure: Figure, keys: list[Patch], across: int) -> None:
    if keys:
        names = [str(key.get_label()) for key in keys]
        figure.legend(keys, names, loc="outside lower center", ncols=across, frameon=False)
