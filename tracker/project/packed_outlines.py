"""An outline as a short text. It is relative to a box, so it follows that box when that is moved.

The text is base64 of zlib of 16-bit little-endian numbers: how many rings there are, the length of
each, and then each point's step (x, y) from the last, in 1,024ths of the box's sides from its corner.
"""

import base64
import zlib

import numpy as np

from tracker.base.arrays import Array
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline

_UNIT_BOX = Box(0, 0, 1024, 1024)
_FARTHEST = 16_000  # of those units, so that any step fits in 16 bits
_MOST_BYTES = 2**20


def packed(outline: Outline, box: Box) -> str:
    rings = outline.carried(box, _UNIT_BOX).rings
    points = np.vstack(rings).round().clip(-_FARTHEST, _FARTHEST)
    steps = np.diff(points, axis=0, prepend=0)
    numbers = np.concatenate([[len(rings)], [len(ring) for ring in rings], steps.ravel()])
    return base64.b64encode(zlib.compress(numbers.astype("<i2").tobytes())).decode()


def unpacked(text: str, box: Box, frame_size: tuple[int, int]) -> Outline:
    return Outline(_rings(text), frame_size).carried(_UNIT_BOX, box)


def checked(text: str) -> str:
    """The text. Any that `packed` would not write raises `ValueError`."""
    try:
        _rings(text)
    except (ValueError, TypeError, IndexError, zlib.error):
        raise ValueError("an outline cannot be read") from None
    return text


def _rings(text: str) -> tuple[Array, ...]:
    data = zlib.decompressobj().decompress(base64.b64decode(text, validate=True), _MOST_BYTES)
    numbers = np.frombuffer(data, "<i2").astype(np.intp)
    lengths, steps = np.split(numbers[1:], [numbers[0]])
    if lengths.min() < 3 or 2 * lengths.sum() != len(steps):
        raise ValueError("its rings do not add up")
    return tuple(np.split(steps.reshape(-1, 2).cumsum(axis=0), lengths.cumsum()[:-1]))
