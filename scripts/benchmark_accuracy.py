"""Whole videos from their first box, by tracker, cue and seed: benchmark_accuracy.py FOLDER [ROW]...

FOLDER holds the suites, named as in suites.py. A row is a name in ROWS; the default is all of them,
which takes several hours on two cores.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from suites import FACES, FOLDERS, SET_ASIDE
from tracker import open_video
from tracker.evaluation.passes import Attempt, Pass
from tracker.evaluation.scores import mean_score, score
from tracker.evaluation.sequences import Sequence, find_sequences
from tracker.evaluation.traces import fill
from tracker.parallel.workers import open_workers
from tracker.tracking.estimate import Estimate, Status
from tracker.tracking.outlines import Outline
from tracker.tracking.registry import BASELINES, TrackerSpec

ROWS = {
    "robust": TrackerSpec(),
    "precise": TrackerSpec(preset="precise"),
    "fast": TrackerSpec(preset="fast"),
    "csrt": TrackerSpec("csrt"),
    "pf": TrackerSpec("pf"),
    "pf-pso": TrackerSpec("pf-pso"),
    "pf-psodv": TrackerSpec("pf-psodv"),
    "no-gradients": TrackerSpec(settings={"gradient_weight": 0}),
    "no-colour": TrackerSpec(settings={"colour_weight": 0}),
    "no-flow": TrackerSpec(settings={"flow_weight": 0}),
    "no-learned": TrackerSpec(settings={"learned_weight": 0}),
    "no-outline": TrackerSpec(settings={"outline_weight": 0}),
}


class Result(NamedTuple):
    """Of one tracker, with one seed, on one sequence."""

    whole: Pass  # as `track` gives it
    live_auc: float  # of what `update` said at the time, without hindsight
    mask_iou: float  # NaN unless both the tracker and the sequence have masks


class Outlined(Attempt):
    """It keeps the outlines too, by row."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.outlines: dict[int, Outline | None] = {}

    def _put(self, row: int, estimate: Estimate) -> None:
        super()._put(row, estimate)
        self.outlines[row] = estimate.outline

    def mask_iou(self, path: Path) -> float:
        """The mean over all frames. Two empty masks score 1."""
        if not (path.exists() and any(self.outlines.values())):
            return np.nan
        overlaps = []
        for outline, true in zip(self.outlines.values(), np.load(path)["masks"], strict=True):
            mask = outline.mask() if outline else np.zeros_like(true)
            either = (mask | true).sum()
            overlaps.append((mask & true).sum() / either if either else 1.0)
        return float(np.mean(overlaps))


def run_pass(sequence: Sequence, spec: TrackerSpec) -> Result:
    annotated = sequence.truth()
    start = sequence.start(annotated)
    truth = annotated[start:]
    live = truth.copy()
    with open_video(sequence.video) as video:
        attempt = Outlined(spec, sequence.frames(len(video), len(annotated))[start:], truth)
        for _ in fill(video, [attempt]):
            live[attempt.done - 1] = attempt.boxes[attempt.done - 1]
    revised = score(attempt.boxes, truth, attempt.statuses)
    whole = Pass(sequence.name, spec, revised, len(attempt.seconds), sum(attempt.seconds), [])
    masks = sequence.video.with_name("masks.npz")
    return Result(whole, score(live, truth, attempt.statuses).auc, attempt.mask_iou(masks))


def describe(name: str, results: list[Result]) -> str:
    """One line for one group of sequences."""
    passes, live, masks = zip(*results, strict=True)
    mean = mean_score([each.score for each in passes])
    seeds = {each.spec.seed for each in passes}
    by_seed = [mean_score([p.score for p in passes if p.spec.seed == seed]).auc for seed in seeds]
    milliseconds = 1000 * np.mean([each.seconds / max(1, each.updates) for each in passes])
    line = (
        f"{name:20} AUC {mean.auc:.3f} (range {np.ptp(by_seed):.3f})  F {mean.f_score:.3f}  "
        f"hits {mean.hits:.3f}  sure but wrong {mean.sure_but_wrong:.1%}  "
        f"wrongly lost {mean.wrongly_lost:.1%}  {milliseconds:.1f} ms  "
        f"without hindsight {np.mean(live):.3f}"
    )
    if not np.isnan(masks).any():
        line += f"  mask IoU {np.mean(masks):.3f}"
    frames = sum(count.frames for count in mean.statuses.values())
    for status in (Status.TRACKED, Status.UNCERTAIN):
        count = mean.statuses[status]
        if count.frames:
            line += f"  {status} {count.frames / frames:.1%}"
            line += f" (right {count.right / count.frames:.1%}"
            line += f", wrong {count.wrong / count.frames:.1%})"
    return line


def print_group(name: str, results: list[Result]) -> None:
    parts = {
        "set aside": [each for each in results if each.whole.sequence in SET_ASIDE],
        "tuned on": [each for each in results if each.whole.sequence not in SET_ASIDE],
        "all": results,
    }
    for part, own in parts.items():
        if own:
            print(" ", describe(f"{name}, {part}", own), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("rows", nargs="*", default=list(ROWS))
    parser.add_argument("--suite", action="append", choices=FOLDERS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--each", action="store_true", help="Also print a line for each video.")
    parser.add_argument("--set-aside", action="store_true", help="Only those videos.")
    options = parser.parse_args()
    with open_workers(os.cpu_count() or 1) as workers:
        for row in options.rows:
            print(row)
            spec = ROWS[row]
            seeds = range(1 if spec.name in BASELINES else options.seeds)
            for suite in options.suite or ["everyday", "shape"]:
                sequences = find_sequences(options.folder / FOLDERS[suite])
                if options.set_aside:
                    sequences = [each for each in sequences if each.name in SET_ASIDE]
                work = [(each, replace(spec, seed=seed)) for seed in seeds for each in sequences]
                passes = list(workers.run(run_pass, work))
                print_group(suite, passes)
                if options.each:
                    for sequence in sequences:
                        own = [each for each in passes if each.whole.sequence == sequence.name]
                        print("   ", describe(sequence.name, own))
                print_group("faces", [each for each in passes if each.whole.sequence in FACES])


if __name__ == "__main__":
    main()
