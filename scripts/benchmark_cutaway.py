"""Losing a target and finding it again, on clips that edited_clips.py makes from the suite FOLDER.

- Sure but wrong: of the frames from the first cut or cover on, those `tracked` with an IoU below 0.1.
- Regained: of the frames after the target's return, those with an IoU above 0.5, whatever their status.
- Absent, not tracked: of the frames without the target, those that are `uncertain` or `lost`.
"""

import argparse
import os
from pathlib import Path

import cv2
import numpy as np

from edited_clips import COVERED, FACES_CUT, KINDS, Clip, Recipe, plan_clips
from measuring import Pictures, finish, report, track_whole
from tracker.base.arrays import Array
from tracker.evaluation.scores import WRONG_IOU
from tracker.evaluation.sequences import find_sequences
from tracker.parallel.workers import open_workers
from tracker.project.parts import Setup
from tracker.project.trajectory import with_status
from tracker.tracking.boxes import iou
from tracker.tracking.estimate import Status

FIGURES = WRONG, REGAINED, DOUBTED = "sure but wrong", "regained", "absent, not tracked"
GATES = [
    (FACES_CUT, WRONG, {"most": 0.01}),
    (FACES_CUT, REGAINED, {"least": 0.7}),
    (COVERED, DOUBTED, {"least": 0.9}),
]


def shares(clip: Clip, boxes: Array, tracked: Array) -> tuple[float, float, float]:
    """The FIGURES, from a tracker's boxes (frames, 4) and its mask of the `tracked` frames."""
    overlap = np.nan_to_num(iou(boxes, clip.truth))
    visible = ~np.isnan(clip.truth[:, 0])
    absent = np.flatnonzero(~visible)
    gone, back = (clip.cuts[0], clip.cuts[-1]) if clip.cuts else (absent[0], absent[-1] + 1)
    return (
        (tracked & (overlap < WRONG_IOU))[gone:].mean(),
        (overlap[back:] > 0.5)[visible[back:]].mean(),
        (~tracked)[gone:back].mean(),
    )


def measure(recipe: Recipe, setups: list[Setup]) -> Array:
    """The FIGURES of one clip, as the mean over the setups."""
    cv2.setNumThreads(1)
    clip = recipe.build()
    found = []
    for setup in setups:
        video = Pictures(recipe.target.video, clip.images)
        rows = track_whole(video, [{0: clip.truth[0]}], setup)[0].rows
        found.append(shares(clip, rows["box"], with_status(rows, Status.TRACKED)))
    return np.mean(found, axis=0)


def show(title: str, figures: Array) -> None:
    cells = (f"{name} {share:6.1%}" for name, share in zip(FIGURES, figures, strict=True))
    print(f"{title:40}", *cells, sep="   ")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--tracker", default="pf-de")
    parser.add_argument("--preset", default="robust")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--kind", choices=KINDS, action="append", help="only clips of this kind")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="only clips of these targets")
    parser.add_argument("--workers", type=int, default=os.cpu_count() or 1)
    options = parser.parse_args()
    recipes = [
        recipe
        for recipe in plan_clips(find_sequences(options.folder))
        if recipe.kind in (options.kind or KINDS)
        and (not options.only or recipe.target.name in options.only)
    ]
    if not recipes:
        parser.error("no such clip can be made from this folder")
    setups = [
        Setup(trackers=(options.tracker,), preset=options.preset, seed=seed)
        for seed in range(options.seeds)
    ]
    with open_workers(options.workers) as workers:
        results = np.array(list(workers.run(measure, [(recipe, setups) for recipe in recipes])))
    for recipe, figures in zip(recipes, results, strict=True):
        show(f"{recipe.kind}: {recipe.name}", figures)
    kinds = np.array([recipe.kind for recipe in recipes])
    set_aside = np.array([recipe.set_aside for recipe in recipes])
    for kind in KINDS:
        for part, chosen in ("set aside", (kinds == kind) & set_aside), ("all", kinds == kind):
            if chosen.any():
                means = results[chosen].mean(axis=0)
                show(f"{kind}, {part} ({chosen.sum()})", means)
                for gated, figure, gate in GATES:
                    if gated == kind:
                        report(f"    {figure}", means[FIGURES.index(figure)], **gate)
    finish()


if __name__ == "__main__":
    main()
