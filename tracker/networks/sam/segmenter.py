"""Running SAM 2.1 on square pictures of one size."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.networks.onnx_graph import start_session
from tracker.networks.sam.decoder import MASKS, build_decoder, place_code
from tracker.networks.sam.encoder import MEAN, build_encoder
from tracker.networks.sam.grid import COARSE, FINE, Grid, frequencies
from tracker.networks.sam.layers import Weights
from tracker.networks.sam.memory import (
    MEMORY_CHANNELS,
    build_memory_attention,
    build_memory_encoder,
)

_OLDEST_POINTER = 15  # the age, in looks, that the model's code of time is scaled by
_POINTER_TOKENS = 4
_SMALL_WEIGHTS = ("prompt_encoder.", "shared_image", "no_", "memory_temporal", "temporal_")
f32 = np.float32


class Mark(IntEnum):
    """What a prompt's point says."""

    OUTSIDE = 0
    INSIDE = 1
    TOP_LEFT = 2  # of the object's box
    BOTTOM_RIGHT = 3


class Prompt(NamedTuple):
    """A point, in the picture's pixels."""

    x: float
    y: float
    mark: Mark


class Embedding(NamedTuple):
    """A picture's tokens, in the order of grid.py. They do not depend on the object."""

    fine: Array
    medium: Array
    coarse: Array


class Candidates(NamedTuple):
    """Four masks. The first is for a prompt that leaves no doubt, and the others are its readings."""

    logits: Array  # (4, side / 4, side / 4), above 0 in the object
    qualities: Array  # (4,): the model's own guess at each one's IoU
    presence: float  # the log odds that the object is in the picture
    pointers: Array  # (4, 256): what each says that the object is


class Memory(NamedTuple):
    """One earlier picture of the object."""

    tokens: Array  # (coarse tokens, 64)
    pointer: Array  # (256,)


class Segmenter:
    """It keeps nothing from call to call, so trackers on several threads can share it."""

    def __init__(self, weights: Weights, side: int, threads: int, eight_bits: bool = True) -> None:
        grid = self._grid = Grid(side)
        self.side = side
        self._encoder = start_session(build_encoder(weights, grid, eight_bits), threads)
        self._decoder = start_session(build_decoder(weights, grid), threads)
        self._memoriser = start_session(build_memory_encoder(weights, grid, eight_bits), threads)
        self._recaller = start_session(build_memory_attention(weights, grid, eight_bits), threads)
        self._weights = {name: weights[name] for name in weights if name.startswith(_SMALL_WEIGHTS)}
        self._memory_places = grid.sine_code(MEMORY_CHANNELS)

    def embed(self, picture: Image) -> Embedding:
        """Of a BGR picture. This is most of the cost."""
        values = cv2.dnn.blobFromImage(picture, mean=MEAN.tolist(), swapRB=True)
        return Embedding(*_run(self._encoder, values))

    def segment(
        self,
        embedding: Embedding,
        prompts: Sequence[Prompt] = (),
        drawn: Sequence[Memory] = (),
        recent: Sequence[Memory] = (),
    ) -> Candidates:
        """By prompts, memories or both. `drawn` ones are the user's; `recent` are the latest first."""
        if drawn:
            coarse = self._recalled(embedding.coarse, drawn, recent)
        else:
            coarse = embedding.coarse + self._weights["no_memory_embedding"][0]
        inputs = embedding.fine, embedding.medium, coarse, self._prompt_tokens(prompts)
        logits, qualities, presence, pointers = _run(self._decoder, *inputs)
        shape = MASKS, self.side // FINE, self.side // FINE
        return Candidates(logits.reshape(shape), qualities[0], presence.item(), pointers)

    def memorise(self, embedding: Embedding, logits: Array, pointer: Array) -> Memory:
        """From one of the candidates."""
        enlarged = cv2.resize(logits, (self.side, self.side), interpolation=cv2.INTER_LINEAR)
        mask = 10 * np.tanh(enlarged / 2)  # 20 σ(logit) − 10
        (tokens,) = _run(self._memoriser, embedding.coarse, mask[None, None])
        return Memory(tokens, pointer)

    def _prompt_tokens(self, prompts: Sequence[Prompt]) -> Array:
        padding = self._weights["prompt_encoder.not_a_point_embed.weight"]
        if not prompts:
            return np.vstack([padding, padding])
        places = np.array([each[:2] for each in prompts]) / self.side
        marks = self._weights["prompt_encoder.point_embed.weight"][[each.mark for each in prompts]]
        return np.vstack([place_code(self._weights, places) + marks, padding]).astype(f32)

    def _recalled(self, coarse: Array, drawn: Sequence[Memory], recent: Sequence[Memory]) -> Array:
        memories = [*drawn, *recent]
        ages = np.r_[np.full(len(drawn), len(recent) + 1), 1 + np.arange(len(recent))]
        # The last of the model's codes of age is for a prompted picture.
        age_codes = self._weights["memory_temporal_positional_encoding"][:, 0]
        codes = age_codes[[-1] * len(drawn) + list(range(len(recent)))] + self._memory_places
        pointers = np.array([each.pointer for each in memories]).reshape(-1, MEMORY_CHANNELS)
        pointer_codes = np.repeat(self._pointer_codes(ages), _POINTER_TOKENS, axis=0)
        tokens = np.vstack([*(each.tokens for each in memories), pointers])
        coded = (tokens + np.vstack([*codes, pointer_codes])).astype(f32)
        # A pointer has no place. It takes the first cell's, which turns nothing.
        cells = np.tile(np.arange(self._grid.count(COARSE)), len(memories))
        cells = np.pad(cells, (0, len(pointers))).astype(np.int64)
        return _run(self._recaller, coarse, tokens, coded, cells[None])[0]

    def _pointer_codes(self, ages: Array) -> Array:
        waves = np.outer(ages / _OLDEST_POINTER, np.repeat(frequencies(64), 2))
        name = "temporal_positional_encoding_projection_layer"
        matrix, bias = self._weights[f"{name}.weight"], self._weights[f"{name}.bias"]
        return np.hstack([np.sin(waves), np.cos(waves)]) @ matrix.T + bias


def _run(session: Any, *inputs: Array) -> list[Array]:
    names = [each.name for each in session.get_inputs()]
    return session.run(None, dict(zip(names, inputs, strict=True)))
