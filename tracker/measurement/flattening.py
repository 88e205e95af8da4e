"""Noticing that a fixed smoothing flattens the motion, by comparing it with the automatic one."""

from collections.abc import Iterable

import numpy as np

from tracker.measurement.kinematics import samples_of
from tracker.measurement.local_fits import fit_locally
from tracker.measurement.smoothing import choose_smoothing
from tracker.project.project import Project, Track
from tracker.project.trajectory import Trajectory

_LEAST_SHARE = 0.05  # of the top speed
_LEAST_DEVIATIONS = 4.0
_LARGEST_SWAY_PX = 0.5  # from one sample to the next, of a box around a target that stands still


def flattening(project: Project, tracks: Iterable[Track]) -> str | None:
    """A warning about the worst of these tracks, without its cure or a full stop; None for none."""
    reach = project.calibration.smoothing
    if not reach:
        return None
    found = [
        (*worst, track.target.name)
        for track in tracks
        if (worst := _worst_error(project, track.trajectory, reach))
    ]
    if not found:
        return None
    share, frame, name = max(found)
    others = len({name for *_, name in found}) - 1
    names = f"{name} and {others} more" if others else name
    return (
        f"A smoothing of {reach} flattens the motion of {names}: "
        f"on frame {frame} the velocity is off by {share:.0%} of the top speed"
    )


def _worst_error(project: Project, trajectory: Trajectory, reach: int) -> tuple[float, int] | None:
    """Of the errors that noise cannot explain: its share of the top speed, and its frame."""
    samples = samples_of(project, trajectory)
    if not samples:
        return None
    pixels = samples.reconciled_pixels()
    windows, noise = choose_smoothing(samples.times_s, pixels, samples.starts)
    automatic = fit_locally(samples.times_s, pixels, windows)
    given = samples.windows(reach)
    fixed = fit_locally(samples.times_s, pixels, given)
    errors = np.hypot(*(fixed.velocity - automatic.velocity).T)
    deviations = np.sqrt(noise * (fixed.noise_gain + automatic.noise_gain))
    sway = _LARGEST_SWAY_PX / np.median(np.diff(samples.times_s))
    # Where the fixed one is the sharper, what differs is its noise.
    reaches_further = (given.first < windows.first) | (given.last > windows.last)
    is_smoother = reaches_further | (fixed.noise_gain < automatic.noise_gain)
    flattened = is_smoother & (errors > np.maximum(_LEAST_DEVIATIONS * deviations, sway))
    if not flattened.any():
        return None
    worst = np.flatnonzero(flattened)[errors[flattened].argmax()]
    speeds = np.hypot(*np.vstack([automatic.velocity, fixed.velocity[worst]]).T)
    share = float(errors[worst] / np.nanmax(speeds))
    return (share, int(trajectory.frames[samples.places[worst]])) if share > _LEAST_SHARE else None
