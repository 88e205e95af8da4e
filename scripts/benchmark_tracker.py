"""The tables of docs/accuracy.md, for one preset: benchmark_tracker.py FOLDER [--release FOLDER]

FOLDER holds the suites, named as in suites.py. With --release, that version tracks the same clips,
and each difference from it is paired clip by clip.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from scipy.stats import sem

from edited_clips import KINDS
from measuring import Pictures, finish, report, track_whole
from suites import FACES
from tracker.base.arrays import Array
from tracker.evaluation.scores import RIGHT_IOU, WRONG_IOU, score
from tracker.parallel.workers import open_workers
from tracker.project.parts import Setup
from tracker.project.trajectory import STATUSES
from tracker.tracking.boxes import iou
from trials import ALL_BOXED, ON_TARGET_IOU, ONE_BOXED, TRIAL_KINDS, Trial, plan_trials

ITS_FACES, EDITED = "its faces", "all edited clips"
FIGURES = {  # each group's own; all have "sure but wrong" too
    **dict.fromkeys(("everyday", ITS_FACES, "shape"), "AUC"),
    "leaving": "F-score",
    "small": "Hits",
    **dict.fromkeys((*KINDS, EDITED), "Regained"),
    **dict.fromkeys((ALL_BOXED, ONE_BOXED), "End right"),
}
_LEAST_RIGHT = {ALL_BOXED: 0.93, ONE_BOXED: 0.8}  # with the default preset
_MOST_LOSS = 0.02
_BANDS = (0, 0.3, 0.5, 0.7, 0.85, 0.93, 0.98, 1)


class Run(NamedTuple):
    """What `track` gave on one clip. The arrays begin with (targets, frames)."""

    truth: Array
    boxes: Array
    statuses: Array  # as text
    confidences: Array
    cuts: tuple[int, ...]

    @property
    def overlaps(self) -> Array:
        """0 unless there is both a box and a target."""
        return np.nan_to_num(list(map(iou, self.boxes, self.truth)))


Results = list[tuple[Trial, list[Run]]]


def track(trial: Trial, preset: str) -> list[Run]:
    cv2.setNumThreads(1)
    runs = []
    for images, truth, cuts in trial.build():
        paths = truth.reshape(-1, len(images), 4)
        video, targets = Pictures(Path(trial.name), images), [{0: path[0]} for path in paths]
        rows = np.array([each.rows for each in track_whole(video, targets, Setup(preset=preset))])
        statuses = np.array(list(map(str, STATUSES)))[rows["status"]]
        runs.append(Run(paths, rows["box"], statuses, rows["confidence"], cuts))
    return runs


def tracked_by(release: Path) -> list[list[Run]]:
    """This same command, with that folder's package. Only its tracking is used, not its scoring."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "runs"
        command = [sys.executable, *sys.argv, "--runs-out", str(path)]
        subprocess.run(command, env=os.environ | {"PYTHONPATH": str(release.resolve())}, check=True)
        runs: list[list[Run]] = pickle.loads(path.read_bytes())
    return runs


def figures_of(kind: str, run: Run) -> tuple[float, float]:
    """The kind's own figure, and the share of frames that are sure but wrong."""
    overlaps = run.overlaps
    is_sure_but_wrong = (run.statuses == "tracked") & (overlaps < WRONG_IOU)
    if kind in (ALL_BOXED, ONE_BOXED):
        return float((overlaps[:, -1] > RIGHT_IOU).all()), is_sure_but_wrong.mean()
    if kind in KINDS:
        visible = ~np.isnan(run.truth[0, :, 0])
        absent = np.flatnonzero(~visible)
        gone, back = (run.cuts[0], run.cuts[-1]) if run.cuts else (absent[0], absent[-1] + 1)
        regained = (overlaps[0, back:] > RIGHT_IOU)[visible[back:]]
        return regained.mean(), is_sure_but_wrong[0, gone:].mean()
    scored = score(run.boxes[0], run.truth[0], run.statuses[0])
    own = {"AUC": scored.auc, "F-score": scored.f_score, "Hits": scored.hits}[FIGURES[kind]]
    return own, scored.sure_but_wrong


def figures(results: Results) -> Array:
    """(trials, 2). A trial's are the mean over its runs."""
    return np.array(
        [np.mean([figures_of(trial.kind, run) for run in runs], axis=0) for trial, runs in results]
    )


def grouped(trials: list[Trial], runs: list[list[Run]]) -> dict[str, Results]:
    groups: dict[str, Results] = {name: [] for name in FIGURES}
    for result in zip(trials, runs, strict=True):
        kind, name, _ = result[0]
        groups[kind].append(result)
        if kind == "everyday" and name in FACES:
            groups[ITS_FACES].append(result)
        if kind in KINDS:
            groups[EDITED].append(result)
    return {name: results for name, results in groups.items() if results}


