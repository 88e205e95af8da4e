"""Identical targets in generated scenes: benchmark_identities.py [--scenes N] [--first SEED].

A scene is right if every target ends on its own copy. It is run once with all its targets boxed, and
once with only the one that passes behind the others. No constant was chosen on seeds 100 to 159.
"""

import argparse
import os
from pathlib import Path

import cv2
import numpy as np

from look_alikes import FRAMES, make_scene
from measuring import Pictures, finish, report, track_whole
from tracker.parallel.workers import open_workers
from tracker.tracking.boxes import iou
from tracker.tracking.estimate import Status


def outcome(seed: int, all_boxed: bool) -> tuple[bool, bool]:
    """Whether the scene ends right, and whether each wrong target was ever in doubt or lost."""
    cv2.setNumThreads(1)
    scene = make_scene(seed)
    paths = scene.boxes if all_boxed else scene.boxes[:1]
    video = Pictures(Path("scene"), [scene.image(frame) for frame in range(FRAMES)])
    trajectories = track_whole(video, [{0: path[0]} for path in paths])
    pairs = zip(trajectories, paths, strict=True)
    wrong = [each for each, path in pairs if not iou(each.boxes[-1], path[-1]) > 0.5]
    return not wrong, all(not each.has_status(Status.TRACKED)[1:].all() for each in wrong)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenes", type=int, default=60)
    parser.add_argument("--first", type=int, default=100)
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.scenes)
    with open_workers(os.cpu_count() or 1) as workers:
        for all_boxed, least in (True, 0.96), (False, 0):
            right, warned = np.transpose(
                list(workers.run(outcome, [(s, all_boxed) for s in seeds]))
            )
            name = "all boxed" if all_boxed else "one boxed"
            print(f"Wrong, {name}: {np.array(seeds)[~right]}; without a warning: {sum(~warned)}")
            report(f"Scenes that end right, {name}", right.mean(), least)
    finish()


if __name__ == "__main__":
    main()
