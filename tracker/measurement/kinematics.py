"""Position, velocity and acceleration in real units, by the time at which each picture was shot."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.axes import to_real
from tracker.measurement.drawn_ends import reconciled
from tracker.measurement.jumps import find_jumps
from tracker.measurement.local_fits import Stretches, Windows, fit_locally
from tracker.measurement.smoothing import choose_smoothing, usual_noise
from tracker.measurement.steadying import path_in_scene
from tracker.project.project import Project
from tracker.project.timing import first_showings, real_times
from tracker.project.trajectory import Trajectory, with_status
from tracker.tracking.estimate import Status

_MOVING_DEVIATIONS = 4.0


class Motion(NamedTuple):
    """Arrays (results, 2); NaN where there is no box, or too few in a row to tell."""

    position: Array
    velocity: Array
    acceleration: Array
    smoothed: Array  # the position, by the polynomials that give the other two
    is_moving: Array  # (results,): whether the velocity is more than noise
    noise_px: float  # σ of a box's centre, on each axis


class Samples(NamedTuple):
    """The results of a trajectory that have a position, less those that repeat a picture."""

    places: Array  # (samples,): among its results
    times_s: Array  # (samples,), real
    pixels: Array  # (samples, 2), in the scene
    starts: Array  # a mask of those that start a stretch
    drawn: Array  # a mask of those that the user placed
    jumps: Array  # a mask of the starts to which the target has jumped
    of_results: Array  # (results,): the sample of each one's picture, or −1 if it has no position

    def windows(self, reach: int) -> Windows:
        """Those of a fixed smoothing."""
        return Stretches.starting_at(self.starts).windows(reach, degree=2)

    def reconciled_pixels(self) -> Array:
        """What automatic smoothing works on."""
        return reconciled(self.times_s, self.pixels, self.starts, self.drawn)


def motion(project: Project, trajectory: Trajectory) -> Motion:
    """Position is as tracked. Its derivatives come from a polynomial through nearby samples."""
    return motion_from(project, trajectory, samples_of(project, trajectory))


def motion_from(project: Project, trajectory: Trajectory, samples: Samples | None) -> Motion:
    """Likewise from its samples, which may have been given further starts."""
    position = to_real(project, path_in_scene(project, trajectory))
    velocity, acceleration, smoothed = np.full((3, *position.shape), np.nan)
    is_moving = np.zeros(len(position), bool)
    if samples is None:
        return Motion(position, velocity, acceleration, position, is_moving, np.nan)
    if reach := project.calibration.smoothing:
        pixels = samples.pixels
        windows = samples.windows(reach)
        noise = usual_noise(samples.times_s, pixels, samples.starts)
    else:
        pixels = samples.reconciled_pixels()
        windows, noises = choose_smoothing(samples.times_s, pixels, samples.starts)
        noise = float(np.median(noises))
    fits = fit_locally(samples.times_s, to_real(project, pixels), windows)
    placed = samples.of_results >= 0
    sources = samples.of_results[placed]
    velocity[placed] = fits.velocity[sources]
    acceleration[placed] = fits.acceleration[sources]
    smoothed[placed] = fits.position[sources]
    in_pixels = fit_locally(samples.times_s, pixels, windows)
    least_speed = _MOVING_DEVIATIONS * np.sqrt(noise * in_pixels.noise_gain)
    is_moving[placed] = (np.hypot(*in_pixels.velocity.T) > least_speed)[sources]
    return Motion(position, velocity, acceleration, smoothed, is_moving, noise**0.5)


def samples_of(project: Project, trajectory: Trajectory) -> Samples | None:
    """None if there are too few to have a velocity."""
    pixels = path_in_scene(project, trajectory)
    placed = ~np.isnan(to_real(project, pixels)[:, 0])
    frames = trajectory.frames
    times_s = real_times(project, frames)
    is_sample = first_showings(times_s, placed)
    places = np.flatnonzero(is_sample)
    if len(places) < 2:
        return None
    # A lost picture ends a stretch, and so does a cut, or a gap wider than the frame step.
    gaps = np.diff(frames, prepend=frames[0])
    step = max(project.setup.step, np.median(gaps[1:]))
    parts = np.cumsum(gaps > step) + project.shots_of(frames)
    pictures = np.cumsum(np.diff(times_s, prepend=times_s[0]) > 0)
    starts = np.append(True, (np.diff(pictures[places]) > 1) | (np.diff(parts[places]) > 0))
    jumps = np.zeros(len(places), bool)
    if not project.is_measured_as_stored:
        rows = trajectory.held[places]
        jumps = find_jumps(project, frames[places], rows, times_s[places], pixels[places], starts)
    return Samples(
        places=places,
        times_s=times_s[places],
        pixels=pixels[places],
        starts=starts | jumps,
        drawn=with_status(trajectory.held, Status.MANUAL)[places],
        jumps=jumps,
        of_results=np.where(placed, np.cumsum(is_sample) - 1, -1),
    )
