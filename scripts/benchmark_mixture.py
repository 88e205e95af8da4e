"""The mixture tracker's accuracy and calibration on the clips set aside: benchmark_mixture.py FOLDER

Each video is followed for at most 500 frames, so the scores are not those of benchmark_accuracy.py.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmark_cutaway import shares, show
from edited_clips import KINDS, Clip
from mixture_trials import LOOK_ALIKES, ONE_BOXED, Followed, follow, plan_trials
from suites import FACES
from tracker.evaluation.scores import mean_score, score
from tracker.parallel.workers import open_workers
from tracker.tracking.boxes import iou
from tracker.tracking.estimate import Status

_ON_TARGET_IOU = 0.15
_BINS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.97, 1.001)


def show_kind(kind: str, clips: list[list[Followed]]) -> None:
    title = f"{kind} ({len(clips)})"
    if kind in KINDS:
        figures = [
            shares(
                Clip([], each.truth, each.cuts),
                each.boxes,
                np.array(each.statuses) == Status.TRACKED,
            )
            for (each,) in clips
        ]
        show(title, np.mean(figures, axis=0))
    elif kind in (LOOK_ALIKES, ONE_BOXED):
        right = [all(iou(each.boxes[-1], each.truth[-1]) > 0.5 for each in clip) for clip in clips]
        print(f"{title:40}   end right {np.mean(right):.1%}")
    else:
        mean = mean_score([score(each.boxes, each.truth, each.statuses) for (each,) in clips])
        wrong = f"sure but wrong {mean.sure_but_wrong:.1%}"
        print(
            f"{title:40}   AUC {mean.auc:.3f}   F {mean.f_score:.3f}   hits {mean.hits:.3f}   {wrong}"
        )


def show_calibration(targets: list[Followed]) -> None:
    """A confidence of p is calibrated if the likeliest hypothesis is then the target p of the time."""
    confidences = np.concatenate([each.confidences for each in targets])
    is_right = np.concatenate([each.first_overlaps for each in targets]) > _ON_TARGET_IOU
    for low, high in pairwise(_BINS):
        if (chosen := (confidences >= low) & (confidences < high)).any():
            said, right = confidences[chosen].mean(), is_right[chosen].mean()
            print(f"confidence {said:.3f}: on the target {right:.3f} of {chosen.sum():,} frames")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tracker", default="pf-de")
    parser.add_argument("--preset", default="robust")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--kind", action="append", help="only clips of this kind")
    parser.add_argument("--tuning", action="store_true", help="the clips that are not set aside")
    parser.add_argument("--forget", action="store_true", help="throw the particles away each frame")
    options = parser.parse_args()
    planned = plan_trials(options.folder, set_aside=not options.tuning)
    trials = [each for each in planned if not options.kind or each.kind in options.kind]
    arguments = {"name": options.tracker, "preset": options.preset, "seed": options.seed}
    with open_workers(os.cpu_count() or 1) as workers:
        results = list(workers.run(follow, [(each, arguments, options.forget) for each in trials]))
    kinds: dict[str, list[list[Followed]]] = {}
    for trial, targets in zip(trials, results, strict=True):
        kinds.setdefault(trial.kind, []).append(targets)
        if trial.kind == "everyday" and trial.name in FACES:
            kinds.setdefault("its faces", []).append(targets)
    for kind, clips in kinds.items():
        show_kind(kind, clips)
    show_calibration([target for targets in results for target in targets])


if __name__ == "__main__":
    main()
