"""A video file, decoded by PyAV, with exact random access."""

from collections.abc import Iterator
from pathlib import Path
from typing import Self

import av
import numpy as np
from av.video.reformatter import VideoReformatter

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.video.container import Container
from tracker.video.index import index_frames
from tracker.video.orientation import Orientation
from tracker.video.source import CACHE_BYTES, Video

Numbered = tuple[int, av.VideoFrame]


class VideoFile(Video):
    _container: Container | None
    _decoder: Iterator[Numbered]
    _current: Numbered | None  # the last picture decoded
    _before: Numbered | None  # the one before it, which stands in for a gap

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._index = index_frames(path)
        self.times_s = self._index.times_s
        self.warnings += self._index.warnings
        self._forget_decoder()

        first = self._decode(0)
        self._stored_size = first.width, first.height
        self._orientation = Orientation.of(first)
        self.height, self.width = self._upright(first).shape[:2]
        aspect = float(self._opened().stream.sample_aspect_ratio or 1)
        self.pixel_aspect = 1 / aspect if self._orientation.transpose else aspect

    def close(self) -> None:
        super().close()
        with self._lock:
            self._rewind()

    def another(self) -> Self:
        other = super().another()
        other._forget_decoder()
        return other

    def _read(self, index: int) -> Image:
        return self._upright(self._decode(index))

    def _read_for_cache(self, index: int) -> Image:
        if self._current is not None and 0 < self._current[0] - index <= self._lead():
            # Stepping backwards: keep the frames on the way, or each step decodes its GOP again.
            for earlier in range(max(self.keyframe_before(index), index - self._lead()), index):
                self._cache.put(earlier, self._read(earlier))
        return self._read(index)

    def _lead(self) -> int:
        return min(60, CACHE_BYTES // (2 * 3 * self.width * self.height)) + 1

    def _upright(self, frame: av.VideoFrame) -> Image:
        # The first frame's size holds throughout, even if the stream changes its own.
        width, height = self._stored_size
        converted = self._reformatter.reformat(frame, width, height, "bgr24")
        image = converted.to_ndarray()
        return self._orientation.apply(image.copy() if converted is frame else image)

    def _decode(self, index: int) -> av.VideoFrame:
        earliest = self._before or self._current
        passed = earliest is None or earliest[0] > index
        if passed or (self._current and self.keyframe_before(index) > self._current[0] + 1):
            self._restart_before(index)
        while self._current is not None and self._current[0] < index:
            following = next(self._decoder, None)
            if following is None:
                break
            self._before, self._current = self._current, following
        found = self._before if self._current and self._current[0] > index else self._current
        if found is None:
            raise InputError(f"Frame {index} of {self.path} cannot be decoded; check the file.")
        if found[0] != index:
            self.warn(
                f"{self.path.name} is damaged after frame {found[0]}; "
                "that frame stands in for those that cannot be decoded."
            )
        return found[1]

    def keyframe_before(self, index: int) -> int:
        place = np.searchsorted(self._index.keyframes, index, side="right") - 1
        return int(self._index.keyframes[place]) if place >= 0 else 0

    def _restart_before(self, index: int) -> None:
        """Start decoding at or before `index`. Seeks can land late, so each one is checked."""
        place = int(np.searchsorted(self._index.keyframes, index, side="right")) - 1
        stride = 1
        while place > 0:
            if self._opened().seek(int(self._index.seek_stamps[place])):
                self._begin(int(self._index.keyframes[place]))
                if self._current is not None and self._current[0] <= index:
                    return
            place, stride = place - stride, 2 * stride
        self._rewind()
        self._begin(0)

    def _begin(self, keyframe: int) -> None:
        self._decoder = self._numbered(keyframe)
        self._before, self._current = None, next(self._decoder, None)

    def _numbered(self, keyframe: int) -> Iterator[Numbered]:
        stamps, decoded = self._index.stamps, self._opened().decoded()
        if stamps is None:
            yield from enumerate(decoded)
            return
        started = keyframe == 0
        for frame in decoded:
            # Pictures before the first keyframe, as in an open GOP, lack their references.
            started = started or frame.key_frame
            if started and frame.pts is not None:
                index = int(np.searchsorted(stamps, frame.pts))
                if index < len(stamps) and stamps[index] == frame.pts:
                    yield index, frame

    def _opened(self) -> Container:
        if self._container is None:
            self._container = Container(self.path)
        return self._container

    def _rewind(self) -> None:
        if self._container is not None:
            self._container.close()
        self._forget_decoder()

    def _forget_decoder(self) -> None:
        self._reformatter = VideoReformatter()
        self._container = None
        self._decoder = iter(())
        self._current = None
        self._before = None
