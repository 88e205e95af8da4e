"""Fit one preset's column of tracker/tracking/mixture/odds.json: fit_odds.py FOLDER PRESET

It runs the tracker on the clips that are not set aside, and then finds the coefficients under which
those same hypotheses would have had the right probabilities. Which hypotheses arise depends on the
table, so it does that several times, fits on all the rounds so far, and goes half way to each fit.
To try a new feature, add its row with a value of 0.

`precise` is too slow to run on every clip, and a few clips can settle only a few rows. So it takes
the column of `robust`, and its own rows are fitted with `--only segment --every 4`.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import json
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
from scipy.optimize import minimize

from edited_clips import KINDS
from mixture_trials import TAKE_OFFS, Weighed, follow, plan_trials
from tracker.base.arrays import Array
from tracker.parallel.workers import open_workers
from tracker.tracking.mixture.odds import TABLE, odds_of, term

# An edited clip is short.
_KIND_WEIGHTS = dict.fromkeys(KINDS, 2.0)
_FULL_LENGTH = 300  # frames; a longer clip weighs no more
_MISLABELLED = 0.03  # added to the probability of the right answer, so no one frame can dominate
_RIDGE = 1e-4
_MEMORY_RANGE = (0.6, 0.9)
_RIGHT_IOU, _RIGHT_SHARE_OF_BEST, _HIDDEN_BELOW_IOU = 0.15, 0.6, 0.3


class Frames(NamedTuple):
    """All the frames in a row. Column 0 is "hidden", and unused columns are padding."""

    flows: Array  # (frames, columns, columns)
    terms: Array  # (frames, columns, rows of the table)
    log_vacant: Array  # (frames, columns)
    is_right: Array  # (frames, columns)
    counts: Array  # (frames,): the columns in use
    is_first: Array  # (frames,): of its clip
    weights: Array  # (frames,), which sum to 1


def packed(clips: list[tuple[float, list[Weighed]]], names: list[str]) -> Frames:
    """From each clip's weight and frames."""
    steps = [step for _, clip in clips for step in clip]
    shape = len(steps), max(max(step.flow.shape) for step in steps)
    flows = np.zeros((*shape, shape[1]), np.float32)
    terms = np.zeros((*shape, len(names)), np.float32)
    log_vacant, is_right = np.zeros((2, *shape))
    for frame, (flow, features, vacant, overlaps) in enumerate(steps):
        used = slice(1, 1 + len(features))
        flows[frame, : len(flow), : used.stop] = flow
        for column, each in enumerate(features, start=1):
            terms[frame, column] = [term(name, each) for name in names]
        log_vacant[frame, used] = np.log(vacant + 1e-9)
        best = overlaps.max(initial=0)
        is_right[frame, used] = overlaps > max(_RIGHT_IOU, _RIGHT_SHARE_OF_BEST * best)
        is_right[frame, 0] = best < _HIDDEN_BELOW_IOU
    _label_unseen_flights(steps, is_right)
    counts = np.array([1 + len(step.features) for step in steps])
    is_first = np.concatenate([np.arange(len(clip)) == 0 for _, clip in clips])
    each_frame = [weight * min(1, _FULL_LENGTH / len(clip)) for weight, clip in clips]
    weights = np.repeat(each_frame, [len(clip) for _, clip in clips])
    return Frames(flows, terms, log_vacant, is_right, counts, is_first, weights / weights.sum())


def _label_unseen_flights(steps: list[Weighed], is_right: Array) -> None:
    """One is right, as "hidden" is, only if the next thing that it sees is the target."""
    comes_right = False
    for frame in reversed(range(len(steps))):
        numbered = enumerate(steps[frame].features, start=1)
        column, features = next(((n, f) for n, f in numbered if "flight" in f), (0, {}))
        if "missed" in features:
            is_right[frame, column] = comes_right and is_right[frame, 0]
        else:
            comes_right = bool(features) and is_right[frame, column]


