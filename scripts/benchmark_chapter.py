"""The chapter's four trackers on real faces and on the built-in clips.

FOLDER holds the suites, named as in suites.py. The figures are those of docs/papers.md.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from altered_clips import Clip, isolated, read_clip, steadied
from suites import FACES, FOLDERS, SET_ASIDE
from tracker.base.arrays import Array
from tracker.base.assets import BUILT_IN_VIDEOS
from tracker.base.verdict import paired_difference
from tracker.evaluation.scores import score
from tracker.evaluation.sequences import Sequence, find_sequences
from tracker.tracking.boxes import Box
from tracker.tracking.registry import CHAPTER_TRACKERS, TrackerSpec

# A hybrid scores its 52 particles, then the swarm's start, then five rounds.
HYBRID_EVALUATIONS = 52 * 7
PLAIN, *HYBRIDS = CHAPTER_TRACKERS
ROWS: dict[str, tuple[str, dict[str, int]]] = {
    **{name: (name, {}) for name in CHAPTER_TRACKERS},
    f"{PLAIN} with {HYBRID_EVALUATIONS} particles": (PLAIN, {"particles": HYBRID_EVALUATIONS}),
    f"{PLAIN} with sharpness 40": (PLAIN, {"sharpness": 40}),
}
ALTERATIONS: dict[str, Callable[[Clip], Clip]] = {
    "as filmed": lambda clip: clip,
    "steadied": steadied,
    "isolated": isolated,
    "steadied and isolated": lambda clip: isolated(steadied(clip)),
}


def auc(clip: Clip, spec: TrackerSpec) -> float:
    tracker = spec.build()
    first, *rest = clip.images
    estimates = [tracker.init(first, Box(*clip.truth[0].tolist())), *map(tracker.update, rest)]
    return score(np.array([each.box or [np.nan] * 4 for each in estimates]), clip.truth).auc


def aucs(clip: Clip, row: str, seeds: int) -> Array:
    """(seeds,): the success AUC of one of ROWS, with the `classic` preset."""
    name, settings = ROWS[row]
    return np.array([auc(clip, TrackerSpec(name, "classic", s, settings)) for s in range(seeds)])


def report(title: str, samples: Mapping[str, Array]) -> None:
    """Each row's mean, and its paired gain over the plain filter with a 95% interval."""
    plain = samples[PLAIN]
    print(f"{title}\n  {PLAIN}: AUC {plain.mean():.3f}")
    for row, own in samples.items():
        if row != PLAIN:
            print(
                f"  {row}: AUC {own.mean():.3f}, gain {paired_difference(own, plain).text(2)}, "
                f"better on {np.sum(own > plain)} of {len(own)}",
                flush=True,
            )


def compare(faces: Mapping[str, Sequence], seeds: int) -> None:
    means = {}
    for name, sequence in faces.items():
        clip = read_clip(sequence)
        means[name] = {row: aucs(clip, row, seeds).mean() for row in ROWS}
    for title, names in (("The faces set aside", FACES & SET_ASIDE), ("All faces", FACES)):
        samples = {row: np.array([means[name][row] for name in sorted(names)]) for row in ROWS}
        report(f"{title}, paired over videos", samples)
    for video in BUILT_IN_VIDEOS:
        clip = read_clip(*find_sequences(video.parent))
        samples = {row: aucs(clip, row, seeds) for row in ROWS}
        report(f"assets/{video.parent.name}, paired over seeds", samples)


def explain(faces: Mapping[str, Sequence], seeds: int) -> None:
    """What is left of the hybrids' mean gain as one property after another is taken away."""
    for title, alter in ALTERATIONS.items():
        plain, hybrid = [], []
        for name in sorted(FACES - SET_ASIDE):
            clip = alter(read_clip(faces[name]))
            plain.append(aucs(clip, PLAIN, seeds).mean())
            hybrid.append(np.mean([aucs(clip, row, seeds) for row in HYBRIDS]))
        gain = paired_difference(hybrid, plain).text(2)
        print(f"{title}: {PLAIN} {np.mean(plain):.3f}, the hybrids' gain {gain}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--why", action="store_true", help="alter the faces that are not set aside")
    options = parser.parse_args()
    everyday = find_sequences(options.folder / FOLDERS["everyday"])
    faces = {sequence.name: sequence for sequence in everyday if sequence.name in FACES}
    (explain if options.why else compare)(faces, options.seeds)


if __name__ == "__main__":
    main()
