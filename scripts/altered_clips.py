"""Annotated clips with one property taken away, to see what a tracker's score owes to it."""

from typing import NamedTuple

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from tracker.base.arrays import Array, Image
from tracker.evaluation.sequences import Sequence
from tracker.tracking.boxes import Box, is_grey
from tracker.tracking.classic.histogram import HistogramScorer
from tracker.tracking.settings import ClassicSettings
from tracker.video.opening import open_video

SMOOTHING_FRAMES = 15  # σ of the Gaussian that steadies a path


class Clip(NamedTuple):
    """Frames in memory, with a true box (frames, 4) on every one."""

    images: list[Image]
    truth: Array


def read_clip(sequence: Sequence) -> Clip:
    truth = sequence.truth()
    with open_video(sequence.video) as video:
        annotated = sequence.frames(len(video), len(truth))
        return Clip([frame.image for frame in video if frame.index in annotated], truth)


def steadied(clip: Clip) -> Clip:
    """Each frame shifted by whole pixels, so that the target moves smoothly."""
    centers = clip.truth[:, :2] + clip.truth[:, 2:] / 2
    shifts = np.rint(gaussian_filter1d(centers, SMOOTHING_FRAMES, axis=0, mode="nearest") - centers)
    images = [
        cv2.warpAffine(
            image, np.c_[np.eye(2), shift], image.shape[1::-1], borderMode=cv2.BORDER_REPLICATE
        )
        for image, shift in zip(clip.images, shifts, strict=True)
    ]
    return Clip(images, clip.truth + np.pad(shifts, ((0, 0), (0, 2))))


def isolated(clip: Clip) -> Clip:
    """Everything outside the true box painted in a colour that the target lacks."""
    first = clip.images[0]
    colour = _foreign_colour(first[_inside(clip.truth[0], first)], is_grey(first))
    images = []
    for image, box in zip(clip.images, clip.truth, strict=True):
        inside = _inside(box, image)
        painted = np.full_like(image, colour)
        painted[inside] = image[inside]
        images.append(painted)
    return Clip(images, clip.truth)


def _inside(box: Array, image: Image) -> tuple[slice, slice]:
    x, y, width, height = Box(*box.tolist()).within(image.shape[1], image.shape[0]).rounded()
    return slice(y, y + height), slice(x, x + width)


def _foreign_colour(target: Image, grey: bool) -> tuple[int, int, int]:
    """The one that `classic` scores lowest. A grey clip stays grey, as its histogram differs."""
    scorer = HistogramScorer(target, ClassicSettings().levels, grey)

    def likeness(colour: tuple[int, int, int]) -> float:
        scorer.look_at(np.full_like(target, colour), np.zeros(2))
        return float(scorer.scores(np.zeros((1, 2)))[0])

    colours = [(level,) * 3 for level in range(256)] if grey else [(255, 0, 0), (0, 255, 0)]
    return min(colours, key=likeness)
