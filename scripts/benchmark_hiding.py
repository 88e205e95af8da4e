"""How often --blur-out leaves a face showing: benchmark_hiding.py FOLDER [--tuning]

FOLDER holds the suites, named as in suites.py. Each face video that is set aside is tracked from its
first true box, and then scanned with each finder. Nothing is corrected. It takes about five minutes.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from measuring import exhaust, finish, report
from suites import FACES, FOLDERS, SET_ASIDE
from tracker import open_video
from tracker.base.arrays import Array
from tracker.evaluation.sequences import Sequence, find_sequences
from tracker.networks.store import model_file
from tracker.project import edits
from tracker.project.parts import Setup
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.project.running import run_legs
from tracker.project.trajectory import has_box
from tracker.redaction.covers import Covers
from tracker.redaction.finding import Finder
from tracker.redaction.gaps import uncovered
from tracker.redaction.painting import covered_share
from tracker.redaction.scanning import FaceScan
from tracker.tracking.boxes import Box
from tracker.tracking.warmup import compile_kernels
from tracker.video.source import Video

HIDDEN_SHARE = 0.9  # a face counts as showing unless this much of its true box is covered


def measure(sequence: Sequence, finder: Finder | None) -> tuple[Array, Array]:
    """Masks (2, frames): where the face shows, and where a gap is listed. Also two CPU times.

    Those are the scan's, and CSRT's on the same faces. Without a finder, the face is boxed.
    """
    truth = sequence.truth()
    with open_video(sequence.video) as video:
        frames = np.array(sequence.frames(len(video), len(truth)))
        project = Project.of(video)
        project.setup = Setup(range=frames[[0, -1]].tolist())
        started = time.process_time()
        if finder:
            exhaust(FaceScan(video, project, finder).steps())
        else:
            edits.set_keyframe(project, edits.add_target(project), int(frames[0]), Box(*truth[0]))
            exhaust(run_legs(video, project, plan_all(project)))
        seconds = time.process_time() - started, csrt_seconds(video, project) if finder else 0.0
    covers, size = Covers(project), (video.width, video.height)
    shares = [
        covered_share(Box(*box), covers.on(n), size) for n, box in zip(frames, truth, strict=True)
    ]
    listed = np.zeros(project.frame_count, bool)
    for gap in uncovered(project):
        listed[gap.span.frames] = True
    return np.array([np.less(shares, HIDDEN_SHARE), listed[frames]]), np.array(seconds)


def csrt_seconds(video: Video, scanned: Project) -> float:
    """To follow each of its faces from the first box that it has to the last."""
    project = Project.of(video)
    project.setup = Setup(trackers=("csrt",))
    for _, _, trajectory in scanned.tracks():
        boxed = trajectory.frames[has_box(trajectory.held)].tolist()
        target_id = edits.add_target(project)
        edits.set_keyframe(project, target_id, boxed[0], Box(*trajectory.row(boxed[0])["box"]))
        edits.change_target(project, target_id, lifetime=(boxed[0], boxed[-1]))
    started = time.process_time()
    exhaust(run_legs(video, project, plan_all(project)) if project.targets else [])
    return time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tuning", action="store_true", help="the videos that are not set aside")
    options = parser.parse_args()
    names = FACES - SET_ASIDE if options.tuning else FACES & SET_ASIDE
    sequences = find_sequences(options.folder / FOLDERS["everyday"])
    compile_kernels()
    ways = {"Boxed": None, "YuNet": Finder(model_file("faces")), "Cascade": Finder(None)}
    for way, finder in ways.items():
        masks, times = zip(*(measure(s, finder) for s in sequences if s.name in names), strict=True)
        shows, listed = np.hstack(masks)
        print(
            f"{way}: the face is covered on {1 - shows.mean():.1%} of {len(shows)} frames. "
            f"{listed.sum()} are listed, and it shows on {(shows & ~listed).sum()} others."
        )
        print("  By video:", *(f"{1 - each[0].mean():.0%}" for each in masks), flush=True)
        if finder:
            scan_s, csrt_s = np.sum(times, axis=0)
            report("  The scan's time over CSRT's on the same faces", scan_s / csrt_s, most=1)
    finish()


if __name__ == "__main__":
    main()
