"""Where the targets spend their time: in each zone, and over the whole picture.

A target is where its box's centre is. Each frame lasts until the next one, in real time.
"""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.steadying import onto_frame, reference_frame
from tracker.project.parts import Target, Zone
from tracker.project.project import Project, Track
from tracker.project.skipped import filled_boxes
from tracker.project.spans import Span
from tracker.project.timing import real_times
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import centers

# How far outside a zone a target must be seen for its visit to end: the larger of these two.
_MARGIN_PX = 2.0
_MARGIN_SHARE = 0.1  # of the box's shorter side, since a larger box wobbles more
_HEAT_CELLS = 160  # along the picture's longer side
_HEAT_BLUR_CELLS = 2.0


class Visit(NamedTuple):
    """One stay in a zone."""

    span: Span  # from its first frame inside to its last
    entry_s: float  # in real time, at the start of the first
    exit_s: float  # and at the end of the last


class ZoneTime(NamedTuple):
    """How long one target was in one zone."""

    zone: Zone
    target: Target
    seconds: float
    share: float  # of the time for which the target has a box
    visits: list[Visit]


def zone_times(project: Project, target_id: int | None = None) -> list[ZoneTime]:
    """For each zone, and one target or each, by the main tracker."""
    project = with_keyframes(project)
    durations = frame_durations(project)
    starts_s = real_times(project)
    ends_s = starts_s + durations
    found = []
    for track in _main_tracks(project, target_id) if project.zones else []:
        for zone in project.zones:
            frames, boxes = _sightings(project, track, zone.frame)
            seen_s = float(durations[frames].sum())
            inside = contains(zone, centers(boxes))
            seconds = float(durations[frames[inside]].sum())
            share = seconds / seen_s if seen_s else 0.0
            visits = [
                Visit(span, float(starts_s[span.first]), float(ends_s[span.last]))
                for span in _visits(zone, frames, boxes, inside)
            ]
            found.append(ZoneTime(zone, track.target, seconds, share, visits))
    return found


def _visits(zone: Zone, frames: Array, boxes: Array, inside: Array) -> list[Span]:
    """A visit lasts until the target is seen clearly outside: not while it hides or wobbles."""
    if not inside.any():
        return []
    margins = np.maximum(_MARGIN_PX, _MARGIN_SHARE * boxes[:, 2:].min(axis=1))
    away = ~inside
    away[away] = _distances_to_border(zone, centers(boxes[away])) > margins[away]
    times_away = np.cumsum(away)[inside]
    visits = np.split(frames[inside], 1 + np.flatnonzero(np.diff(times_away)))
    return [Span(int(visit[0]), int(visit[-1])) for visit in visits]


def _distances_to_border(zone: Zone, points: Array) -> Array:
    """In pixels, for points (points, 2)."""
    distances = np.full(len(points), np.inf)
    corners = np.array(zone.corners)
    for start, edge in zip(corners, np.roll(corners, -1, axis=0) - corners, strict=True):
        along = np.clip((points - start) @ edge / (edge @ edge or 1.0), 0, 1)
        distances = np.minimum(distances, np.hypot(*(points - start - along[:, None] * edge).T))
    return distances


def contains(zone: Zone, points: Array) -> Array:
    """A mask for pixels (points, 2). A point on an edge that two zones share is in only one."""
    x, y = points.T
    inside = np.zeros(len(points), bool)
    ends = zip(zone.corners, (*zone.corners[1:], zone.corners[0]), strict=True)
    # A point is inside if a ray from it to the right crosses an odd number of edges.
    for edge in ends:
        (top_x, top_y), (bottom_x, bottom_y) = sorted(edge, key=lambda corner: corner[1])
        if top_y < bottom_y:
            edge_x = top_x + (y - top_y) * (bottom_x - top_x) / (bottom_y - top_y)
            inside ^= (top_y <= y) & (y < bottom_y) & (x < edge_x)
    return inside


def heat_map(project: Project, target_id: int | None = None) -> Array:
    """The seconds that one target, or all, spent in each cell: (rows, columns), slightly blurred.

    The cells cover the reference frame exactly, with row 0 at the top.
    """
    from scipy.ndimage import gaussian_filter  # here, so that the window does not wait for it

    project = with_keyframes(project)
    size = np.array([project.video.height, project.video.width])
    shown_size = size * (1, project.video.pixel_aspect)
    shape = np.ceil(_HEAT_CELLS * shown_size / shown_size.max()).astype(int)
    durations = frame_durations(project)
    seconds = np.zeros(shape)
    for track in _main_tracks(project, target_id):
        frames, boxes = _sightings(project, track, reference_frame(project))
        places = centers(boxes)[:, ::-1]
        margins = boxes[:, :1:-1] / 2
        shows = ((-margins <= places) & (places <= size + margins)).all(axis=1)
        cells = np.clip(places[shows] * shape / size, 0, shape - 1).astype(int)
        np.add.at(seconds, tuple(cells.T), durations[frames[shows]])
    return gaussian_filter(seconds, _HEAT_BLUR_CELLS, mode="reflect")  # this mode keeps the sum


def frame_durations(project: Project) -> Array:
    """Real seconds (frames,). The last frame lasts as long as the one before it."""
    gaps = np.diff(real_times(project))
    return np.append(gaps, gaps[-1] if len(gaps) else 0.0)


def _main_tracks(project: Project, target_id: int | None) -> list[Track]:
    return [track for track in project.main_tracks() if target_id in (None, track.target.id)]


def _sightings(project: Project, track: Track, onto: int) -> tuple[Array, Array]:
    """The frames that have a box, those that a step skipped included, and the boxes (frames, 4).

    The boxes are moved to their places on the frame `onto`.
    """
    results = track.trajectory.frames
    lengths = np.minimum(np.diff(results, append=project.frame_count), project.setup.step)
    frames = np.repeat(results - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())
    boxes = filled_boxes(project, track.trajectory, frames)
    boxes[:, :2] += onto_frame(project, centers(boxes), frames, onto) - centers(boxes)
    seen = ~np.isnan(boxes[:, 0])
    return frames[seen], boxes[seen]
