"""Running the mixture tracker on the clips that its odds are fitted on, and checked on."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

import look_alikes
from edited_clips import Clip, excerpt, plan_clips
from suites import FOLDERS, SET_ASIDE
from tracker.base.arrays import Array
from tracker.evaluation.sequences import Sequence, find_sequences
from tracker.tracking.boxes import centers, iou
from tracker.tracking.claims import settle
from tracker.tracking.estimate import Status
from tracker.tracking.interface import SharedFrame
from tracker.tracking.mixture.hypothesis import Hypothesis
from tracker.tracking.mixture.tracker import Weighing
from tracker.tracking.registry import create_tracker
from tracker.video.cuts import CutDetector

LOOK_ALIKES, ONE_BOXED, TAKE_OFFS = "look-alikes", "look-alikes, one boxed", "take-offs"
_MOST_FRAMES = 500  # of each video, since a clip is held in memory
_TAKE_OFF_FRAMES = 20
_SCENES = {False: range(40), True: range(100, 160)}  # by whether they are set aside


class Trial(NamedTuple):
    """A clip that is yet to be made. Its truth may be (targets, frames, 4)."""

    kind: str
    name: str
    build: Callable[[], Clip]


class Weighed(NamedTuple):
    """One frame of one target, as the table of odds sees it."""

    flow: Array  # (1 + the last frame's hypotheses, 1 + this one's); the first of each is "hidden"
    features: list[dict[str, float]]
    vacant: Array  # (hypotheses,): what alibis and other targets leave of each one's odds
    overlaps: Array  # (hypotheses,): with the true box


class Followed(NamedTuple):
    """One target through one clip. Boxes and statuses are as revised, confidences as first given."""

    truth: Array  # (frames, 4)
    boxes: Array
    statuses: list[Status]
    confidences: Array  # (frames - 1,)
    first_overlaps: Array  # (frames - 1,): of the likeliest hypothesis, which the confidence is of
    weighed: list[Weighed]
    cuts: tuple[int, ...]


def plan_trials(folder: Path, set_aside: bool) -> Iterator[Trial]:
    """Those of one side of the split in suites.py. `folder` holds the suites."""
    for suite in FOLDERS:
        for sequence in find_sequences(folder / FOLDERS[suite]):
            if (sequence.name in SET_ASIDE) == set_aside:
                start = sequence.start(sequence.truth())
                yield Trial(suite, sequence.name, partial(excerpt, sequence, start, _MOST_FRAMES))
                if suite == "small":
                    yield from _take_offs(sequence)
    for recipe in plan_clips(find_sequences(folder / FOLDERS["everyday"])):
        if recipe.set_aside == set_aside:
            yield Trial(recipe.kind, recipe.name, recipe.build)
    for seed in _SCENES[set_aside]:
        yield Trial(LOOK_ALIKES, str(seed), partial(_look_alike_clip, seed, boxed=None))
        yield Trial(ONE_BOXED, str(seed), partial(_look_alike_clip, seed, boxed=1))


def _take_offs(sequence: Sequence) -> Iterator[Trial]:
    """A flight must win over the cues only once in a video, so each is started from many frames."""
    visible = np.flatnonzero(~np.isnan(sequence.truth()[:-_TAKE_OFF_FRAMES, 0]))
    for number, start in enumerate(visible[::_TAKE_OFF_FRAMES].tolist()):
        build = partial(_take_off, sequence, start, looseness=1 + number % 2)
        yield Trial(TAKE_OFFS, f"{sequence.name} from {start}", build)


def _take_off(sequence: Sequence, start: int, looseness: float) -> Clip:
    clip = excerpt(sequence, start, _TAKE_OFF_FRAMES)
    sizes = looseness * clip.truth[:, 2:]
    return clip._replace(truth=np.hstack([centers(clip.truth) - sizes / 2, sizes]))


def _look_alike_clip(seed: int, boxed: int | None) -> Clip:
    scene = look_alikes.make_scene(seed)
    return Clip([scene.image(frame) for frame in range(look_alikes.FRAMES)], scene.boxes[:boxed])


def follow(trial: Trial, arguments: dict[str, Any], forgets: bool = False) -> list[Followed]:
    """`arguments` are for `create_tracker`. One that `forgets` keeps only each cluster's mean pose."""
    cv2.setNumThreads(1)
    clip = trial.build()
    truths = clip.truth.reshape(-1, len(clip.images), 4)
    trackers = [create_tracker(**arguments) for _ in truths]
    results = []
    for tracker, truth in zip(trackers, truths, strict=True):
        tracker.init(clip.images[0], truth[0])
        steps = np.zeros((2, len(truth) - 1))
        results.append(Followed(truth, truth.copy(), [Status.MANUAL], *steps, [], clip.cuts))
    before = [list(tracker.mixture.hypotheses) for tracker in trackers]
    cuts = CutDetector(clip.images[0])
    for frame, image in enumerate(clip.images[1:], start=1):
        shared = SharedFrame(image, cuts.change_to(image), 1.0, {})
        settle([tracker.claim(shared) for tracker in trackers])
        for number, (tracker, result) in enumerate(zip(trackers, results, strict=True)):
            estimate = tracker.update(image)
            result.statuses.append(estimate.status)
            for ago, revised in [(0, estimate), *estimate.revisions]:
                result.boxes[frame - ago] = revised.box or np.nan
                result.statuses[frame - ago] = revised.status
            weighed = _weighed(tracker.weighing, before[number], result.truth[frame])
            result.weighed.append(weighed)
            result.confidences[frame - 1] = estimate.confidence
            if weighed.features:
                likeliest = tracker.weighing.claim.probabilities.argmax()
                result.first_overlaps[frame - 1] = weighed.overlaps[likeliest]
            before[number] = tracker.weighing.hypotheses
            if forgets:
                tracker.forget_particles()
    return results


def _weighed(weighing: Weighing, before: list[Hypothesis], truth: Array) -> Weighed:
    """A hypothesis that was pruned after the last frame flows as "hidden" does."""
    flow = np.tile(weighing.flow[0], (1 + len(before), 1))
    for row, hypothesis in enumerate(weighing.earlier, start=1):
        if hypothesis in before:
            flow[1 + before.index(hypothesis)] = weighing.flow[row]
    overlaps = np.nan_to_num(iou(weighing.boxes, truth))
    overlaps *= ["missed" not in features for features in weighing.features]
    return Weighed(flow, weighing.features, weighing.free * weighing.claim.vacant, overlaps)
