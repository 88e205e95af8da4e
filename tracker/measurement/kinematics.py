"""Position, velocity and acceleration in real units, from the frames' own timestamps."""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.axes import position_of, to_real
from tracker.measurement.drawn_ends import reconciled
from tracker.measurement.local_fits import Stretches, Windows, fit_locally
from tracker.measurement.smoothing import choose_smoothing, usual_noise
from tracker.measurement.steadying import to_scene
from tracker.project.project import Project
from tracker.project.timing import real_times
from tracker.project.trajectory import Trajectory, with_status
from tracker.tracking.boxes import centers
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
    """The results of a trajectory that have a position."""

    places: Array  # (samples,): among its results
    times_s: Array  # (samples,), real
    pixels: Array  # (samples, 2), in the scene
    starts: Array  # a mask of those that start a stretch
    drawn: Array  # a mask of those that the user placed

    def windows(self, reach: int) -> Windows:
        """Those of a fixed smoothing."""
        return Stretches.starting_at(self.starts).windows(reach, degree=2)

    def reconciled_pixels(self) -> Array:
        """What automatic smoothing works on."""
        return reconciled(self.times_s, self.pixels, self.starts, self.drawn)


def motion(project: Project, trajectory: Trajectory) -> Motion:
    """Position is as tracked. Its derivatives come from a polynomial through nearby samples."""
    position = position_of(project, centers(trajectory.held["box"]), trajectory.frames)
    velocity, acceleration, smoothed = np.full((3, *position.shape), np.nan)
    is_moving = np.zeros(len(position), bool)
    samples = samples_of(project, trajectory)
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
    velocity[samples.places] = fits.velocity
    acceleration[samples.places] = fits.acceleration
    smoothed[samples.places] = fits.position
    in_pixels = fit_locally(samples.times_s, pixels, windows)
    least_speed = _MOVING_DEVIATIONS * np.sqrt(noise * in_pixels.noise_gain)
    is_moving[samples.places] = np.hypot(*in_pixels.velocity.T) > least_speed
    return Motion(position, velocity, acceleration, smoothed, is_moving, noise**0.5)


def samples_of(project: Project, trajectory: Trajectory) -> Samples | None:
    """None if there are too few to have a velocity."""
    pixels = to_scene(project, centers(trajectory.held["box"]), trajectory.frames)
    placed = ~np.isnan(to_real(project, pixels)[:, 0])
    places = np.flatnonzero(placed)
    if len(places) < 2:
        return None
    # A lost frame ends a stretch, and so does a cut, or a gap wider than the frame step.
    gaps = np.diff(trajectory.frames)
    step = max(project.setup.step, np.median(gaps))
    is_cut = np.diff(project.shots_of(trajectory.frames)) > 0
    starts = np.append(True, ~placed[:-1] | (gaps > step) | is_cut)
    return Samples(
        places=places,
        times_s=real_times(project, trajectory.frames[places]),
        pixels=pixels[places],
        starts=starts[places],
        drawn=with_status(trajectory.held, Status.MANUAL)[places],
    )
