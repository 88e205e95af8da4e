"""The clips that the tracker is judged on, and that its confidence is fitted on."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import look_alikes
from edited_clips import KINDS, Clip, excerpt, plan_clips
from suites import FOLDERS, SET_ASIDE
from tracker.evaluation.sequences import Sequence, find_sequences

ALL_BOXED, ONE_BOXED = "Identical, all boxed", "Identical, one boxed"
TRIAL_KINDS = *FOLDERS, *KINDS, ALL_BOXED, ONE_BOXED
ON_TARGET_IOU = 0.15  # the confidence is the probability that a box overlaps the true one by more
_SCENES = {False: range(60), True: range(100, 160)}  # by whether they are set aside
_MOST_FRAMES = 2000  # of a video that is tracked from its first box alone


class Trial(NamedTuple):
    """Clips that are yet to be made, whose scores are averaged. A truth may be (targets, frames, 4)."""

    kind: str  # a suite, a kind of edit, or of scene
    name: str
    build: Callable[[], list[Clip]]


def plan_trials(folder: Path, set_aside: bool) -> Iterator[Trial]:
    """Those of one side of the split in suites.py. `folder` holds the suites."""
    for suite, name in FOLDERS.items():
        build = _several_starts if suite in ("everyday", "shape") else _first_start
        for sequence in find_sequences(folder / name):
            if (sequence.name in SET_ASIDE) == set_aside:
                yield Trial(suite, sequence.name, partial(build, sequence))
    for recipe in plan_clips(find_sequences(folder / FOLDERS["everyday"])):
        if recipe.set_aside == set_aside:
            yield Trial(recipe.kind, recipe.name, partial(_alone, recipe.build))
    for kind, boxed in (ALL_BOXED, None), (ONE_BOXED, 1):
        for seed in _SCENES[set_aside]:
            yield Trial(kind, str(seed), partial(_look_alikes, seed, boxed))


def _several_starts(sequence: Sequence) -> list[Clip]:
    starts = _our_starts()
    images, truth, _ = excerpt(sequence, 0, starts.FIRST_FRAMES)
    return [Clip([images[n] for n in run], truth[run]) for run in starts.several_starts(truth)]


def _our_starts() -> ModuleType:
    """This checkout's, whichever `tracker` is on the path, so that a release gets the same runs."""
    path = Path(__file__).parents[1] / "tracker" / "evaluation" / "starts.py"
    spec = spec_from_file_location("starts", path)
    assert spec and spec.loader
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _first_start(sequence: Sequence) -> list[Clip]:
    return [excerpt(sequence, sequence.start(sequence.truth()), _MOST_FRAMES)]


def _alone(build: Callable[[], Clip]) -> list[Clip]:
    return [build()]


def _look_alikes(seed: int, boxed: int | None) -> list[Clip]:
    scene = look_alikes.make_scene(seed)
    return [Clip([scene.image(frame) for frame in range(look_alikes.FRAMES)], scene.boxes[:boxed])]
