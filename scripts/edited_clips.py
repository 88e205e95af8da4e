"""Clips in which the target goes and returns, edited in memory from annotated videos.

`plan_clips(find_sequences(folder))` gives recipes, which are small enough to send to a worker, and
`recipe.build()` gives the clip. A clip takes all its pictures from its target's side of the split in
suites.py, so constants may be fitted on any recipe that is not `set_aside`.
"""

import zlib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from suites import FACES, SET_ASIDE
from tracker import open_video
from tracker.base.arrays import Array, Image
from tracker.evaluation.sequences import Sequence
from tracker.tracking.boxes import Box, centers

FACES_CUT, CUT_AWAY, COVERED, PASSED = "Faces cut together", "Cut away", "Covered", "Passed"
KINDS = FACES_CUT, CUT_AWAY, COVERED, PASSED
NEARER = 1.5
# In frames: the target's first shot, each other person's, and the target's second.
OPENING, OTHER, CLOSING = 30, 25, 40
# Where the second shot starts in the target's video: as late as fits, between these.
EARLIEST_RETURN, LATEST_RETURN = 60, 150
HIDDEN, COVERED_LENGTH = slice(60, 90), 120
PASSED_LENGTH, _MEETING = 100, 55  # frames; the passer-by is in front of the target at the second
_PASSING_SPEEDS = 0.04, 0.12  # target sizes a frame
_PASSER_SIZE = 1.3  # over the target's, since it is nearer
_DIM_WHITE = np.array([50, 70, 105])  # BGR, as by candlelight


class Clip(NamedTuple):
    """Pictures of one size, with the right answers."""

    images: list[Image]
    truth: Array  # (frames, 4), NaN where the target is absent
    cuts: tuple[int, ...] = ()  # the first frame of each new shot


class Recipe(NamedTuple):
    """A clip that is yet to be decoded."""

    kind: str  # one of KINDS
    name: str
    target: Sequence
    others: tuple[Sequence, ...]
    edit: Callable[..., Clip]

    @property
    def set_aside(self) -> bool:
        return self.target.name in SET_ASIDE

    def build(self) -> Clip:
        return self.edit(self.target, *self.others)


def plan_clips(sequences: list[Sequence]) -> list[Recipe]:
    """Each face cut twice, plain and dim, and passed by two others; each other target cut away, and
    passed by its own double; and every target covered.
    """
    recipes = []
    for number, target in enumerate(sequences):
        name, length = target.name, len(target.truth())
        others = [each for each in sequences[number:] + sequences[:number] if _mixes(each, target)]
        faces = [each for each in others if each.name in FACES]
        if length >= EARLIEST_RETURN + CLOSING and len(faces) >= 2:
            pair = faces[0], faces[1]
            if name in FACES:
                dim = partial(cut_away, dim=True)
                recipes.append(Recipe(FACES_CUT, name, target, pair, cut_away))
                recipes.append(Recipe(FACES_CUT, f"{name}, dim", target, (*faces[-2:],), dim))
            else:
                edit = partial(cut_away, zoom=NEARER if number % 2 else 1 / NEARER)
                recipes.append(Recipe(CUT_AWAY, name, target, pair, edit))
        if length >= COVERED_LENGTH and others:
            recipes.append(Recipe(COVERED, name, target, (others[0],), covered))
        if length >= PASSED_LENGTH:
            for passer in faces[:2] if name in FACES else [target]:
                recipes.append(Recipe(PASSED, f"{name}, {passer.name}", target, (passer,), passed))
    return recipes


def _mixes(other: Sequence, target: Sequence) -> bool:
    """Whether a clip of the target may show this video."""
    if _subject(other.name) == _subject(target.name):
        return False
    if target.name in SET_ASIDE:
        return other.name in SET_ASIDE
    return _subject(other.name) not in map(_subject, SET_ASIDE)


def _subject(name: str) -> str:
    """Names that differ only by a number, as David and David2 do, may share a person or a scene."""
    return name.rstrip("0123456789")


def cut_away(target: Sequence, *others: Sequence, zoom: float = NEARER, dim: bool = False) -> Clip:
    """The target, a shot of each of the others, and the target later, `zoom` times as large."""
    rng = np.random.default_rng(zlib.crc32(f"{target.name} {dim}".encode()))
    shots = [excerpt(target, 0, OPENING)]
    size = shots[0].images[0].shape[1::-1]
    for other in others:
        shot = reframed(excerpt(other, 0, OTHER), size, 1, rng)
        shots.append(Clip(shot.images, np.full_like(shot.truth, np.nan)))
    later = min(LATEST_RETURN, len(target.truth()) - CLOSING)
    shots.append(reframed(excerpt(target, later, CLOSING), size, zoom, rng))
    return joined([dimmed(shot) for shot in shots] if dim else shots)


