"""How well, and at what cost, the camera's motion is worked out.

A made-up camera films the first frames of the annotated videos under FOLDER, and the clips are
compressed. A ball's true pixels are carried into the scene, so that no tracker's error counts.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from measuring import Pictures, demo_at, finish, report, seconds, track_whole
from suites import SET_ASIDE
from tracker import open_video
from tracker.base.arrays import Array, Image
from tracker.evaluation.sequences import find_sequences
from tracker.measurement.steadying import transformed
from tracker.project.camera_path import CameraPath

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import filming
from clips import encode


class Trial(NamedTuple):
    """Lengths are in the picture's longer sides, and times in seconds."""

    sway: float = 0.0
    pan: float = 0.0  # in a second
    roll: float = 0.0  # radians, either way
    zoom: float = 0.0  # in a second
    focal: float | None = None
    size: tuple[int, int] = (640, 360)
    fps: int = 30
    frames: int = 36
    shutter: float = 0.0  # the share of a frame's time that it is open
    dress: Callable[[Image, int], Image] = lambda image, _: image

    def view(self, frame: float) -> Array:
        time, side = frame / self.fps, max(self.size)
        x = self.sway * (np.sin(5 * time) + 0.3 * np.sin(17 * time + 1))
        x += self.pan * (time - self.frames / self.fps / 2)
        y = self.sway * (np.sin(4 * time + 2) + 0.3 * np.sin(23 * time))
        roll, zoom = self.roll * np.sin(4 * time), np.exp(self.zoom * time)
        focal = self.focal and self.focal * side
        return np.asarray(filming.view(self.size, x * side, y * side, roll, zoom, focal))

    def images(self, backdrop: Image) -> Iterator[Image]:
        scale = 1.2 * max(np.divide(self.size, backdrop.shape[1::-1]))
        backdrop = cv2.resize(backdrop, None, fx=scale, fy=scale, interpolation=cv2.INTER_CUBIC)
        moments = np.linspace(-0.5, 0.5, 5) * self.shutter if self.shutter else [0]
        for frame in range(self.frames):
            shots = [filming.shot(backdrop, self.view(frame + at), self.size) for at in moments]
            image = np.mean(shots, axis=0, dtype=np.float32).astype(np.uint8)
            yield self.dress(image, frame)


def swaying_subject(image: Image, frame: int) -> Image:
    return np.asarray(filming.with_subject(image, 40 * np.sin(frame / 12) ** 3, frame / 4))


def flickering(image: Image, frame: int) -> Image:
    return cv2.convertScaleAbs(image, alpha=0.8 + 0.25 * np.sin(2.0 * frame))


STILL = {
    "flicker": Trial(dress=flickering),
    "a subject that fills half the picture": Trial(dress=swaying_subject),
}
MOVING = {
    "sway": Trial(0.01, roll=0.01),
    "pan, roll and zoom": Trial(0.01, 0.3, 0.08, 0.25),
    "turning": Trial(0.01, 0.4, 0.02, focal=0.8),
    "blur": Trial(0.015, 0.5, 0.02, focal=1.2, shutter=0.6),
    "a long pan": Trial(0.005, 0.7, 0.01, frames=90),
    "portrait": Trial(0.01, 0.2, 0.02, focal=0.9, size=(360, 640)),
    "240 frames a second": Trial(0.01, 0.3, 0.02, focal=0.9, fps=240, frames=120),
    "1080p": Trial(0.01, 0.3, 0.02, focal=0.9, size=(1920, 1080), frames=24),
    "bars, logo and clock": Trial(0.01, 0.2, dress=filming.with_overlays),
    "following a large subject": Trial(
        0.005, 0.2, dress=lambda image, _: filming.with_subject(image, 0, 0, 0.35)
    ),
}


def filmed(trial: Trial, backdrop: Image) -> CameraPath:
    with tempfile.TemporaryDirectory() as folder:
        images = list(filming.grainy(trial.images(backdrop)))
        clip = encode(Path(folder, "clip.mp4"), images, fps=trial.fps, options={"crf": "23"})
        with open_video(clip) as video:
            return filming.path_of((frame.image for frame in video), trial.size)


def errors(trial: Trial, path: CameraPath) -> tuple[float, float]:
    """Of g, and of a steady speed on its worst frame, as shares; NaN if any frame is untold."""
    frames = np.arange(trial.frames)
    time = np.linspace(-1, 1, trial.frames)
    true = np.linalg.inv(trial.view(0)) @ np.array([trial.view(frame) for frame in frames])
    found = path.between(frames, 0) @ np.linalg.inv(true)
    if np.isnan(found).any():
        return np.nan, np.nan
    # The ball keeps ahead of the camera, across half the picture.
    ends = transformed(true[[0, -1]], np.array([[0.25, 0.5], [0.75, 0.5]]) * trial.size)
    rolled = np.linspace(ends[0], ends[1], trial.frames)
    fall = 0.5 * min(trial.size)
    thrown = rolled + np.outer(time**2 - 0.5, (0, fall))
    gravity = np.polyfit(time, transformed(found, thrown)[:, 1], 2)[0] / fall
    step, seen = trial.fps // 15, transformed(found, rolled)  # a central difference at 30 a second
    speeds = np.linalg.norm(seen[step:] - seen[:-step], axis=1)
    return abs(gravity - 1), np.abs(speeds / np.linalg.norm(rolled[step] - rolled[0]) - 1).max()


def report_cost(height: int) -> None:
    demo, box = demo_at(height)
    stills = list(islice(demo, 60))
    trial = Trial(0.01, 0.05, 0.01, size=stills[0].shape[1::-1])
    views = [np.linalg.inv(trial.view(0)) @ trial.view(frame) for frame in range(len(stills))]
    centring = filming.shift(*-np.divide(trial.size, 2))
    images = [filming.shot(a, centring @ b, trial.size) for a, b in zip(stills, views, strict=True)]
    camera = seconds(lambda: filming.path_of(images, trial.size), repeats=3)
    tracking = seconds(lambda: track_whole(Pictures(Path("demo"), images), [{0: box}]), repeats=3)
    print(f"At {height}p a frame takes {1000 * camera / len(images):.2f} ms")
    report(f"The cost at {height}p over that of tracking one target", camera / tracking, most=1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tuning", action="store_true", help="use the videos not set aside")
    options = parser.parse_args()
    cv2.setNumThreads(1)
    backdrops = {}
    for sequence in find_sequences(options.folder):
        if (sequence.name in SET_ASIDE) != options.tuning:
            with open_video(sequence.video) as video:
                if video.width >= 640:  # a smaller one would be a blur
                    backdrops[sequence.name] = video[0].image
    for name, trial in STILL.items():
        moved = [
            key for key, each in backdrops.items() if not filming.is_still(filmed(trial, each))
        ]
        report(
            f"Still, with {name}: not exactly so, of {len(backdrops)} {moved}", len(moved), most=0
        )
    for name, trial in MOVING.items():
        found = np.array([errors(trial, filmed(trial, each)) for each in backdrops.values()])
        untold = [key for key, each in zip(backdrops, found, strict=True) if np.isnan(each[0])]
        gravity, speed = 100 * np.nanmax(found, axis=0)
        print(f"With {name}, of {len(backdrops)} clips, these have untold frames: {untold}")
        report("  The worst error in g, %", gravity, most=1)
        report("  The worst error in a steady speed, %", speed, most=5)
    for height in 360, 1080, 2160:
        report_cost(height)
    finish()


if __name__ == "__main__":
    main()
