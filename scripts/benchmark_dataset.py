"""The time of exporting a data set, over FFmpeg's for the pictures alone. `ffmpeg` must be installed."""

import subprocess
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

import cv2

from measuring import exhaust, finish, report, seconds
from tracker import open_video
from tracker.base.assets import DEMO_VIDEO
from tracker.formats.dataset import DatasetOptions, export_dataset
from tracker.formats.masks import export_masks
from tracker.project import edits
from tracker.project.packed_outlines import packed
from tracker.project.project import Project
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline
from tracker.video.writer import write_video

FRAMES = 8000
SIZE = 320, 240  # small, so that the cost of each file shows


def make_video(path: Path, frames: int) -> Path:
    with open_video(DEMO_VIDEO) as demo:
        images = [cv2.resize(frame.image, SIZE) for frame in demo]
    with write_video(path, SIZE, 30) as add:
        for frame in range(frames):
            add(images[frame % len(images)], frame / 30)
    return path


def export(path: Path, kind: str) -> None:
    with open_video(path) as video:
        project, last = Project.of(video), len(video) - 1
        target = edits.add_target(project)
        edits.set_keyframe(project, target, 0, Box(20, 20, 60, 60))
        edits.set_keyframe(project, target, last, Box(200, 100, 60, 60))
        edits.mark(project, target, 0, last, "interpolated")
        folder = Path(mkdtemp(dir=path.parent))
        if kind != "masks":
            exhaust(export_dataset(video, project, folder, DatasetOptions(format=kind)))
            return
        box = Box(0, 0, 10, 10)
        project.outlines.append(packed(Outline((box.corners(),), SIZE), box))
        (trajectory,) = project.trajectories.values()
        rows = trajectory.held.copy()
        rows["outline"][::2] = 0  # the frames between borrow theirs
        trajectory.put(trajectory.frames, rows)
        exhaust(export_masks(project, folder))


def ffmpeg(path: Path) -> None:
    pictures = Path(mkdtemp(dir=path.parent), "%06d.jpg")
    subprocess.run(["ffmpeg", "-v", "error", "-i", path, "-q:v", "2", pictures], check=True)


def main() -> None:
    with TemporaryDirectory() as folder:
        short = make_video(Path(folder, "short.mp4"), FRAMES // 10)
        long = make_video(Path(folder, "long.mp4"), FRAMES)
        for kind in ("coco", "yolo", "masks"):
            short_s = seconds(partial(export, short, kind), repeats=2)
            long_s = seconds(partial(export, long, kind), repeats=2)
            report(f"{kind}, at ten times the frames", long_s / short_s, most=12)
            if kind != "masks":
                ratio = long_s / seconds(partial(ffmpeg, long), repeats=2)
                report(f"{kind}, {FRAMES:,} frames in {long_s:.1f} s, over FFmpeg", ratio, most=5)
    finish()


if __name__ == "__main__":
    main()
