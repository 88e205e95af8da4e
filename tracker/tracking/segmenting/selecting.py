"""The outline of the object that the user clicks on."""

from typing import Any, NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.base.lazy import lazy
from tracker.networks.sam.loading import SIDE, WHOLE_SIDE, load_segmenter
from tracker.networks.sam.segmenter import Embedding, Mark, Prompt
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline
from tracker.tracking.segmenting.asking import box_prompts
from tracker.tracking.segmenting.silhouette import Silhouette, box_of
from tracker.tracking.segmenting.window import embedding_of, into_picture, window_around

_WHOLE = 1  # the candidate in which the model gives a whole object, and not a part of one
_WHOLE_WORTH = 0.6  # in quality, since a click seldom means a sleeve or a window
_EDGE_COST = 0.25  # likewise, for each of the frame's edges that a mask runs into, as ground does
_CONTEXT = 2.0  # the sides of the closer window over the object's
_SAME_ABOVE = 0.6  # the IoU of the closer mask with the rough one


class Click(NamedTuple):
    """In the frame's pixels."""

    x: float
    y: float
    is_inside: bool = True  # otherwise it takes that place from the object


def load_models() -> None:
    """So that the first click need not wait for them."""
    load_segmenter(SIDE)
    load_segmenter(WHOLE_SIDE)


class Selector:
    """It serves one frame, and keeps what the encoder has made of it, so later clicks are quick."""

    def __init__(self, image: Image) -> None:
        self._image = image
        self._frame = Box(0, 0, *image.shape[1::-1])
        self._closer_embeddings: dict[Any, Any] = {}

    def outline(self, clicks: list[Click]) -> Outline:
        """Give it all the clicks on one object so far, of which the first is inside."""
        _, _, width, height = self._frame
        if not all(0 <= x < width and 0 <= y < height for x, y, _ in clicks):
            raise InputError(f"That point is outside the {width}×{height} frame; move it inside.")
        logits = self._first(clicks[0])
        for count in range(2, len(clicks) + 1):
            logits = self._corrected(logits, clicks[:count])
        outline = self._closer(logits, clicks).outline
        if outline is None:
            raise InputError("No object was found at that point; try another, or give a box.")
        return outline

    @lazy
    def _embedding(self) -> Embedding:
        size = WHOLE_SIDE, WHOLE_SIDE
        picture = cv2.resize(self._image, size, interpolation=cv2.INTER_AREA)
        return load_segmenter(WHOLE_SIDE).embed(picture)

    def _candidates(self, clicks: list[Click]) -> tuple[Array, Array]:
        """Four masks of the whole frame, and the worth of each. One that defies a click has little."""
        prompts = _prompts(clicks, self._frame, WHOLE_SIDE)
        found = load_segmenter(WHOLE_SIDE).segment(self._embedding, prompts)
        places = np.array([each[:2] for each in prompts]) * found.logits.shape[-1] / WHOLE_SIDE
        columns, rows = places.astype(int).T
        defied = (found.logits[:, rows, columns] > 0) != [click.is_inside for click in clicks]
        return found.logits, found.qualities - defied.sum(axis=1)

    def _first(self, click: Click) -> Array:
        logits, worth = self._candidates([click])
        edges = logits[:, 0], logits[:, -1], logits[:, :, 0], logits[:, :, -1]
        worth -= _EDGE_COST * sum((edge > 0).any(axis=1) for edge in edges)
        worth[_WHOLE] += _WHOLE_WORTH
        return logits[worth.argmax()]

    def _corrected(self, earlier: Array, clicks: list[Click]) -> Array:
        """The last click only adds, or only takes away, and changes as little as it can."""
        logits, worth = self._candidates(clicks)
        chosen = logits[(worth + _overlaps(logits, earlier)).argmax()]
        return (np.maximum if clicks[-1].is_inside else np.minimum)(earlier, chosen)

    def _closer(self, logits: Array, clicks: list[Click]) -> Silhouette:
        """The same object in a window of its own, where a small one's outline is far finer."""
        rough = box_of(logits, self._frame) or self._frame
        window = window_around(rough, _CONTEXT, self._image)
        enlarged = _within(window, logits, self._frame)
        if window.width * window.height * (WHOLE_SIDE / SIDE) ** 2 < np.prod(self._frame.size):
            embedding = embedding_of(window, self._image, self._closer_embeddings)
            prompts = [*box_prompts(rough, window), *_prompts(clicks, window, SIDE)]
            finer = load_segmenter().segment(embedding, prompts).logits
            overlaps = _overlaps(finer, cv2.resize(enlarged, finer.shape[1:]))
            enlarged = finer[overlaps.argmax()] if overlaps.max() > _SAME_ABOVE else enlarged
        return Silhouette.of(enlarged, window, self._image)


def _prompts(clicks: list[Click], window: Box, side: int) -> list[Prompt]:
    """Of the clicks that are in the window."""
    places = into_picture(np.array([click[:2] for click in clicks]), window) * side / SIDE
    return [
        Prompt(x, y, Mark.INSIDE if click.is_inside else Mark.OUTSIDE)
        for (x, y), click in zip(places.tolist(), clicks, strict=True)
        if 0 <= x < side and 0 <= y < side
    ]


def _within(window: Box, logits: Array, frame: Box) -> Array:
    """The part of a whole frame's logits that is in the window, with as many samples."""
    side = len(logits)
    steps = np.divide(window.size, frame.size)
    starts = np.divide(window[:2], frame.size) * side + (steps - 1) / 2
    flags = cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
    matrix = np.column_stack([np.diag(steps), starts])
    return cv2.warpAffine(logits, matrix, (side, side), None, flags, cv2.BORDER_REPLICATE)


def _overlaps(candidates: Array, logits: Array) -> Array:
    """(candidates,): the IoU of each with one mask."""
    masks, mask = candidates > 0, logits > 0
    return (masks & mask).sum(axis=(1, 2)) / np.maximum((masks | mask).sum(axis=(1, 2)), 1)
