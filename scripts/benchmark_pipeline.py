"""Whole runs on generated video: four trackers on 1080p, backwards, long clips, and two jobs.

Given the folder of an annotated 720p rally, it measures that alone.
"""

import sys
import tempfile
from pathlib import Path

from measuring import command_cost, exhaust, finish, report, seconds, track_whole, write_demo
from tracker import open_video
from tracker.evaluation.sequences import find_sequences
from tracker.project.parts import Setup
from tracker.tracking.boxes import Box
from tracker.tracking.registry import CHAPTER_TRACKERS
from tracker.tracking.warmup import compile_kernels

FRAMES = 541  # ends where it began, so that one box serves both directions


def track(path: Path, box: Box, frame: int, setup: Setup) -> None:
    with open_video(path) as video:
        track_whole(video, [{frame: box}], setup)


def track_command(path: Path, box: Box, *flags: str) -> tuple[float, float]:
    text = ",".join(map(str, box))
    return command_cost("track", path, "--box", text, "--out", path.with_suffix(".csv"), *flags)


def full_hd(path: Path) -> None:
    box = write_demo(path, 1080, FRAMES)
    decoding = seconds(lambda: exhaust(open_video(path)), 2)
    four = seconds(lambda: track(path, box, 0, Setup(trackers=CHAPTER_TRACKERS, preset="fast")), 2)
    print(f"{FRAMES} frames of 1080p: decoding {decoding:.1f} s, with four trackers {four:.1f} s")
    report("Four fast trackers on 1080p over decoding alone", four / decoding, most=3)
    flags = [part for name in CHAPTER_TRACKERS for part in ("--tracker", name)]
    report("Four robust trackers' peak memory, MB", track_command(path, box, *flags)[1], most=700)
    forwards = seconds(lambda: track(path, box, 0, Setup(preset="fast")))
    backwards = seconds(
        lambda: track(path, box, FRAMES - 1, Setup(preset="fast", direction="backwards"))
    )
    report("Backwards over forwards, 1080p in GOPs of 250", backwards / forwards, most=3)


def long_clips(path: Path) -> None:
    short, long = (track_command(path, write_demo(path, 360, count)) for count in (1000, 10_000))
    report("Time at ten times the frames", long[0] / short[0], most=11)
    report("Memory at ten times the frames", long[1] / short[1], most=1.2)


def rally(folder: Path) -> None:
    (sequence,) = find_sequences(folder)
    truth = sequence.truth()
    start = sequence.start(truth)
    frames = range(start, len(truth))
    decoding = seconds(lambda: exhaust(open_video(sequence.video).frames(frames)), 2)
    tracking = seconds(lambda: track(sequence.video, Box(*truth[start]), start, Setup()), 2)
    report("A rally over decoding alone", tracking / decoding, most=6)


def two_jobs() -> None:
    work = "simulate", "growth", "--method", "pf-pso-full", "--runs", 8000, "--jobs"
    report(
        "Two jobs' speed over one's",
        command_cost(*work, 1)[0] / command_cost(*work, 2)[0],
        least=1.7,
    )


if __name__ == "__main__":
    compile_kernels()
    if sys.argv[1:]:
        rally(Path(sys.argv[1]))
        finish()
    with tempfile.TemporaryDirectory() as folder:
        full_hd(Path(folder) / "hd.mp4")
        long_clips(Path(folder) / "long.mp4")
    two_jobs()
    finish()
