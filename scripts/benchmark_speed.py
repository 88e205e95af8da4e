"""CPU time in `update`, on one thread: beside a release's with --release, or else beside CSRT's."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

import tracker
from measuring import demo_at, finish, report
from timing_updates import update_seconds
from tracker.base.assets import DEMO_VIDEO
from tracker.evaluation.sequences import Sequence, find_sequences

OVER_RELEASE = {"robust": 1.5, "fast": 1.5}  # the least frame rate
OVER_CSRT = {"robust": 3, "fast": 15, "classic": 25}
Timer = Callable[[Sequence], float]


@contextmanager
def version_in(folder: Path, frames: int) -> Iterator[Callable[[list[str], Sequence], float]]:
    """Times a tracker of that folder's package, in a process of its own."""
    command = [sys.executable, str(Path(__file__).with_name("timing_updates.py"))]
    environment = os.environ | {"PYTHONPATH": str(folder.resolve())}
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, text=True) as process:

        def seconds(options: list[str], sequence: Sequence) -> float:
            assert process.stdin and process.stdout
            request = [str(sequence.video), frames, sequence.truth()[0].tolist(), options]
            print(json.dumps(request), file=process.stdin, flush=True)
            return float(process.stdout.readline() or sys.exit(f"{folder} failed on {request}"))

        yield seconds


def mean_seconds(timers: dict[str, Timer], sequences: list[Sequence]) -> dict[str, float]:
    """They take turns on each sequence, so that a busy spell of the machine slows all alike."""

    def show(name: str, seconds: list[float]) -> None:
        parts = (f"{key} {1000 * each:5.2f} ms" for key, each in zip(timers, seconds, strict=True))
        print(f"{name:18}", *parts, sep="  ", flush=True)

    times = []
    for sequence in sequences:
        times.append([timer(sequence) for timer in timers.values()])
        show(sequence.name, times[-1])
    means = np.mean(times, axis=0).tolist()
    show("Mean", means)
    return dict(zip(timers, means, strict=True))


def by_frame_size() -> None:
    times = []
    for height in (480, 2160):
        frames, box = demo_at(height)
        images = list(islice(frames, 60))
        times.append(min(update_seconds(["pf-de", "robust"], images, box) for _ in range(3)))
    report("Robust update at 4K over 480p", times[1] / times[0], most=2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[DEMO_VIDEO.parent])
    parser.add_argument("--release", type=Path, help="the folder that holds its `tracker`")
    parser.add_argument("--frames", type=int, default=100, help="of each sequence")
    flags = parser.parse_args()
    if flags.release and not (flags.release / "tracker").is_dir():
        parser.error(f"{flags.release} has no folder `tracker`; give a checkout of the release.")
    sequences = [each for folder in flags.folders for each in find_sequences(folder)]

    with version_in(Path(tracker.__file__).parents[1], flags.frames) as ours:
        if flags.release:
            timers: dict[str, Timer] = {}
            with version_in(flags.release, flags.frames) as theirs:
                for name in OVER_RELEASE:
                    timers[name] = partial(ours, ["pf-de", name])
                    timers[f"released {name}"] = partial(theirs, ["pf-de", name])
                means = mean_seconds(timers, sequences)
            for name, least in OVER_RELEASE.items():
                ratio = means[f"released {name}"] / means[name]
                report(f"The {name} preset's frame rate over the release's", ratio, least)
        else:
            timers = {name: partial(ours, ["pf-de", name]) for name in OVER_CSRT}
            means = mean_seconds(timers | {"csrt": partial(ours, ["csrt"])}, sequences)
            for name, least in OVER_CSRT.items():
                ratio = means["csrt"] / means[name]
                report(f"The {name} preset's frame rate over CSRT's", ratio, least)
            by_frame_size()
    finish()


if __name__ == "__main__":
    main()
