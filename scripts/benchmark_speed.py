"""Time in `update` beside CSRT, on one thread: benchmark_speed.py [FOLDER OF SEQUENCES]."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
from itertools import islice
from pathlib import Path

import cv2
import numpy as np

from measuring import demo_at, finish, report, seconds
from tracker import create_tracker, open_video
from tracker.base.assets import DEMO_VIDEO
from tracker.evaluation.sequences import find_sequences
from tracker.tracking.warmup import compile_kernels

FRAMES = 100  # of each sequence
RIVALS = {
    "csrt": ("csrt",),
    "robust": ("pf-de", "robust"),
    "fast": ("pf-de", "fast"),
    "classic": ("pf-de", "classic"),
}
TARGETS = {"robust": 3, "fast": 15, "classic": 25}  # the frame rate over CSRT's


def update_seconds(options: tuple[str, ...], images: list[np.ndarray], box: np.ndarray) -> float:
    tracker = create_tracker(*options)
    tracker.init(images[0], box)
    return seconds(lambda: [tracker.update(image).box for image in images[1:]]) / (len(images) - 1)


def main() -> None:
    cv2.setNumThreads(1)
    compile_kernels()
    times = []
    for sequence in find_sequences(Path(sys.argv[1]) if sys.argv[1:] else DEMO_VIDEO.parent):
        images = [frame.image for frame in islice(open_video(sequence.video), FRAMES)]
        times.append(
            [update_seconds(each, images, sequence.truth()[0]) for each in RIVALS.values()]
        )
        print(
            f"{sequence.name:14}",
            *(f"{n} {1000 * t:6.2f} ms " for n, t in zip(RIVALS, times[-1], strict=True)),
        )
    means = dict(zip(RIVALS, np.mean(times, axis=0), strict=True))
    print("Mean:", ", ".join(f"{name} {1000 * mean:.2f} ms" for name, mean in means.items()))
    for name, target in TARGETS.items():
        report(f"The {name} preset's frame rate over CSRT's", means["csrt"] / means[name], target)

    by_height = []
    for height in (480, 2160):
        frames, box = demo_at(height)
        images = list(islice(frames, 60))
        by_height.append(
            min(update_seconds(RIVALS["robust"], images, np.array(box)) for _ in range(3))
        )
    report("Robust update at 4K over 480p", by_height[1] / by_height[0], most=2)
    finish()


if __name__ == "__main__":
    main()
