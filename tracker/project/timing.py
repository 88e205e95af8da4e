"""When each frame was shot."""

from collections.abc import Iterator
from operator import is_

import numpy as np

from tracker.base.arrays import Array
from tracker.project.camera_path import UNTOLD
from tracker.project.pictures.shooting import (
    Shooting,
    allowing_for_repeats,
    allowing_for_skips,
    as_stamped,
)
from tracker.project.pictures.witnesses import Path
from tracker.project.project import Project
from tracker.project.trajectory import has_box
from tracker.tracking.boxes import centers

_SAME_RATE = 0.01  # as a share, so that 30 stands for 29.97

_latest: tuple[list[object], object, Shooting] | None = None  # with what it rests on


def real_times(project: Project, frames: Array | slice = slice(None)) -> Array:
    """Seconds as they passed in front of the camera, from time zero: of these frames, or of all.

    A frame that repeats a picture has that picture's time.
    """
    shot = shooting(project)
    times_s = shot.times_s[frames]
    if project.calibration.time_zero:
        times_s = times_s - shot.times_s[project.calibration.time_zero]
    return times_s / _slowing(project, shot)


def frame_seconds(project: Project) -> float:
    """The real time that a frame of the file stands for."""
    shot = shooting(project)
    return shot.frame_period_s / _slowing(project, shot)


def _slowing(project: Project, shot: Shooting) -> float:
    """A capture rate counts pictures, but the file's own rate says that it plays in real time."""
    rate = capture_rate(project)
    if abs(rate * shot.frame_period_s - 1) < _SAME_RATE:
        return rate * shot.frame_period_s
    return rate * shot.period_s or 1.0


def capture_rate(project: Project) -> float:
    """Pictures a second, as the user or else the file gives it; 0 if the timestamps are real."""
    return project.calibration.capture_rate or project.tagged_rate


def first_showings(times_s: Array, is_usable: Array) -> Array:
    """Of samples at these real times, a mask of the first usable one of each picture."""
    firsts = is_usable.copy()
    firsts[is_usable] = np.diff(times_s[is_usable], prepend=-np.inf) > 0
    return firsts


def shooting(project: Project) -> Shooting:
    """What the frames' differences and the tracks say of repeated and dropped pictures."""
    global _latest  # each of thousands of tracks asks for it
    project = project.whole or project
    sources = [project.times_s, project.differences, project.camera_path]
    sources += [each.held for each in project.trajectories.values()]
    state = project.differences.version, project.is_measured_as_stored, len(sources)
    latest = _latest
    if latest and latest[1] == state and all(map(is_, latest[0], sources)):
        return latest[2]
    shot = as_stamped(project.times_s)
    if not project.is_measured_as_stored:
        differences = project.differences.rows(project.frame_count)
        shot = allowing_for_repeats(shot, differences, _paths(project))
        if not (shot.beat or shot.stalled_frames):
            shot = allowing_for_skips(shot, _paths(project))
    _latest = sources, state, shot
    return shot


def _paths(project: Project) -> Iterator[Path]:
    """Every track, and the camera's aim, since a target that it follows hardly moves."""
    for trajectory in project.trajectories.values():
        boxed = has_box(trajectory.held)
        yield Path(trajectory.frames[boxed], centers(trajectory.held["box"][boxed]))
    if camera := project.camera_path:
        told = np.flatnonzero(camera.scenes != UNTOLD)
        aims = camera.to_scene[told] @ (project.video.width / 2, project.video.height / 2, 1)
        ahead = aims[:, 2] > 0
        yield Path(camera.first + told[ahead], aims[ahead, :2] / aims[ahead, 2:])
