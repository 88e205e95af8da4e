"""One quick pass over a stream's packets, without decoding them."""

import math
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.limits import MAX_FRAMES
from tracker.video import layout
from tracker.video.container import Container
from tracker.video.packets import Landmark, landmark_of
from tracker.video.source import ASSUMED_FPS, check_size

_SLACK_S = 0.5  # a whole file's header may overstate its length by this much
_RETIMED_RATIO = 1.5  # between a capture rate and the file's, from which its times are not real
_FASTEST_ORDINARY_FPS = 61


class Survey:
    """What the header and the packets say about a stream. Packets go by their numbers."""

    def __init__(self, path: Path, choice: int) -> None:
        self.path = path
        self.choice = choice
        self.stamps: list[int | None] = []  # each packet's display time, in ticks
        self.shown: list[int] = []  # the packets that are whole, and not trimmed away by an edit
        self.keyframes: set[int] = set()  # the packets that are flagged as such
        self.landmarks: list[Landmark] = []
        self.clock_falls = False
        self._last_is_broken = False
        self._last_duration = 0  # of the last packet in the file, in ticks
        self._latest = (-math.inf, 0)  # the stamp and the duration of the last one to be shown
        with closing(Container(path, choice)) as container:
            self._read_header(container)
            self._read_packets(container)
        if self._last_is_broken and len(self.shown) > 1:
            self.shown.pop()
        if any(later.stamp <= earlier.stamp for earlier, later in pairwise(self.landmarks)):
            self.landmarks = []  # a seek by time could land anywhere

    def is_cut_short(self, last_time_s: float) -> bool:
        """Whether the file ends before its last packet, its structure or its header says."""
        # Where pictures are reordered, a container may put the closing duration on either packet.
        duration = max(self._last_duration, self._latest[1])
        end_s = last_time_s + max(duration * self.tick_s, 1 / self.fps)
        falls_short = self._declared_s > end_s + _SLACK_S
        return self._last_is_broken or falls_short or layout.ends_early(self.path)

    def last_duration_s(self, last_time_s: float) -> float:
        """How long a whole file shows its last frame; 0 if it does not say."""
        # The header comes first, as MP4 gives its packets their durations in decoding order.
        left_s = self._declared_s - last_time_s
        return left_s if left_s > self.tick_s else self._latest[1] * self.tick_s

    def tagged_rate(self, times_s: Array) -> float:
        """The capture rate of slow motion or time-lapse; 0 if the timestamps are real.

        An ordinary recording, with sound, is tagged too, and may fall short of its rate in dim light.
        """
        if not self._capture_rate or len(times_s) < 2:
            return 0.0
        slowing = self._capture_rate * float(np.median(np.diff(times_s)))
        is_ordinary = self._has_sound and self._capture_rate < _FASTEST_ORDINARY_FPS
        is_slowed = slowing >= _RETIMED_RATIO and not is_ordinary
        return self._capture_rate if is_slowed or slowing <= 1 / _RETIMED_RATIO else 0.0

    def _read_header(self, container: Container) -> None:
        stream = container.stream
        check_size(self.path, stream.codec_context.width, stream.codec_context.height)
        self.choices = container.choices
        self.tick_s = float(stream.time_base or 1)
        self.fps = float(stream.guessed_rate or stream.average_rate or ASSUMED_FPS)
        self.has_frame_rate = container.has_frame_rate
        self.hides_display_order = container.hides_display_order
        self._declared_s = container.declared_seconds
        self._capture_rate = container.capture_rate
        self._has_sound = container.has_sound

    def _read_packets(self, container: Container) -> None:
        last_decode_stamp = None
        for number, packet in enumerate(container.packets()):
            self.stamps.append(packet.pts)
            if not packet.is_discard:
                self.shown.append(number)
                if packet.pts is not None:
                    self._latest = max(self._latest, (packet.pts, packet.duration or 0))
            if len(self.shown) > MAX_FRAMES:
                raise InputError(
                    f"{self.path} has over {MAX_FRAMES:,} frames; split it into parts."
                )
            if packet.is_keyframe:
                self.keyframes.add(number)
            if landmark := landmark_of(number, packet):
                self.landmarks.append(landmark)
            if packet.dts is not None:
                if last_decode_stamp is not None and packet.dts < last_decode_stamp:
                    self.clock_falls = True
                last_decode_stamp = packet.dts
            self._last_is_broken = packet.is_corrupt
            self._last_duration = packet.duration or 0


def survey_main_stream(path: Path) -> Survey:
    """The stream that FFmpeg prefers, unless that is a still and another one moves."""
    preferred = Survey(path, 0)
    if len(preferred.shown) > 1:
        return preferred
    others = (Survey(path, choice) for choice in range(1, preferred.choices))
    return next((other for other in others if len(other.shown) > 1), preferred)
