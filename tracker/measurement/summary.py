"""A target's whole track in a few figures: how long, how far, how fast, and how sure."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tracker.base.arrays import Array
from tracker.measurement.axes import to_pixels
from tracker.measurement.kinematics import Motion, motion, samples_of
from tracker.project.parts import Target
from tracker.project.project import Project, Track
from tracker.project.trajectory import with_status
from tracker.project.untracked import with_keyframes
from tracker.tracking.estimate import Status

# A move counts once it is longer than a box wanders about a still target: the largest of these.
_JITTER_PX = 1.0
_JITTER_DEVIATIONS = 3.0
_JITTER_SHARE = 0.03  # of the box's size


class Summary(NamedTuple):
    """In the calibration's unit and in real seconds. NaN means that it cannot be told."""

    target: Target
    seconds: float  # like the distance, this leaves out every gap and cut
    distance: float
    mean_speed: float
    max_speed: float
    uncertain_share: float  # of its results, less those marked absent

    def cells(self) -> list[str]:
        """For reading, under `summary_titles`."""
        figures = [f"{float(f'{each:.4g}'):g}" for each in self[1:-1]]
        texts = [*figures, f"{self.uncertain_share:.0%}"]
        return [self.target.name, *("–" if "nan" in text else text for text in texts)]


def summary_titles(project: Project) -> list[str]:
    unit = project.calibration.shown_unit
    speeds = f"Mean speed ({unit}/s)", f"Top speed ({unit}/s)"
    return ["Target", "Time (s)", f"Distance ({unit})", *speeds, "Uncertain frames"]


def summaries(project: Project) -> list[Summary]:
    """One for each target that has a result, by the main tracker."""
    project = with_keyframes(project)
    return [_summary(project, track) for track in project.main_tracks()]


def _summary(project: Project, track: Track) -> Summary:
    target, _, trajectory = track
    present = trajectory.held[~target.is_absent(trajectory.frames)]
    uncertain = float(with_status(present, Status.UNCERTAIN).mean()) if len(present) else math.nan
    samples = samples_of(project, trajectory)
    if samples is None or samples.starts.all():
        return Summary(target, 0.0, 0.0, math.nan, math.nan, uncertain)
    moved = motion(project, trajectory)
    seconds = float(np.diff(samples.times_s)[~samples.starts[1:]].sum())
    stretches = np.split(samples.places, np.flatnonzero(samples.starts)[1:])
    distance = sum(_distance(project, track, moved, places) for places in stretches)
    top_speed = _top_speed(moved.velocity[samples.places])
    return Summary(target, seconds, distance, distance / seconds, top_speed, uncertain)


def _top_speed(velocities: Array) -> float:
    """By the median of each three samples, since a jump of the box gives one a wild speed."""
    speeds = np.hypot(*velocities.T)
    padded = np.pad(speeds[np.isfinite(speeds)], 1, mode="edge")
    return float(np.median(sliding_window_view(padded, 3), axis=1).max())


def _distance(project: Project, track: Track, moved: Motion, places: Array) -> float:
    """Along the smoothed path of one stretch, in strides that are each longer than the jitter."""
    path = moved.smoothed[places]
    sizes = np.sqrt(track.trajectory.held["box"][places, 2:].prod(axis=1))
    jitters = np.maximum(
        _JITTER_SHARE * sizes, max(_JITTER_PX, _JITTER_DEVIATIONS * moved.noise_px)
    )
    pixels = to_pixels(project, path).tolist()
    strides = [0]
    for place, jitter in enumerate(jitters.tolist()):
        if math.dist(pixels[place], pixels[strides[-1]]) > jitter:
            strides.append(place)
    return float(np.hypot(*np.diff(path[[*strides, -1]], axis=0).T).sum())
