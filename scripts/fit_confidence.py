"""Fit tracker/tracking/adaptive/confidence.json: fit_confidence.py FOLDER [PRESET]

FOLDER holds the suites, of which only the clips that are not set aside are used. With no PRESET it
fits `robust` and `fast`; `precise` takes the weights of `robust`. The confidence steers the tracker,
so after a large change run this twice.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import json
import math
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from edited_clips import COVERED, PASSED
from tracker import create_tracker
from tracker.base.arrays import Array
from tracker.base.files import write_text
from tracker.parallel.workers import open_workers
from tracker.tracking.adaptive.confidence import WEIGHTS
from tracker.tracking.adaptive.tracker import AdaptiveTracker
from tracker.tracking.boxes import iou
from trials import ALL_BOXED, ON_TARGET_IOU, Trial, plan_trials

PRESETS = "robust", "fast"
# These may only lower the confidence, and every other feature may only raise it.
DOUBTS = "mingling", "parting", "novelty", "new shot"
# A tracker that never searches and always learns shows what a wrong track looks like, which is rare
# with the defaults.
_CARELESS = {"redetect": False, "learn_above": 0}
_CARELESS_KINDS = "everyday", "shape", "leaving", COVERED, PASSED
_RIDGE = 4e-3
_LEAST_WEIGHT = 0.02

Sample = tuple[dict[str, float], bool]  # a frame's features, and whether its box was on the target
Bounds = tuple[float | None, float | None]


def samples_of(trial: Trial, preset: str, settings: dict[str, Any]) -> list[Sample]:
    cv2.setNumThreads(1)
    samples = []
    for images, truth, _ in trial.build():
        first, *later = truth.reshape(len(images), 4)
        tracker = create_tracker("pf-de", preset, **settings)
        assert isinstance(tracker, AdaptiveTracker)
        tracker.init(images[0], first)
        for image, true in zip(images[1:], later, strict=True):
            tracker.update(image)
            if tracker.features:
                is_on = bool(iou(np.array(tracker.candidate), true) > ON_TARGET_IOU)
                samples.append((tracker.features, is_on))
    return samples


def bounds_by_term(features: list[str]) -> dict[str, Bounds]:
    """A term is a feature or a product. After a break, how well the box matches may count for more."""
    matches = [name for name in features if name not in ("one", *DOUBTS)]
    lasting = [name for name in matches if name.startswith(("mean ", "kept"))]
    products = [f"novelty * {name}" for name in lasting]
    bounds: dict[str, Bounds] = {"one": (None, None)}
    bounds |= dict.fromkeys(DOUBTS, (None, 0))
    bounds |= dict.fromkeys((*matches, *products), (0, None))
    return {name: each for name, each in bounds.items() if {*name.split(" * ")} <= {*features}}


def logistic_fit(terms: Array, is_on: Array, bounds: list[Bounds], ridge: float) -> Array:
    """The weights of terms (samples, count). The first is the intercept, which has no penalty."""
    ridges = np.r_[0, np.full(len(bounds) - 1, ridge)]

    def loss_and_gradient(weights: Array) -> tuple[float, Array]:
        scores = terms @ weights
        loss = np.mean(np.logaddexp(0, scores) - is_on * scores) + ridges @ weights**2
        return loss, (expit(scores) - is_on) @ terms / len(terms) + 2 * ridges * weights

    start = np.zeros(len(bounds))
    best = minimize(loss_and_gradient, start, jac=True, bounds=bounds, tol=1e-10)
    return np.asarray(best.x)


def fitted_weights(usual: list[Sample], careless: list[Sample]) -> dict[str, float]:
    """Fitted to both, and then calibrated, by a slope and an intercept, on the usual runs alone."""
    samples = usual + careless
    bounds = bounds_by_term(list(samples[0][0]))
    factors = [name.split(" * ") for name in bounds]
    terms = np.array(
        [[math.prod(map(each.__getitem__, x)) for x in factors] for each, _ in samples]
    )
    is_on = np.array([each for _, each in samples], float)
    spreads = np.append(1, terms[:, 1:].std(axis=0) + 1e-9)  # so that the ridge treats all alike
    weights = logistic_fit(terms / spreads, is_on, list(bounds.values()), _RIDGE) / spreads
    line = np.c_[np.ones(len(usual)), terms[: len(usual)] @ weights]
    intercept, slope = logistic_fit(line, is_on[: len(usual)], [(None, None), (0, None)], 0)
    weights *= slope
    weights[0] += intercept
    named = zip(bounds, weights.tolist(), strict=True)
    return {name: round(weight, 2) for name, weight in named if abs(weight) > _LEAST_WEIGHT}


def collect(trials: list[Trial], preset: str, settings: dict[str, Any]) -> list[Sample]:
    with open_workers(os.cpu_count() or 1) as workers:
        found = workers.run(samples_of, [(each, preset, settings) for each in trials])
        return [sample for samples in found for sample in samples]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("preset", nargs="?", choices=PRESETS)
    options = parser.parse_args()
    trials = [x for x in plan_trials(options.folder, set_aside=False) if x.kind != ALL_BOXED]
    for preset in [options.preset] if options.preset else PRESETS:
        usual = collect(trials, preset, {})
        careless = collect([x for x in trials if x.kind in _CARELESS_KINDS], preset, _CARELESS)
        weights = fitted_weights(usual, careless)
        table = json.loads(WEIGHTS.read_text("utf-8")) | {preset: weights}
        write_text(WEIGHTS, json.dumps(table, indent=1) + "\n")
        print(f"{preset}, from {len(usual):,} and {len(careless):,} frames: {weights}", flush=True)


if __name__ == "__main__":
    main()
