"""Ten seeds of the four `classic` trackers on 300 small frames, as the window runs them.

It needs Linux, and an idle machine for the share of the cores.
"""

import multiprocessing
import os
import re
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from measuring import finish, report, write_demo
from tracker import open_video
from tracker.base.threads import usable_cores
from tracker.evaluation.repeats import compare
from tracker.project import edits
from tracker.project.parts import Setup
from tracker.project.project import Project
from tracker.project.repeats.trial import trials_of
from tracker.tracking.registry import CHAPTER_TRACKERS
from tracker.tracking.warmup import compile_tracker

SEEDS = 10
FRAMES = 300
HEIGHT = 180


def project_on(path: Path, frames: int) -> Project:
    """Its ground truth never moves, which costs the same to score as any other."""
    box = write_demo(path, HEIGHT, frames)
    with open_video(path) as video:
        project = Project.of(video)
    project.setup = Setup(trackers=CHAPTER_TRACKERS, preset="classic")
    project.truth = np.tile(box, (frames, 1))
    edits.set_keyframe(project, edits.add_target(project), 0, box)
    return project


class Cost(NamedTuple):
    clock_s: float
    workers_s: float  # of CPU
    trackers_s: float  # the part of that in `update`
    worker_mb: float  # the most of any


def cost_of(project: Project) -> Cost:
    before = os.times()
    started = time.perf_counter()
    peak_kb = 0
    for news in compare(project, trials_of(project, 1)["truth"], SEEDS):  # noqa: B007
        for worker in multiprocessing.active_children():
            with suppress(OSError):
                status = Path(f"/proc/{worker.pid}/status").read_text()
                peak_kb = max([peak_kb, *map(int, re.findall(r"VmHWM:\s*(\d+)", status))])
    clock_s = time.perf_counter() - started
    after = os.times()
    workers_s = sum(after[2:4]) - sum(before[2:4])  # the children's, in user and system time
    trackers_s = sum(entry.ms for entry in news.entries) * SEEDS * (project.frame_count - 1) / 1000
    return Cost(clock_s, workers_s, trackers_s, peak_kb / 1000)


def main() -> None:
    for name in CHAPTER_TRACKERS:
        compile_tracker(name, "classic")
    with tempfile.TemporaryDirectory() as folder:
        short = cost_of(project_on(Path(folder) / "short.mp4", FRAMES))
        long = cost_of(project_on(Path(folder) / "long.mp4", 4 * FRAMES))
    cores = usable_cores()
    print(
        f"{short.clock_s:.1f} s on {cores} cores, {short.workers_s:.1f} s of CPU, "
        f"{short.worker_mb:.0f} MB a worker"
    )
    report("CPU time over the trackers' own", short.workers_s / short.trackers_s, most=1.8)
    report("Share of the cores in use", short.workers_s / short.clock_s / cores, least=0.8)
    report("Memory on four times the frames", long.worker_mb / short.worker_mb, most=1.1)
    finish()


if __name__ == "__main__":
    main()