def print_table(preset: str, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """In Markdown."""
    names = ["Preset", *header]
    print("\n| " + " | ".join(names) + " |\n" + "|---" * len(names) + "|")
    for row in rows:
        print("| " + " | ".join(map(str, [f"`{preset}`", *row])) + " |")


def share(chosen: Array, among: Array) -> str:
    return f"{chosen[among].mean():.1%}" if among.any() else "–"


def show_figures(preset: str, groups: dict[str, Results]) -> None:
    rows = []
    for name, results in groups.items():
        own, wrong = figures(results).mean(axis=0)
        rows.append([name.capitalize(), len(results), FIGURES[name], f"{own:.3f}", f"{wrong:.1%}"])
    print_table(preset, ["Clips", "Count", "Figure", "Value", "Sure but wrong"], rows)


def show_statuses(preset: str, groups: dict[str, Results]) -> None:
    rows = []
    for name, results in groups.items():
        runs = [run for _, own in results for run in own]
        statuses = np.concatenate([run.statuses for run in runs], axis=None)
        overlaps = np.concatenate([run.overlaps for run in runs], axis=None)
        is_absent = np.isnan(np.concatenate([run.truth[..., 0] for run in runs], axis=None))
        is_right, is_wrong = overlaps >= RIGHT_IOU, overlaps < WRONG_IOU
        verdicts = dict.fromkeys(("tracked", "uncertain"), (is_right, is_wrong))
        row = [name.capitalize()]
        for status, masks in (verdicts | {"lost": (is_absent,)}).items():
            chosen = statuses == status
            row += [share(chosen, statuses != "manual"), *(share(each, chosen) for each in masks)]
        rows.append(row)
    header = "`tracked`", "Right", "Wrong", "`uncertain`", "Right", "Wrong", "`lost`", "Absent"
    print_table(preset, ["Clips", *header], rows)


def show_calibration(preset: str, runs: list[Run]) -> None:
    """A confidence of p is calibrated if its box is then on the target p of the time."""
    given = [(run, np.isin(run.statuses, ("tracked", "uncertain"))) for run in runs]
    confidences = np.concatenate([run.confidences[chosen] for run, chosen in given])
    is_on = np.concatenate([run.overlaps[chosen] for run, chosen in given]) > ON_TARGET_IOU
    bands = np.digitize(confidences, _BANDS[1:-1])
    columns = [("Mean confidence", "On the target", "Boxes")]
    for band in range(len(_BANDS) - 1):
        chosen = bands == band
        columns.append((share(confidences, chosen), share(is_on, chosen), f"{chosen.sum():,}"))
    header = ["Confidence", *(f"{low} to {high}" for low, high in pairwise(_BANDS))]
    print_table(preset, header, zip(*columns, strict=True))


def compare(preset: str, ours: dict[str, Results], theirs: dict[str, Results]) -> None:
    differences = {name: figures(ours[name]) - figures(theirs[name]) for name in ours}
    means = {name: each.mean(axis=0) for name, each in differences.items()}
    # One clip has no standard error.
    errors = {name: sem(x) if len(x) > 1 else np.full(2, np.nan) for name, x in differences.items()}
    rows = [
        [name.capitalize(), FIGURES[name], *map("{:+.3f} ± {:.3f}".format, mean, errors[name])]
        for name, mean in means.items()
    ]
    print_table(preset, ["Clips", "Figure", "Less the release's", "Sure but wrong, likewise"], rows)
    print()
    for name, (own, wrong) in means.items():
        title = f"{name.capitalize()}, less the release's"
        if name in ("everyday", ITS_FACES) and preset != "precise":
            report(f"{title} AUC", own, least=-np.nan_to_num(errors[name][0]))
        elif name in ("everyday", "shape", "leaving", "small"):
            report(f"{title} {FIGURES[name]}", own, least=-_MOST_LOSS)
        if name in ("everyday", EDITED):
            report(f"{title} sure but wrong", wrong, most=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--release", type=Path, help="the folder that holds its `tracker`")
    parser.add_argument("--preset", default="robust", choices=("fast", "robust", "precise"))
    parser.add_argument("--tuning", action="store_true", help="the clips that are not set aside")
    parser.add_argument("--kind", action="append", choices=TRIAL_KINDS, help="only these clips")
    parser.add_argument("--runs-out", type=Path, help=argparse.SUPPRESS)  # for `tracked_by`
    options = parser.parse_args()
    if options.release and not (options.release / "tracker").is_dir():
        parser.error(f"{options.release} has no folder `tracker`; give a checkout of the release.")
    planned = plan_trials(options.folder, set_aside=not options.tuning)
    trials = [each for each in planned if each.kind in (options.kind or TRIAL_KINDS)]
    if not trials:
        parser.error(f"No such clip can be made from {options.folder}; give another --kind.")
    with open_workers(os.cpu_count() or 1) as workers:
        runs = list(workers.run(track, [(each, options.preset) for each in trials]))
    if options.runs_out:
        options.runs_out.write_bytes(pickle.dumps(runs))
        return
    groups = grouped(trials, runs)
    show_figures(options.preset, groups)
    show_statuses(options.preset, groups)
    show_calibration(options.preset, [run for own in runs for run in own])
    print(flush=True)
    for kind, least in _LEAST_RIGHT.items():
        if kind in groups and options.preset == "robust":
            report(f"{kind}, end right", figures(groups[kind])[:, 0].mean(), least)
    if options.release:
        compare(options.preset, groups, grouped(trials, tracked_by(options.release)))
    finish()


if __name__ == "__main__":
    main()
