"""What the benchmarks share. Each measures a ratio within one run, and exits with 1 if it misses."""

import subprocess
import sys
import time
from collections import deque
from collections.abc import Callable, Iterable
from itertools import cycle, islice
from pathlib import Path

import cv2
import numpy as np

from tracker import open_video
from tracker.base.assets import DEMO_TRUTH, DEMO_VIDEO
from tracker.project import edits
from tracker.project.importing.truth import read_truth
from tracker.project.parts import Setup, VideoFacts
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.project.running import run_legs
from tracker.project.trajectory import Trajectory
from tracker.tracking.boxes import Box
from tracker.video.source import Video
from tracker.video.writer import write_video

SWARMTRACK = [sys.executable, "-m", "tracker"]
_missed: list[str] = []


def report(name: str, value: float, least: float = -np.inf, most: float = np.inf) -> None:
    met = least <= value <= most
    target = f"≥ {least:g}" if np.isfinite(least) else f"≤ {most:g}"
    print(f"{name}: {value:.3g} (target {target}){'' if met else '  MISSED'}", flush=True)
    if not met:
        _missed.append(name)


def finish() -> None:
    sys.exit(1 if _missed else 0)


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The shortest of several tries, since noise only ever adds time."""
    taken = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        taken.append(time.perf_counter() - started)
    return min(taken)


def exhaust(items: Iterable[object]) -> None:
    deque(items, maxlen=0)


class Pictures(Video):
    """A video of images that are in memory."""

    def __init__(self, path: Path, images: list[np.ndarray]) -> None:
        super().__init__(path)
        self.height, self.width = images[0].shape[:2]
        self.times_s = np.arange(len(images)) / 25
        self._images = images

    def _read(self, index: int) -> np.ndarray:
        return self._images[index]


def track_whole(
    video: Video, targets: list[dict[int, Iterable[float]]], setup: Setup | None = None
) -> list[Trajectory]:
    """Track as `swarmtrack track` does. A target is its boxes by frame."""
    facts = VideoFacts(width=video.width, height=video.height)
    project = Project(video.path, facts, video.times_s, setup=setup or Setup())
    for keyframes in targets:
        target_id = edits.add_target(project)
        for frame, box in keyframes.items():
            edits.set_keyframe(project, target_id, frame, Box(*box))
    exhaust(run_legs(video, project, plan_all(project)))
    return [track.trajectory for track in project.tracks()]


def command_cost(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of a `swarmtrack` command. Linux only."""
    started = time.perf_counter()
    process = subprocess.Popen([*SWARMTRACK, *map(str, arguments)], stdout=subprocess.DEVNULL)
    # Not getrusage: a child's figure there starts from its parent's.
    peak = 0
    while process.poll() is None:
        for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
            peak = int(line.split()[1]) if line.startswith("VmHWM") else peak
        time.sleep(0.02)
    if process.returncode:
        sys.exit(f"swarmtrack {arguments[0]} failed")
    return time.perf_counter() - started, peak / 1000


def demo_at(height: int) -> tuple[Iterable[np.ndarray], Box]:
    """The demo's frames, enlarged and given a camera's grain, and its first box at that size."""
    rng, zoom = np.random.default_rng(0), height / 360
    size = round(640 * zoom), height
    grains = [rng.integers(7, size=(height, size[0], 3), dtype=np.uint8) for _ in range(5)]
    frames = (
        cv2.add(cv2.resize(f.image, size), grains[f.index % 5]) for f in open_video(DEMO_VIDEO)
    )
    return frames, Box(*(read_truth(DEMO_TRUTH)[0] * zoom).tolist())


def write_demo(path: Path, height: int, count: int) -> Box:
    """The demo's first three seconds, played to and fro for `count` frames, in GOPs of 250."""
    frames, box = demo_at(height)
    images = list(islice(frames, 90))
    with write_video(path, images[0].shape[1::-1], 30, crf=23) as add:
        for index, image in zip(range(count), cycle(images + images[::-1])):
            add(image, index / 30)
    return box
