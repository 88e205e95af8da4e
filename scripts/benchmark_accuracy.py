"""The tables of docs/accuracy.md: benchmark_accuracy.py FOLDER [ROW]...

FOLDER holds the suites, named as in suites.py. A row is a name in ROWS; the default is all of them,
which takes over an hour on two cores.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np

from suites import FACES, FOLDERS, SET_ASIDE
from tracker.evaluation.passes import Pass, run_pass
from tracker.evaluation.scores import mean_score
from tracker.evaluation.sequences import find_sequences
from tracker.parallel.workers import open_workers
from tracker.tracking.estimate import Status
from tracker.tracking.registry import BASELINES, TrackerSpec

ROWS = {
    "robust": TrackerSpec(),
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
CORRECTED = ("robust", "fast", "csrt")  # the rows whose corrections are counted


def describe(name: str, passes: list[Pass]) -> str:
    """One line for one group of sequences."""
    score = mean_score([each.score for each in passes])
    seeds = {each.spec.seed for each in passes}
    by_seed = [mean_score([p.score for p in passes if p.spec.seed == seed]).auc for seed in seeds]
    milliseconds = 1000 * np.mean([each.seconds / max(1, each.updates) for each in passes])
    line = (
        f"{name:20} AUC {score.auc:.3f} (range {np.ptp(by_seed):.3f})  F {score.f_score:.3f}  "
        f"hits {score.hits:.3f}  sure but wrong {score.sure_but_wrong:.1%}  "
        f"wrongly lost {score.wrongly_lost:.1%}  {milliseconds:.1f} ms  "
        f"corrections {score.corrections:.2f}"
    )
    frames = sum(count.frames for count in score.statuses.values())
    for status in (Status.TRACKED, Status.UNCERTAIN):
        count = score.statuses[status]
        if count.frames:
            line += f"  {status} {count.frames / frames:.1%}"
            line += f" (right {count.right / count.frames:.1%}"
            line += f", wrong {count.wrong / count.frames:.1%})"
    return line


def print_group(name: str, passes: list[Pass]) -> None:
    parts = {
        "set aside": [each for each in passes if each.sequence in SET_ASIDE],
        "tuned on": [each for each in passes if each.sequence not in SET_ASIDE],
        "all": passes,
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
    options = parser.parse_args()
    with open_workers(os.cpu_count() or 1) as workers:
        for row in options.rows:
            print(row)
            spec = ROWS[row]
            seeds = range(1 if spec.name in BASELINES else options.seeds)
            for suite in options.suite or ["everyday", "shape"]:
                sequences = find_sequences(options.folder / FOLDERS[suite])
                work = [
                    (each, replace(spec, seed=seed), row in CORRECTED)
                    for seed in seeds
                    for each in sequences
                ]
                passes = list(workers.run(run_pass, work))
                print_group(suite, passes)
                if options.each:
                    for sequence in sequences:
                        own = [each for each in passes if each.sequence == sequence.name]
                        print("   ", describe(sequence.name, own))
                print_group("faces", [each for each in passes if each.sequence in FACES])


if __name__ == "__main__":
    main()
