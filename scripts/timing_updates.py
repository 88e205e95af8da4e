"""Timing `update` for benchmark_speed.py, in whichever version of `tracker` is on the path.

Each line of input is [video, frames, box, options] in JSON, and is answered with seconds a frame.
It uses the public interface alone, so that it runs on any release.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
import sys
import time
from collections.abc import Sequence
from itertools import islice

import cv2
import numpy as np

from tracker import create_tracker, open_video


def update_seconds(options: Sequence[str], images: list[np.ndarray], box: Sequence[float]) -> float:
    """CPU time on one thread."""
    cv2.setNumThreads(1)
    tracker = create_tracker(*options)
    tracker.init(images[0], box)
    started = time.thread_time()
    for image in images[1:]:
        tracker.update(image)
    return (time.thread_time() - started) / (len(images) - 1)


if __name__ == "__main__":
    for line in sys.stdin:
        path, frames, box, options = json.loads(line)
        with open_video(path) as video:
            images = [frame.image for frame in islice(video, frames)]
        # The first try may compile, and noise only ever adds time.
        print(min(update_seconds(options, images, box) for _ in range(2)), flush=True)