@numba.njit(fastmath=True)
def loss_and_gradient(table: Array, frames: Frames) -> tuple[float, Array]:
    """The mean of −log P(the right answer). `table` is the memory, and then the coefficients.

    The forward pass is the recursion of odds.py. The backward pass is the chain rule through it.
    """
    memory, coefficients = table[0], table[1:]
    count, columns = frames.is_right.shape
    priors, posteriors = np.ones((count, columns)), np.zeros((count, columns))
    slopes = np.zeros((count, columns))  # of the loss, by each posterior
    at_the_start = (np.arange(columns) == 1) * 1.0
    loss = 0.0
    for t in range(count):
        before = at_the_start if frames.is_first[t] else posteriors[t - 1]
        for i in range(frames.counts[t]):
            priors[t, i] = 1e-9 + (before * frames.flows[t, :, i]).sum()
            score = frames.log_vacant[t, i] + (coefficients * frames.terms[t, i]).sum()
            posteriors[t, i] = priors[t, i] ** memory * np.exp(score)
        posteriors[t] /= posteriors[t].sum()
        right = _MISLABELLED + (posteriors[t] * frames.is_right[t]).sum()
        loss -= frames.weights[t] * np.log(right)
        slopes[t] = -frames.weights[t] * frames.is_right[t] / right
    gradient = np.zeros(len(table))
    for t in range(count - 1, -1, -1):
        mean_slope = (slopes[t] * posteriors[t]).sum()
        for i in range(frames.counts[t]):
            by_score = posteriors[t, i] * (slopes[t, i] - mean_slope)
            gradient[0] += by_score * np.log(priors[t, i])
            gradient[1:] += by_score * frames.terms[t, i]
            if not frames.is_first[t]:
                slopes[t - 1] += frames.flows[t, :, i] * (memory * by_score / priors[t, i])
    return loss, gradient


def fitted(frames: Frames, names: list[str], fixed: dict[str, float]) -> dict[str, float]:
    """A product's row is a match of some cue, which may never count against a hypothesis."""
    # A row that few frames have is held to zero less hard.
    shares = frames.weights @ frames.terms.any(axis=1)
    ridges = _RIDGE * np.r_[0, np.sqrt(shares)]

    def penalised(table: Array) -> tuple[float, Array]:
        loss, gradient = loss_and_gradient(table, frames)
        return loss + ridges @ table**2, gradient + 2 * ridges * table

    free = {"memory": _MEMORY_RANGE} | {name: (0 if "*" in name else None, None) for name in names}
    bounds = free | {name: (value, value) for name, value in fixed.items()}
    start = [low or 0 for low, _ in bounds.values()]
    best = minimize(penalised, start, jac=True, method="L-BFGS-B", bounds=list(bounds.values()))
    print(f"Loss {best.fun:.4f} on {len(frames.weights):,} frames")
    return dict(zip(bounds, best.x.round(2).tolist(), strict=True))


def column_for(
    clips: list[tuple[str, list[Weighed]]], names: list[str], held: dict[str, float]
) -> dict[str, float]:
    """From each clip's kind and frames. Take-offs are so many that they may teach only the flight."""
    weighted = [(_KIND_WEIGHTS.get(kind, 1.0), steps) for kind, steps in clips]
    ordinary = [each for each, (kind, _) in zip(weighted, clips, strict=True) if kind != TAKE_OFFS]
    first = fitted(packed(ordinary, names), names, held)
    fixed = {name: value for name, value in first.items() if "flight" not in name}
    return fitted(packed(weighted, names), names, fixed | held)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("preset", choices=json.loads(TABLE.read_text("utf-8")))
    parser.add_argument("--rounds", type=int, default=2)
    parser.add_argument("--only", default="", help="Fit just the rows whose names hold this text.")
    parser.add_argument("--every", type=int, default=1, help="Run one clip in so many.")
    options = parser.parse_args()
    trials = list(plan_trials(options.folder, set_aside=False))[:: options.every]
    names = list(odds_of(options.preset).coefficients)
    clips = []
    for seed in range(options.rounds):
        arguments = {"preset": options.preset, "seed": seed}
        with open_workers(max(2, os.cpu_count() or 1)) as workers:  # which read the table afresh
            results = list(workers.run(follow, [(each, arguments) for each in trials]))
        clips += [
            (trial.kind, target.weighed)
            for trial, targets in zip(trials, results, strict=True)
            for target in targets
        ]
        table = json.loads(TABLE.read_text("utf-8"))
        column = table[options.preset]
        held = {name: value for name, value in column.items() if options.only not in name}
        for name, value in column_for(clips, names, held).items():
            column[name] = round((column[name] + value) / 2, 2)
        TABLE.write_text(json.dumps(table, indent=1) + "\n", "utf-8")
        print(column, flush=True)


if __name__ == "__main__":
    main()
