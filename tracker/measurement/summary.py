"""A target's whole track in a few figures: how long, how far, how fast, and how sure."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tracker.base.arrays import Array
from tracker.measurement.axes import to_pixels
from tracker.measurement.jumps import find_slips
from tracker.measurement.kinematics import Motion, Samples, motion_from, samples_of
from tracker.project.parts import Target
from tracker.project.project import Project, Track
from tracker.project.spans import spans_of
from tracker.project.trajectory import with_status
from tracker.project.untracked import with_keyframes
from tracker.tracking.estimate import Status

# A move counts once it is longer than a box wanders about a still target: the largest of these.
_JITTER_PX = 1.0
_JITTER_DEVIATIONS = 3.0
_JITTER_SHARE = 0.03  # of the box's size
_DOUBT_REACH = 2, 10  # the fewest and most results on each side whose speeds are not believed
_REACH_A_FRAME = 3  # for each uncertain one


class Summary(NamedTuple):
    """In the calibration's unit and in real seconds. NaN means that it cannot be told."""

    target: Target
    seconds: float  # like the distance, this leaves out every gap, cut and jump
    distance: float
    mean_speed: float
    max_speed: float
    uncertain_share: float  # of its results, less those marked absent
    lost_share: float  # likewise

    def cells(self) -> list[str]:
        """For reading, under `summary_titles`."""
        figures = map(four_figures, self[1:-2])
        texts = [*figures, f"{self.uncertain_share:.0%}", f"{self.lost_share:.0%}"]
        return [self.target.name, *("–" if "nan" in text else text for text in texts)]


def four_figures(value: float) -> str:
    """With its trailing zeros, so that 4.000 does not look rougher than 5.988."""
    text = f"{value:#.4g}"
    return f"{float(text):g}" if "e+" in text or not value else text.rstrip(".")


def summary_titles(project: Project) -> list[str]:
    unit = project.calibration.shown_unit
    speeds = f"Mean speed ({unit}/s)", f"Top speed ({unit}/s)"
    return ["Target", "Time (s)", f"Distance ({unit})", *speeds, "Uncertain frames", "Lost frames"]


def summaries(project: Project) -> list[Summary]:
    """One for each target that has a result, by the main tracker."""
    project = with_keyframes(project)
    return [_summary(project, track) for track in project.main_tracks()]


def _summary(project: Project, track: Track) -> Summary:
    target, _, trajectory = track
    present = np.sum(~target.is_absent(trajectory.frames))
    shares = [float(each.sum() / (present or math.nan)) for each in _uncertain_and_lost(track)]
    samples = samples_of(project, trajectory)
    if samples is None or samples.starts.all():
        return Summary(target, math.nan, math.nan, math.nan, math.nan, *shares)
    moved = motion_from(project, trajectory, samples)
    seconds = float(np.diff(samples.times_s)[~samples.starts[1:]].sum())
    stretches = np.split(samples.places, np.flatnonzero(samples.starts)[1:])
    distance = sum(_distance(project, track, moved, places) for places in stretches)
    speeds = np.hypot(*moved.velocity[samples.places].T)
    if not project.is_measured_as_stored:
        speeds = _sure_speeds(project, track, samples, speeds)
    top_speed = _top_speed(speeds)
    return Summary(target, seconds, distance, distance / seconds, top_speed, *shares)


def _uncertain_and_lost(track: Track) -> list[Array]:
    """Masks (results,), without the frames that are marked absent."""
    is_present = ~track.target.is_absent(track.trajectory.frames)
    statuses = Status.UNCERTAIN, Status.LOST
    return [with_status(track.trajectory.held, status) & is_present for status in statuses]


def sure_share_left_out(track: Track, samples: Samples) -> float:
    """The share of the samples that the tracker is sure of, and that the top speed is not of."""
    is_sure = ~with_status(track.trajectory.held, Status.UNCERTAIN)[samples.places]
    _, near = _doubts(track, samples)
    return float(near[is_sure].mean()) if is_sure.any() else 0.0


def _doubts(track: Track, samples: Samples) -> tuple[Array, Array]:
    """Masks (samples,) of those in a doubt, and of those in or near one.

    A sudden slip of the box is a doubt too. A box strays before its tracker notices and settles
    afterwards, the more so the longer the doubt.
    """
    uncertain, lost = _uncertain_and_lost(track)
    doubtful = uncertain | lost
    doubtful[samples.places] |= find_slips(samples.times_s, samples.pixels, samples.starts)
    near = np.zeros(len(doubtful), bool)
    for span in spans_of(doubtful):
        reach = np.clip(_REACH_A_FRAME * uncertain[span.frames].sum(), *_DOUBT_REACH)
        near[max(0, span.first - reach) : span.last + reach + 1] = True
    return doubtful[samples.places], near[samples.places]


def _sure_speeds(project: Project, track: Track, samples: Samples, speeds: Array) -> Array:
    """`speeds` (samples,), with NaN in and near each doubt."""
    apart, near = _doubts(track, samples)
    if apart.any():  # smoothing would carry its error further
        parted = samples._replace(starts=samples.starts | apart | np.roll(apart, 1))
        velocity = motion_from(project, track.trajectory, parted).velocity
        speeds = np.minimum(speeds, np.hypot(*velocity[samples.places].T))
    return np.where(near, np.nan, speeds)


def _top_speed(speeds: Array) -> float:
    """By the median of each three samples, since a jump of the box gives one a wild speed."""
    if np.isnan(speeds).all():
        return math.nan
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
