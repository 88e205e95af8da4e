"""What is drawn over a frame. The window and the exported video share these rules."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.steadying import onto_frame
from tracker.project.outlines import outline_on
from tracker.project.project import Project, Track
from tracker.project.skipped import filled_boxes
from tracker.project.spans import spans_of
from tracker.project.staleness import MARK, Staleness
from tracker.project.trajectory import STATUSES, Trajectory, estimate_of
from tracker.tracking.boxes import Box, centers
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.outlines import Outline
from tracker.tracking.registry import tracker_entry

TRAIL_FRAMES = 60
RING_RADIUS = 1.8
TRUTH_LABEL = "ground truth"
TRUTH_COLOUR = "#ffffff"
TRAIL_OPACITY = 0.2  # over a box
_MOST_TRAIL_POINTS = 2000  # a longer trail is thinned, so that drawing it stays quick
_MOST_PARTICLES = 500  # drawn; more would only hide each other and slow the drawing


@dataclass(frozen=True)
class Layers:
    """Which kinds of thing are drawn."""

    boxes: bool = True
    particles: bool = True
    trails: bool = True
    labels: bool = True
    truth: bool = True
    likelihood: bool = False
    measures: bool = True  # the scale or the plane, the axes, the zones, distances and angles
    whole_trail: bool = False
    outlines: bool = True
    velocity: bool = False
    acceleration: bool = False

    @property
    def arrows(self) -> list[str]:
        """The kinds that are drawn."""
        return [kind for kind in ("velocity", "acceleration") if getattr(self, kind)]


class Sighting(NamedTuple):
    """One track on one frame."""

    track: Track
    estimate: Estimate
    label: str
    colour: str
    trail: list[Array]  # stretches (points, 2) that never bridge a lost frame
    skipped: bool = False  # whether the frame step skipped this frame, so the box is interpolated
    is_stale: bool = False
    outline: Outline | None = None

    @property
    def dots(self) -> list[list[float]]:
        """(x, y, radius) of each particle. A dot's area grows with its weight."""
        weights = self.estimate.weights
        radii = np.clip(1.5 * np.sqrt(weights * len(weights)), 0.8, 3.0)
        dots = np.column_stack([centers(self.estimate.particles), radii])
        return dots[:: 1 + len(dots) // _MOST_PARTICLES].tolist()

    @property
    def rings(self) -> list[list[float]]:
        """(x, y) of each particle as it was proposed; none if no optimiser has moved them."""
        proposed = self.estimate.proposed
        if np.array_equal(proposed, self.estimate.particles):
            return []
        return centers(proposed[:: 1 + len(proposed) // _MOST_PARTICLES]).tolist()


class Label(NamedTuple):
    """A text, and the colour of what it names."""

    text: str
    colour: str
    box: Box | None = None  # what it stands beside; None in a legend


class Scene(NamedTuple):
    """The sightings of one panel, and the rules that keep their targets visible."""

    sightings: list[Sighting]

    @property
    def boxes(self) -> list[Box]:
        return [each.estimate.box for each in self.sightings if each.estimate.box]

    @property
    def shows_rings(self) -> bool:
        """Several trackers' would be too many to read."""
        return self.tracker_count == 1 and any(each.rings for each in self.sightings)

    @property
    def particle_opacity(self) -> float:
        """Over a box. The more trackers there are, the fainter their particles."""
        return 0.8 / math.sqrt(max(1, self.tracker_count))

    def labels(self, has_one_target: bool) -> list[Label]:
        """A target's name stands beside it, and the trackers' names make a legend.

        With several of both, the legend leaves out the status, which differs by target.
        """
        if has_one_target:
            return [Label(each.label, each.colour) for each in self.sightings]
        if self.tracker_count == 1:
            return [Label(each.label, each.colour, each.estimate.box) for each in self.sightings]
        trackers = {each.track.tracker: each for each in self.sightings}
        stale = {each.track.tracker for each in self.sightings if each.is_stale}
        legend = [
            Label(tracker_entry(name).label + f" ({MARK})" * (name in stale), each.colour)
            for name, each in trackers.items()
        ]
        boxed = {each.track.target.id: each for each in self.sightings if each.estimate.box}
        return legend + [
            Label(each.track.target.name, each.track.target.colour, each.estimate.box)
            for each in boxed.values()
        ]

    @property
    def tracker_count(self) -> int:
        return len({each.track.tracker for each in self.sightings})


class Styles:
    """Each track's label and colour: its tracker's, unless one tracker follows several targets."""

    def __init__(self, project: Project) -> None:
        self._has_one_target = len(project.targets) == 1
        self._has_one_tracker = len(project.tracker_names()) == 1
        self.staleness = Staleness(project)

    def plain(self, track: Track) -> tuple[str, str]:
        entry = tracker_entry(track.tracker)
        if self._has_one_target:
            return entry.label, entry.colour
        if self._has_one_tracker:
            return track.target.name, track.target.colour
        return f"{track.target.name} · {entry.label}", entry.colour

    def of_whole(self, track: Track) -> tuple[str, str]:
        """The label says if any of the track is out of date."""
        label, colour = self.plain(track)
        return self.staleness.marked(label, track), colour

    def on_frame(self, track: Track, row: Array) -> tuple[str, str]:
        """The label says if this row is doubtful or out of date."""
        label, colour = self.plain(track)
        status = STATUSES[row["status"]]
        remarks = [str(status)] if status in (Status.UNCERTAIN, Status.LOST) else []
        if self.staleness.cause(track.tracker, row):
            remarks.append(MARK)
        return f"{label} ({', '.join(remarks)})" if remarks else label, colour


def sightings(
    project: Project, frame: int, tracker: str | None = None, whole_trail: bool = False
) -> list[Sighting]:
    """Of one tracker, or of all. Targets that are hidden or absent are left out.

    The trail covers the last `TRAIL_FRAMES` frames or, if it is whole, all this shot's so far.
    """
    styles = Styles(project)
    first = max(project.shot_at(frame).first, 0 if whole_trail else frame - TRAIL_FRAMES)
    found = []
    for track in project.tracks_on(frame):
        target = track.target
        if target.hidden or target.is_absent(frame) or tracker not in (None, track.tracker):
            continue
        trajectory = track.trajectory
        latest = trajectory.held[trajectory.within(frame - project.setup.step + 1, frame)][-1]
        recorded = project.estimate(track, frame)
        estimate = recorded or _after(project, trajectory, latest, frame)
        if estimate is None:
            continue
        label, colour = styles.on_frame(track, latest)
        trail = _trail(project, trajectory, first, frame, estimate.box)
        is_stale = styles.staleness.cause(track.tracker, latest) is not None
        outline = outline_on(project, track, frame, estimate.box) if estimate.box else None
        found.append(
            Sighting(track, estimate, label, colour, trail, recorded is None, is_stale, outline)
        )
    return found


def _after(project: Project, trajectory: Trajectory, row: Array, frame: int) -> Estimate | None:
    """On a frame that the step skipped: the last result, with its box moved towards the next."""
    latest = estimate_of(row)
    if latest is None or latest.box is None:
        return latest
    (box,) = filled_boxes(project, trajectory, np.array([frame]))
    return None if np.isnan(box).any() else replace(latest, box=Box(*box.tolist()))


def _trail(
    project: Project, trajectory: Trajectory, first: int, frame: int, box: Box | None
) -> list[Array]:
    """The centres from frame `first` on, ending at the box that is drawn on `frame`."""
    rows = trajectory.within(first, frame - 1)
    points = centers(trajectory.held["box"][rows])
    points = onto_frame(project, points, trajectory.frames[rows], frame)
    points = np.vstack([points, box.center]) if box else points
    every = 1 + len(points) // _MOST_TRAIL_POINTS
    stretches = (points[span.frames] for span in spans_of(~np.isnan(points[:, 0])))
    return [np.vstack([each[:-1:every], each[-1]]) for each in stretches if len(each) > 1]
