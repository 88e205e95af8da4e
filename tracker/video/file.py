"""A video file, decoded by PyAV, with exact random access."""

from bisect import bisect_left
from pathlib import Path

import av
from av.video.reformatter import VideoReformatter

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.video.conversion import Converter, deep_grey, has_odd_colours, is_deep_grey, size_of
from tracker.video.decoder import Decoded, Decoder
from tracker.video.index import index_frames
from tracker.video.levels import find_stretch, frames_to_measure
from tracker.video.source import CACHE_BYTES, Video

_MOST_FRAMES_KEPT = 60  # on the way to a frame, while the user steps backwards


class VideoFile(Video):
    """Any local file that FFmpeg decodes."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._index = index_frames(path)
        self.times_s = self._index.times_s
        self.clock_start_s = self._index.clock_start_s
        self.last_duration_s = self._index.last_duration_s
        self.tagged_rate = self._index.tagged_rate
        self.warnings += self._index.warnings
        self._last_unresized = 0  # the latest frame read that has the first one's size

        first = self._decoder.decode(0)
        if is_deep_grey(first.picture):
            measured = frames_to_measure(len(self), *size_of(first))
            pictures = (self._decoder.decode(index).picture for index in measured)
            self.stretch = find_stretch(map(deep_grey, pictures))
        self._converter = Converter(first, self.stretch)
        self.height, self.width = self._upright(first).shape[:2]
        aspect = self._decoder.pixel_aspect
        self.pixel_aspect = 1 / aspect if self._converter.orientation.transpose else aspect

    def _start_reader(self) -> None:
        super()._start_reader()
        self._open_decoder: Decoder | None = None
        self._reformatter = VideoReformatter()

    def _release(self) -> None:
        super()._release()
        if self._open_decoder is not None:
            self._open_decoder.close()
        self._open_decoder = None

    def keyframe_before(self, index: int) -> int:
        return self._index.keyframe_before(index)

    @property
    def _decoder(self) -> Decoder:
        if self._open_decoder is None:
            self._open_decoder = Decoder(self._index)
        return self._open_decoder

    def _read(self, index: int) -> Image:
        decoded = self._decoder.decode(index)
        if decoded.frame != index:
            self.warn(
                f"{self.path.name} is damaged after frame {decoded.frame}; "
                "that frame stands in for those that cannot be decoded."
            )
        if self._converter.is_resized(decoded):
            self._warn_of_resizing(index)
        else:
            self._last_unresized = index
        return self._upright(decoded)

    def _read_for_cache(self, index: int) -> Image:
        frame_bytes = 3 * self.width * self.height
        lead = min(_MOST_FRAMES_KEPT, CACHE_BYTES // (2 * frame_bytes)) + 1
        position = self._decoder.position
        if position is not None and 0 < position - index <= lead:
            # Stepping backwards: keep the frames on the way, or each step decodes its GOP again.
            for earlier in range(max(self.keyframe_before(index), index - lead), index):
                self._cache.put(earlier, self._read(earlier))
        return self._read(index)

    def _upright(self, decoded: Decoded) -> Image:
        if has_odd_colours(decoded.picture):
            self.warn(
                f"{self.path.name} has an unusual colour matrix; "
                "it is read with the nearest usual one, so its colours may be off."
            )
        try:
            return self._converter.upright(decoded, self._reformatter)
        except av.FFmpegError as error:
            raise InputError(
                f"The pixels of {self.path} ({decoded.picture.format.name}) cannot be converted; "
                "save the video again as H.264."
            ) from error

    def _warn_of_resizing(self, resized: int) -> None:
        """Name the frame where the size changes, which a jump may have passed over."""
        opening = f"{self.path.name} changes size at frame"
        if self.has_warned(opening):
            return

        def is_resized(index: int) -> bool:
            return self._converter.is_resized(self._decoder.decode(index))

        unresized = self._last_unresized if self._last_unresized < resized else 0
        change = bisect_left(range(resized), True, lo=unresized + 1, key=is_resized)
        self.warn(
            f"{opening} {change}; pictures of another size are scaled to fit "
            f"{self.width}×{self.height} without stretching, so measure each part on its own."
        )
