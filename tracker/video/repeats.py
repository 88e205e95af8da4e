"""Noticing that a video repeats frames regularly, as when 25 frames a second are stored at 30.

A repeated frame has a new time but an old picture, so a steady target seems to stop and then jump.
Compression keeps a repeat from being an exact copy, and a still scene is nothing but copies. So a
*pause* is a few frames that hardly change, between two that clearly do, and only pauses that come
at a steady beat are reported.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import cv2

from tracker.base.arrays import Image
from tracker.video.source import Frame, Video

_SAMPLED_PIXELS = 40_000  # enough to see a small target, and the same cost at any frame size
_NOISE_LEVELS = 8  # compression alone seldom changes a blurred sample by more
_LEAST_MOTION = 2000  # the change, as `_change` gives it, below which a frame counts as still
_REPEAT_SHARE = 0.01  # a repeat changes at most this share of what its neighbours do
_LONGEST_PAUSE = 5  # 10 frames a second stored at 60; a longer pause is the scene's own
_LONGEST_BEAT = 30  # frames from pause to pause; 24 frames a second stored at 25 has 25
_PAUSES_NEEDED = 5
_FRAMES_NEEDED = 24  # so that a quick beat, which chance gives more easily, must last longer


class Pause(NamedTuple):
    """A run of repeated frames."""

    end: int  # the frame that moves again
    repeats: int


class Cadence(NamedTuple):
    """How many repeats there are in a stretch of frames."""

    repeats: int
    frames: int


class RepeatDetector:
    """Takes frames in playing order or in reverse, and finds a steady beat of repeats."""

    def __init__(self) -> None:
        self._previous_index: int | None = None
        # The longest pause with the move on each side of it, and the pictures at their ends.
        self._changes: deque[float] = deque(maxlen=_LONGEST_PAUSE + 2)
        self._samples: deque[Image] = deque(maxlen=_LONGEST_PAUSE + 3)
        self._pauses: list[Pause] = []

    def add(self, frame: Frame) -> Cadence | None:
        """The cadence, if the frames up to this one show one."""
        samples = _sample(frame.image)
        if self._previous_index in (frame.index - 1, frame.index + 1):
            self._changes.append(_change(self._samples[-1], samples))
        else:
            self._changes.clear()
            self._pauses.clear()
        self._previous_index = frame.index
        self._samples.append(samples)

        repeats = self._repeats_just_ended()
        if not repeats:
            return None
        self._pauses.append(Pause(frame.index, repeats))
        while not _is_steady(self._pauses):
            del self._pauses[0]
        frames = abs(frame.index - self._pauses[0].end)
        if len(self._pauses) < _PAUSES_NEEDED or frames < _FRAMES_NEEDED:
            return None
        return Cadence(sum(pause.repeats for pause in self._pauses[1:]), frames)

    def _repeats_just_ended(self) -> int:
        """The length of the pause that the latest frame ends; 0 if it ends none."""
        changes = list(self._changes)
        for repeats in range(1, len(changes) - 1):
            before, *during, after = changes[-repeats - 2 :]
            motion = min(before, after)
            if motion >= _LEAST_MOTION and max(during) <= _REPEAT_SHARE * motion:
                # A pendulum at its turn or a blinking lamp pauses too, but then goes back.
                progress = _change(self._samples[-repeats - 3], self._samples[-1])
                return repeats if progress > motion / 2 else 0
        return 0


def watch_for_repeats(video: Video, frames: Iterable[Frame]) -> Iterator[Frame]:
    """Pass `frames` on, and add one warning to `video.speed_warnings` if they repeat regularly."""
    detector = RepeatDetector()
    for frame in frames:
        if not video.speed_warnings and (cadence := detector.add(frame)):
            true_fps = video.fps * (1 - cadence.repeats / cadence.frames)
            video.speed_warnings.append(
                f"{video.path.name} repeats frames regularly (about {true_fps:.3g} pictures a second "
                f"are stored as {video.fps:.3g}), so speeds will jump; track the original recording, "
                "or first remove the repeats, as FFmpeg's decimate filter does."
            )
        yield frame


def _sample(image: Image) -> Image:
    """An even grid of the picture's pixels, grey and blurred to calm the noise."""
    height, width = image.shape[:2]
    stride = math.ceil(math.sqrt(width * height / _SAMPLED_PIXELS))
    size = (math.ceil(width / stride), math.ceil(height / stride))
    grid = cv2.resize(image, size, interpolation=cv2.INTER_NEAREST)
    return cv2.blur(cv2.cvtColor(grid, cv2.COLOR_BGR2GRAY), (3, 3))


def _change(first: Image, second: Image) -> float:
    """The sum of the squared differences, each less the allowance for noise."""
    excess = cv2.subtract(cv2.absdiff(first, second), _NOISE_LEVELS)  # saturates at 0
    return float(cv2.norm(excess, cv2.NORM_L2SQR))


def _is_steady(pauses: list[Pause]) -> bool:
    """Whether the beats differ by at most a frame, as rounding one rate to another leaves them."""
    beats = [abs(later.end - earlier.end) for earlier, later in pairwise(pauses)]
    return not beats or max(beats) <= min(min(beats) + 1, _LONGEST_BEAT)
