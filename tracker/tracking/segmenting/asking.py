"""Asking the segmenter where one target is, and keeping its memory of that target."""

from collections import deque
from typing import Any, NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.networks.sam.loading import SIDE, load_segmenter
from tracker.networks.sam.segmenter import Candidates, Embedding, Mark, Memory, Prompt
from tracker.tracking.boxes import Box, iou
from tracker.tracking.segmenting.silhouette import box_of
from tracker.tracking.segmenting.window import embedding_of, into_picture, picture_of

_RECENT = 2  # memories, besides the keyframe's
_AGREEMENT_WORTH = 0.5  # of a mask's agreeing with the box that is expected, beside its quality
_SURE = 20.0  # a logit


class Answer(NamedTuple):
    """The segmenter's mask in one window."""

    logits: Array
    quality: float  # its own guess at the mask's IoU; 0 if it finds the target absent
    embedding: Embedding
    pointer: Array


class Asker:
    """The segmenter knows the target by the keyframe, and by the last looks that were believed."""

    def __init__(self, image: Image, window: Box, box: Box, mask: Array | None) -> None:
        """`mask` is the user's, of the whole frame, if there is one."""
        embedding = embedding_of(window, image, {})
        found = load_segmenter().segment(embedding, box_prompts(box, window))
        first = _chosen(found, range(4), embedding, window, box, agreement_worth=2.0)
        logits = first.logits
        if mask is not None and np.any(mask):
            levels = picture_of(window, 255 * np.asarray(mask, bool).astype(np.uint8), SIDE)
            logits = _SURE * (levels.astype(np.float32) / 127.5 - 1)
        elif not (logits > 0).any():
            logits = _oval(box, window)
        self.first = first._replace(logits=logits)
        self._drawn = load_segmenter().memorise(embedding, _SURE * logits, first.pointer)
        self._recent: deque[Memory] = deque(maxlen=_RECENT)

    def ask(self, image: Image, window: Box, expected: Box, shared: dict[Any, Any]) -> Answer:
        """`expected` is the outline's box, and `shared` as for `embedding_of`."""
        embedding = embedding_of(window, image, shared)
        found = load_segmenter().segment(embedding, drawn=[self._drawn], recent=self._recent)
        return _chosen(found, range(1, 4), embedding, window, expected, _AGREEMENT_WORTH)

    def remember(self, answer: Answer) -> None:
        memory = load_segmenter().memorise(answer.embedding, answer.logits, answer.pointer)
        self._recent.appendleft(memory)


def box_prompts(box: Box, window: Box) -> list[Prompt]:
    corners = into_picture(np.array([box[:2], np.add(box[:2], box.size)]), window)
    left, top, right, bottom = corners.clip(0, SIDE).ravel().tolist()
    return [Prompt(left, top, Mark.TOP_LEFT), Prompt(right, bottom, Mark.BOTTOM_RIGHT)]


def _chosen(
    found: Candidates,
    among: range,
    embedding: Embedding,
    window: Box,
    expected: Box,
    agreement_worth: float,
) -> Answer:
    def worth(number: int) -> float:
        box = box_of(found.logits[number], window)
        agreement = float(iou(np.array(box), np.array(expected))) if box else -1.0
        return found.qualities[number] + agreement_worth * agreement

    best = max(among, key=worth)
    quality = float(found.qualities[best]) if found.presence > 0 else 0.0
    return Answer(found.logits[best], quality, embedding, found.pointers[best])


def _oval(box: Box, window: Box) -> Array:
    """Logits that stand in where the segmenter sees nothing in the box."""
    center = into_picture(np.array(box.center), window) - 0.5
    size = np.divide(box.size, window.size) * SIDE
    logits = np.full((SIDE, SIDE), -_SURE, np.float32)
    return cv2.ellipse(logits, (center.tolist(), size.tolist(), 0), _SURE, cv2.FILLED)
