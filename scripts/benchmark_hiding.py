"""How often a face shows after `faces --blur-out`, and what that costs: benchmark_hiding.py FOLDER

FOLDER holds the suites, named as in suites.py. Each face video that is set aside is hidden by each
command, with no box given, and the written video is judged. With --deface, that program is run too.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np

from measuring import finish, report
from suites import FACES, FOLDERS, SET_ASIDE
from tracker import open_video
from tracker.base.arrays import Array, Image
from tracker.evaluation.sequences import Sequence, find_sequences
from tracker.tracking.boxes import Box

SHOWS_ABOVE = 0.4  # the share of the fine detail in its true box that survives
OURS = [sys.executable, "-m", "tracker", "faces"]


def cpu_seconds(*command: str | Path) -> float:
    before = os.times()
    subprocess.run(command, capture_output=True, check=False)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def detail(image: Image, box: Box) -> Array:
    x, y, width, height = box.within(*image.shape[1::-1]).rounded()
    grey = cv2.cvtColor(image[y : y + height, x : x + width], cv2.COLOR_BGR2GRAY).astype(float)
    return grey - cv2.GaussianBlur(grey, (0, 0), max(min(width, height) / 16, 1))


def showing(sequence: Sequence, hidden: Path) -> list[bool]:
    """For each frame with a true box. If nothing was written, nothing was hidden."""
    truth, shows = sequence.truth(), []
    with (
        open_video(sequence.video) as bare,
        open_video(hidden if hidden.exists() else bare.path) as out,
    ):
        frames = sequence.frames(len(bare), len(truth))
        for box, before, after in zip(truth, bare.frames(frames), out.frames(frames), strict=True):
            if not np.isnan(box[0]):
                image = cv2.resize(after.image, (bare.width, bare.height))  # deface rounds sides up
                was, left = detail(before.image, Box(*box)), detail(image, Box(*box))
                shows.append(np.vdot(was, left) > SHOWS_ABOVE * np.vdot(was, was))
    return shows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tuning", action="store_true", help="the videos that are not set aside")
    parser.add_argument("--deface", metavar="COMMAND", help="deface, installed apart")
    parser.add_argument("--cascade", action="store_true", help="also measure that finder")
    parser.add_argument("--timed", type=Path, metavar="VIDEO", help="a crowd to time them on")
    options = parser.parse_args()
    names = FACES - SET_ASIDE if options.tuning else FACES & SET_ASIDE
    everyday = find_sequences(options.folder / FOLDERS["everyday"])
    sequences = [each for each in everyday if each.name in names and each.video.is_file()]
    commands = {"Swarmtrack": [*OURS, "--blur-out"]}
    if options.cascade:
        commands["The cascade"] = [*OURS, "--finder", "cascade", "--blur-out"]
    if options.deface:
        commands["deface"] = [options.deface, "-o"]
    times_s = {}
    for name, command in commands.items():
        with tempfile.TemporaryDirectory() as folder:
            shows = {}
            for each in sequences:
                cpu_seconds(*command, out := Path(folder, f"{each.name}.mp4"), each.video)
                shows[each.name] = showing(each, out)
            print(name, *(f"{video} {np.mean(each):.1%}" for video, each in shows.items()))
            pooled = np.concatenate(list(shows.values()))
            most = 0.015 if name == "Swarmtrack" else 1
            report(
                f"  The share of {len(pooled)} frames on which it shows", pooled.mean(), most=most
            )
            if options.timed:
                times_s[name] = cpu_seconds(*command, Path(folder, "timed.mp4"), options.timed)
                print(f"  {times_s[name]:.1f} s of CPU time on {options.timed.name}", flush=True)
    if "deface" in times_s:
        report("Our CPU time over deface's", times_s["Swarmtrack"] / times_s["deface"], most=0.25)
    finish()


if __name__ == "__main__":
    main()