def covered(target: Sequence, other: Sequence) -> Clip:
    """On the HIDDEN frames, a piece of the other video hides all that the target passes over."""
    clip = excerpt(target, 0, COVERED_LENGTH)
    cover = cv2.resize(excerpt(other, 0, 1).images[0], clip.images[0].shape[1::-1])
    hidden = clip.truth[HIDDEN]
    left, top = np.maximum(np.nanmin(hidden[:, :2], axis=0) - 4, 0).astype(int)
    right, bottom = np.nanmax(hidden[:, :2] + hidden[:, 2:], axis=0).astype(int) + 4
    for image in clip.images[HIDDEN]:
        image[top:bottom, left:right] = cover[top:bottom, left:right]
    clip.truth[HIDDEN] = np.nan
    return clip


def passed(target: Sequence, other: Sequence) -> Clip:
    """The other video's target, mirrored and as it is later on, walks by in front of this one."""
    rng = np.random.default_rng(zlib.crc32(f"{target.name} {other.name}".encode()))
    clip = excerpt(target, 0, PASSED_LENGTH)
    later = min(LATEST_RETURN, max(len(other.truth()) - PASSED_LENGTH, 0))
    passer = excerpt(other, later, PASSED_LENGTH)
    shown = np.flatnonzero(~np.isnan(passer.truth[:, 0]))
    frames = np.arange(PASSED_LENGTH)
    known = ~np.isnan(clip.truth[:, 0])
    boxes = np.column_stack(
        [np.interp(frames, frames[known], each) for each in clip.truth[known].T]
    )
    boxes = gaussian_filter1d(boxes, 4, axis=0, mode="nearest")  # so it shares the camera's motion
    speed = rng.uniform(*_PASSING_SPEEDS) * rng.choice([-1, 1])
    for frame, image in enumerate(clip.images):
        offset = speed * (frame - _MEETING)
        center = centers(boxes[frame]) + boxes[frame, 2:] * (offset, 0.05)
        source = shown[min(frame, len(shown) - 1)]
        place = Box.around(center, _PASSER_SIZE * boxes[frame, 2:])
        _paste_mirrored(passer.images[source], Box(*passer.truth[source]), image, place)
        if abs(offset) < _PASSER_SIZE / 4:
            clip.truth[frame] = np.nan
    return clip


def _paste_mirrored(source: Image, box: Box, image: Image, place: Box) -> None:
    """The oval about one picture's box goes into the other picture, with a soft rim."""
    size = image.shape[1::-1]
    across, down = np.divide(place.size, box.size) * (-1, 1)
    x, y = np.subtract(place.center, np.multiply(box.center, (across, down)))
    moved = cv2.warpAffine(source, np.array([[across, 0, x], [0, down, y]]), size)
    columns, rows = ((np.arange(size[n]) - place.center[n]) / place.size[n] for n in range(2))
    opacity = np.clip(12 * (0.62 - np.hypot(columns, rows[:, None])), 0, 1).astype(np.float32)
    image[:] = cv2.blendLinear(moved, image, opacity, 1 - opacity)


def excerpt(sequence: Sequence, start: int, count: int) -> Clip:
    truth = sequence.truth()
    rows = slice(start, start + count)
    with open_video(sequence.video) as video:
        frames = video.frames(sequence.frames(len(video), len(truth))[rows])
        return Clip([frame.image for frame in frames], truth[rows].copy())


def reframed(shot: Clip, size: tuple[int, int], zoom: float, rng: np.random.Generator) -> Clip:
    """The shot at this (width, height), which it just fills at a zoom of 1. Black fills any rest.

    The view is placed at random among those that hold the target's whole path. If there is none,
    it pans as far as it must to keep the target in.
    """
    own_size = np.array(shot.images[0].shape[1::-1])
    scale = zoom * (size / own_size).max()
    boxes = shot.truth * scale
    starts, ends = boxes[:, :2], boxes[:, :2] + boxes[:, 2:]
    spare = own_size * scale - size
    limits = np.minimum(spare, 0), np.maximum(spare, 0)
    least = np.clip(np.fmax.reduce(ends - size, initial=-np.inf), *limits)
    most = np.clip(np.fmin.reduce(starts, initial=np.inf), *limits)
    resting = least + rng.random(2) * (most - least)
    corners = np.clip(np.fmin(np.fmax(resting, ends - size), starts), *limits)
    boxes[:, :2] -= corners
    # A box counts from a pixel's corner, and OpenCV from its centre.
    moves = (scale - 1) / 2 - corners
    images = [
        cv2.warpAffine(image, np.array([[scale, 0, x], [0, scale, y]]), size)
        for image, (x, y) in zip(shot.images, moves, strict=True)
    ]
    return Clip(images, boxes)


def dimmed(shot: Clip) -> Clip:
    """Graded to one dark, warm palette, with a quarter of its own colour left."""
    grey = np.array([0.114, 0.587, 0.299])
    grade = _DIM_WHITE[:, None] / 255 * (0.75 * grey + 0.25 * np.eye(3))
    return shot._replace(images=[cv2.transform(image, grade) for image in shot.images])


def joined(shots: list[Clip]) -> Clip:
    starts = np.cumsum([len(shot.images) for shot in shots[:-1]])
    images = [image for shot in shots for image in shot.images]
    return Clip(images, np.vstack([shot.truth for shot in shots]), tuple(starts.tolist()))
