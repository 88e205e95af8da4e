"""Carrying a file's sound over into a video that is being written, in step with its pictures.

The sound is decoded and encoded again as AAC, since a copied packet cannot be cut at a frame.
Samples are placed by their timestamps: a gap becomes silence, and an overlap is dropped.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np

from tracker.base.arrays import Array
from tracker.video.container import open_input

_KEPT_RATES = (32_000, 44_100, 48_000)  # any other is resampled to the last of these
_BITS_A_CHANNEL = 96_000
_RUN_UP_S = 1.0  # a decoder needs the packets just before the first that is heard
_JITTER_S = 0.02  # a timestamp this near the running count is only rounded, not a gap
_RESTART_S = 1.0  # a clock that falls further than this has started again
_SPLICE_S = 0.005  # the two sides of a skip are blended for this long, or it would click


class _Piece(NamedTuple):
    """Decoded sound."""

    time_s: float | None  # on the file's clock
    samples: Array  # (channels, samples) float32


class Sound:
    """A file's main sound stream. Call `attach`, `start_at`, `copy_until` often, and `finish`."""

    def __init__(self, path: Path) -> None:
        self._file, self._input = open_input(path)
        self._source = self._input.streams.best("audio")
        self.exists = self._source is not None
        self.heard = False  # whether any of it has been decoded
        self._pieces: Iterator[Array] = iter(())
        self._waiting = np.empty((0, 0), np.float32)
        self._written = 0  # samples
        self._skipped_s = 0.0

    def attach(self, output: av.container.OutputContainer) -> None:
        """Add a stream to a file that has not begun. More than two channels are mixed to stereo."""
        decoder = self._source.codec_context if isinstance(self._source, av.AudioStream) else None
        source_rate = decoder.sample_rate if decoder else 0
        self._rate = source_rate if source_rate in _KEPT_RATES else _KEPT_RATES[-1]
        self._channels = 1 if decoder and decoder.channels == 1 else 2
        self._layout = "mono" if self._channels == 1 else "stereo"
        self._output = output
        self._stream = output.add_stream("aac", rate=self._rate, layout=self._layout)
        self._stream.codec_context.bit_rate = _BITS_A_CHANNEL * self._channels

    def start_at(self, start_s: float) -> None:
        """Say which time on the file's clock is time 0 in the output."""
        self._pieces = self._unbroken(start_s)

    def copy_until(self, time_s: float) -> None:
        """Write the sound up to this time in the output, or up to its own end."""
        for samples in self._next(round(time_s * self._rate) - self._written):
            self._encode(samples)

    def skip(self, duration_s: float) -> None:
        """Leave out this much, from where `copy_until` stopped."""
        # The total is rounded, so that many skips do not drift.
        before = round(self._skipped_s * self._rate)
        self._skipped_s += duration_s
        count = round(self._skipped_s * self._rate) - before
        overlap = min(count, round(_SPLICE_S * self._rate))
        leaving = list(self._next(overlap))
        for _ in self._next(count - overlap):
            pass
        if entering := list(self._next(overlap)):
            new = np.hstack(entering)
            old = np.hstack(leaving)[:, : new.shape[1]]
            blend = old + (new - old) * np.linspace(0, 1, new.shape[1], dtype=np.float32)
            self._waiting = np.hstack([blend, self._waiting])

    def finish(self) -> None:
        self._output.mux(self._stream.encode(None))

    def close(self) -> None:
        self._input.close()
        self._file.close()

    def _next(self, count: int) -> Iterator[Array]:
        """Take this many samples, or all that are left, in pieces (channels, samples)."""
        while count > 0:
            if not self._waiting.size:
                piece = next(self._pieces, None)
                if piece is None:
                    return
                self._waiting = piece
            taken, self._waiting = self._waiting[:, :count], self._waiting[:, count:]
            count -= taken.shape[1]
            yield taken

    def _encode(self, samples: Array) -> None:
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples), "fltp", self._layout)
        frame.sample_rate = self._rate
        frame.time_base = Fraction(1, self._rate)
        frame.pts = self._written
        self._written += frame.samples
        self._output.mux(self._stream.encode(frame))

    def _unbroken(self, start_s: float) -> Iterator[Array]:
        """Pieces (channels, samples) that follow each other without a gap, from `start_s` on."""
        given = 0  # samples
        following = None  # where the next piece belongs if it runs straight on, in samples
        for time_s, samples in self._decoded(start_s - _RUN_UP_S):
            place = following or 0
            if time_s is not None:
                stamped = round((time_s - start_s) * self._rate)
                drift_s = (stamped - place) / self._rate
                if following is not None and drift_s < -_RESTART_S:
                    start_s += drift_s
                elif following is None or abs(drift_s) > _JITTER_S:
                    place = stamped
            following = place + samples.shape[1]
            while given < place:
                silence = np.zeros((self._channels, min(place - given, self._rate)), np.float32)
                given += silence.shape[1]
                yield silence
            if following > given:
                yield samples[:, given - place :]
                given = following

    def _decoded(self, from_s: float) -> Iterator[_Piece]:
        resamplers: dict[tuple[str, str, int], av.AudioResampler] = {}
        for packet in self._packets(from_s):
            with suppress(av.FFmpegError):  # a damaged packet is left silent
                for frame in packet.decode():
                    assert isinstance(frame, av.AudioFrame)
                    time_s = frame.time
                    frame.pts = None
                    # A broadcast may change its format in mid-stream.
                    kind = frame.format.name, frame.layout.name, frame.sample_rate
                    if kind not in resamplers:
                        resamplers[kind] = av.AudioResampler("fltp", self._layout, self._rate)
                    parts = [each.to_ndarray() for each in resamplers[kind].resample(frame)]
                    if parts:
                        self.heard = True
                        # The encoder refuses NaN, which a file of floats can hold.
                        yield _Piece(time_s, np.clip(np.nan_to_num(np.hstack(parts)), -1, 1))

    def _packets(self, from_s: float) -> Iterator[av.Packet]:
        """Those that end after this time. Earlier ones are read past, as seeking is not exact."""
        if self._source is None or self._source.codec_context is None:
            return
        has_begun = False
        with suppress(av.FFmpegError):  # the file is cut short
            for packet in self._input.demux(self._source):
                if packet.pts is None or packet.time_base is None:
                    has_begun = has_begun or packet.size > 0
                elif (packet.pts + (packet.duration or 0)) * packet.time_base >= from_s:
                    has_begun = True
                if has_begun:
                    yield packet
