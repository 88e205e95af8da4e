"""The outline of the object that the user clicks on."""

from typing import Any, NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.networks.sam.loading import SIDE, load_segmenter
from tracker.networks.sam.segmenter import Embedding, Mark, Prompt
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline
from tracker.tracking.segmenting.asking import box_prompts
from tracker.tracking.segmenting.silhouette import Silhouette, box_of
from tracker.tracking.segmenting.window import embedding_of, into_picture, window_around

_CONTEXT = 2.0  # a window's sides over the object's
_NEAR_SHARE = 0.25  # of the frame's longer side: the window for an object that is too small to see
_WHOLE_WORTH = 0.1  # in quality, for each factor of e in area: a click means a whole, not its part
_CUT_COST = 0.4  # likewise, for a mask that runs into its window's edge


class Click(NamedTuple):
    """In the frame's pixels."""

    x: float
    y: float
    is_inside: bool = True  # otherwise it takes that place from the object


class _Guess(NamedTuple):
    worth: float
    logits: Array
    window: Box


class Selector:
    """It serves one frame, and keeps what the encoder has made of it, so later clicks are quick."""

    def __init__(self, image: Image) -> None:
        self._image = image
        self._frame = Box(0, 0, *image.shape[1::-1])
        self._embeddings: dict[Any, Any] = {}
        self._window = self._frame  # of the last outline

    def outline(self, clicks: list[Click]) -> Outline:
        """Give it all the clicks on one object so far, of which the first is inside."""
        if not all(_holds(self._frame, click) for click in clicks):
            size = f"{self._frame.width}×{self._frame.height}"
            raise InputError(f"That point is outside the {size} frame; choose one on the target.")
        if len(clicks) == 1:
            side = _NEAR_SHARE * max(self._frame.size)
            near = window_around(Box.around(clicks[0][:2], (side, side)), 1, self._image)
            windows = [self._frame, near]
        else:
            windows = [
                self._window if all(_holds(self._window, each) for each in clicks) else self._frame
            ]
        guess = max(
            (self._guess(window, clicks) for window in windows), key=lambda each: each.worth
        )
        rough = box_of(guess.logits, guess.window)
        if rough and (len(clicks) == 1 or guess.window != self._window):
            guess = self._closer(guess, rough, clicks)
        self._window = guess.window
        outline = Silhouette.of(guess.logits, guess.window, self._image).outline
        if outline is None:
            raise InputError("No object was found at that point; try another, or give a box.")
        return outline

    def _guess(self, window: Box, clicks: list[Click]) -> _Guess:
        found = load_segmenter().segment(self._embedding(window), _prompts(clicks, window))
        guesses = []
        for logits, quality in zip(found.logits, found.qualities.tolist(), strict=True):
            mask = logits > 0
            area = max(mask.mean() * window.width * window.height, 1)
            worth = quality + _WHOLE_WORTH * np.log(area) - _CUT_COST * _runs_off(mask)
            guesses.append(_Guess(worth - _broken(mask, clicks, window), logits, window))
        return max(guesses, key=lambda each: each.worth)

    def _closer(self, guess: _Guess, rough: Box, clicks: list[Click]) -> _Guess:
        """The same object in a window that suits it, where its outline is finer."""
        window = window_around(rough, _CONTEXT, self._image)
        if window.width * window.height > 0.7 * guess.window.width * guess.window.height:
            return guess
        clicks = [click for click in clicks if _holds(window, click)]
        prompts = [*box_prompts(rough, window), *_prompts(clicks, window)]
        found = load_segmenter().segment(self._embedding(window), prompts)
        return _Guess(guess.worth, found.logits[0], window)

    def _embedding(self, window: Box) -> Embedding:
        return embedding_of(window, self._image, self._embeddings)


def _holds(box: Box, click: Click) -> bool:
    return box.x <= click.x < box.x + box.width and box.y <= click.y < box.y + box.height


def _prompts(clicks: list[Click], window: Box) -> list[Prompt]:
    places = into_picture(np.array([click[:2] for click in clicks]).reshape(-1, 2), window).tolist()
    marks = (Mark.INSIDE if click.is_inside else Mark.OUTSIDE for click in clicks)
    return [Prompt(x, y, mark) for (x, y), mark in zip(places, marks, strict=True)]


def _broken(mask: Array, clicks: list[Click], window: Box) -> int:
    """How many of the clicks the mask goes against."""
    cells = (np.array([each[:2] for each in _prompts(clicks, window)]) * len(mask) / SIDE).astype(
        int
    )
    return int((mask[cells[:, 1], cells[:, 0]] != [click.is_inside for click in clicks]).sum())


def _runs_off(mask: Array) -> int:
    """On how many of its window's sides."""
    return sum(bool(side.any()) for side in (mask[0], mask[-1], mask[:, 0], mask[:, -1]))
