"""How the time for measuring grows with a track's length, and with the video's."""

import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from measuring import finish, report
from tracker import Status
from tracker.measurement.edits import add_zone, calibrate
from tracker.measurement.kept_fits import work_out
from tracker.measurement.kinematics import motion
from tracker.measurement.zones import heat_map, zone_times
from tracker.project.parts import FitRequest, Target, VideoFacts
from tracker.project.project import Project
from tracker.project.trajectory import EMPTY_ROW, STATUSES, Trajectory


def seconds(work: Callable[[], object], repeats: int) -> float:
    """Processor time, since on a busy machine a long run is interrupted more than a short one."""
    return min(timeit.repeat(work, timer=time.process_time, repeat=repeats, number=1))


def circling(tracks: int, length: int, frames: int) -> Project:
    """Noisy tracks of this length, spread evenly over a video of so many frames."""
    project = Project(Path("clip.mp4"), VideoFacts(width=640, height=480), np.arange(frames) / 30)
    rng = np.random.default_rng(0)
    angles = np.arange(length) / 30
    project.targets = tuple(Target(id=n, name=str(n), colour="#00c8ff") for n in range(tracks))
    for target, first in enumerate(np.linspace(0, frames - length, tracks).astype(int)):
        rows = np.full(length, EMPTY_ROW)
        rows["status"] = STATUSES.index(Status.TRACKED)
        rows["confidence"] = 1
        rows["box"] = 20
        rows["box"][:, :2] = 200 + 80 * np.column_stack([np.cos(angles), np.sin(angles)])
        rows["box"] += rng.normal(0, 0.3, (length, 4))
        trajectory = project.trajectories[target, "pf-de"] = Trajectory(frames)
        trajectory.put(first + np.arange(length), rows)
    return project


def smoothing_s(length: int, reach: int) -> float:
    project = circling(1, length, length)
    calibrate(project, smoothing=reach)
    return seconds(partial(motion, project, project.tracks()[0].trajectory), repeats=5)


def measuring_s(frames: int) -> float:
    project = circling(1000, 50, frames)
    calibrate(project, capture_rate=240)
    add_zone(project, [(0, 0), (250, 480)])
    fits = [FitRequest(targets=(n,), quantity="speed", shape="line") for n in range(1000)]
    return seconds(lambda: (work_out(project, fits), zone_times(project), heat_map(project)), 2)


def main() -> None:
    long_s = smoothing_s(100_000, reach=0)
    print(f"Automatic smoothing of 100,000 frames takes {long_s:.2f} s.")
    report("That, over --smoothing 3", long_s / smoothing_s(100_000, reach=3), most=20)
    # Linear growth gives 10, or more once the arrays outgrow the cache; quadratic gives 100.
    report("That, over 10,000 frames", long_s / smoothing_s(10_000, reach=0), most=20)
    report(
        "1,000 short tracks in 60,000 frames, over the same in 600",
        measuring_s(60_000) / measuring_s(600),
        most=1.5,
    )
    finish()


if __name__ == "__main__":
    main()
