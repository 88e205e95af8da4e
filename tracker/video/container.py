"""Opening a local file with FFmpeg, and nothing but that file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import av

from tracker.base.errors import InputError

_NOT_VIDEO = {"tty", "bin", "xbin", "adf", "idf"}  # FFmpeg renders text files as ANSI art


class Container:
    """A file's main video stream."""

    def __init__(self, path: Path) -> None:
        try:
            # A file object keeps FFmpeg from reading the name as a URL or a pattern, and the
            # empty whitelist keeps a playlist from opening anything else.
            self._file = path.open("rb")
        except OSError as error:
            raise InputError(f"Cannot read {path} ({error.strerror}); check the file.") from error
        not_video = InputError(f"{path} is not a video, or is damaged; choose another file.")
        try:
            options = {"protocol_whitelist": "none"}
            self._input = av.open(self._file, "r", options=options, metadata_errors="ignore")
        except (av.FFmpegError, OSError) as error:
            self._file.close()
            raise not_video from error
        cover_art = av.stream.Disposition.attached_pic
        streams = [s for s in self._input.streams.video if not s.disposition & cover_art]
        if not streams:
            self.close()
            raise InputError(f"{path} has no video stream, only sound or data; choose a video.")
        self.stream = streams[0]
        if self._input.format.name in _NOT_VIDEO or self.stream.codec_context is None:
            self.close()
            raise not_video
        self.stream.thread_type = "AUTO"

    @property
    def declared_seconds(self) -> float:
        """How long the header says that the stream is; 0 if it does not say."""
        if self.stream.duration and self.stream.time_base:
            return float(self.stream.duration * self.stream.time_base)
        if tag := re.fullmatch(r"(\d+):(\d+):(\d+\.\d+)", self.stream.metadata.get("DURATION", "")):
            ends_at = 3600 * int(tag[1]) + 60 * int(tag[2]) + float(tag[3])  # Matroska's way
            return ends_at - float((self.stream.start_time or 0) * (self.stream.time_base or 0))
        return 0.0

    def packets(self) -> Iterator[av.Packet]:
        """Packets with data, up to the end of the file or to where it is cut."""
        with suppress(av.FFmpegError):
            yield from (packet for packet in self._input.demux(self.stream) if packet.size)

    def decoded(self) -> Iterator[av.VideoFrame]:
        """Pictures in display order. A damaged packet leaves a gap, which callers report."""
        for packet in self.packets():
            yield from self._decode(packet)
        yield from self._decode(None)

    def _decode(self, packet: av.Packet | None) -> list[av.VideoFrame]:
        try:
            return self.stream.codec_context.decode(packet)
        except av.FFmpegError:
            return []

    def seek(self, timestamp: int) -> bool:
        """Go to a keyframe near `timestamp`, in the stream's ticks; False if the file cannot."""
        try:
            self._input.seek(timestamp, stream=self.stream)
        except av.FFmpegError:
            return False
        return True

    def close(self) -> None:
        self._input.close()
        self._file.close()
