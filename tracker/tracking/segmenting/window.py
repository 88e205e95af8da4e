"""The part of a frame that the segmenter is shown."""

import threading
from typing import Any

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.networks.sam.loading import SIDE, load_segmenter
from tracker.networks.sam.segmenter import Embedding
from tracker.tracking.boxes import Box
from tracker.tracking.imaging.patches import cut_patch

_LEAST_SIDE = 64  # of the frame's pixels
_SIZE_STEP = 0.2  # between windows' sides, as a logarithm
_PLACE_STEP = 0.1  # between their centres, in sides


def window_around(box: Box, context: float, image: Image) -> Box:
    """About `context` times the box each way, with half its elongation undone, within the frame.

    Windows lie on a grid of places and sizes, so that trackers which nearly agree share one.
    """
    frame = np.array(image.shape[1::-1], float)
    stretch = (box.width / box.height) ** 0.25
    size = np.maximum(context * np.array([box.width / stretch, box.height * stretch]), _LEAST_SIDE)
    size = np.minimum(np.exp(_SIZE_STEP * np.round(np.log(size) / _SIZE_STEP)), frame)
    center = _PLACE_STEP * size * np.round(box.center / size / _PLACE_STEP)
    return Box.around(np.clip(center, size / 2, frame - size / 2), size)


def picture_of(window: Box, image: Image, side: int) -> Image:
    """(side, side, 3)"""
    return cut_patch(image, np.diag(window.size) / side, np.array(window.center), side)


def into_picture(points: Array, window: Box) -> Array:
    """From the frame's pixels (..., 2) to those of the segmenter's picture."""
    return (points - window[:2]) / window.size * SIDE


class _Once:
    """The trackers that come second wait for the first one's result."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.embedding: Embedding | None = None


def embedding_of(window: Box, image: Image, shared: dict[Any, Any]) -> Embedding:
    """`shared` holds those that have been made of this frame."""
    once = shared.setdefault(window, _Once())
    with once.lock:
        once.embedding = once.embedding or load_segmenter().embed(picture_of(window, image, SIDE))
        return once.embedding
