"""Opening a local file with FFmpeg, and nothing but that file."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import av

from tracker.base.errors import InputError
from tracker.video import layout
from tracker.video.forks import never_free_in_a_fork

_TEXT_FORMATS = {"tty", "bin", "xbin", "adf", "idf"}  # FFmpeg renders text files as ANSI art
_PLAYLIST_FORMATS = {"hls", "dash", "concat", "imf", "sdp"}  # these can wait for ever for more
_NOT_VIDEO = "is not a video, or is damaged; choose another file"
_CAPTURE_TAG = "com.android.capture.fps"
_CAPTURE_RATES = 1e-6, 1e6  # any other value is damage
_OPTIONS = {
    "protocol_whitelist": "none",  # so that no format can open another file or an address
    "format_whitelist": ",".join(av.formats_available - _TEXT_FORMATS - _PLAYLIST_FORMATS),
}
# PyAV 18, the last for Python 3.11, must be told to bear tags that are not UTF-8. Later ones just do.
_ANY_TAGS: dict[str, Any] = {"metadata_errors": "ignore"} if av.__version__[:3] == "18." else {}


def open_input(path: Path) -> tuple[BinaryIO, av.container.InputContainer]:
    """The file, and FFmpeg's reader of it. The caller closes both."""
    try:
        if layout.is_playlist(path):
            raise InputError(f"{path} is a playlist, not a video; choose a file that it lists.")
        # A file object keeps FFmpeg from reading the name as a URL or a pattern.
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}); check the file.") from error
    try:
        return file, av.open(file, "r", options=_OPTIONS, **_ANY_TAGS)
    except (av.FFmpegError, OSError) as error:
        file.close()
        raise unreadable(path) from error


class Container:
    """One video stream of a file. `choice` counts the streams from the one that FFmpeg prefers."""

    def __init__(self, path: Path, choice: int = 0) -> None:
        self._file, self._input = open_input(path)
        never_free_in_a_fork(self)
        streams = self._video_streams()
        if choice >= len(streams):
            self.close()
            raise unreadable(path, "has no video stream, only sound or data; choose a video")
        self.choices = len(streams)
        self.stream = streams[choice]
        if self.stream.codec_context is None:
            self.close()
            raise unreadable(path)
        self.stream.codec_context.thread_type = "AUTO"

    def _video_streams(self) -> list[av.VideoStream]:
        """All but cover art, with FFmpeg's own pick first."""
        best = self._input.streams.best("video")
        cover_art = av.stream.Disposition.attached_pic
        streams = [each for each in self._input.streams.video if not each.disposition & cover_art]
        return sorted(streams, key=lambda stream: stream is not best)

    @property
    def declared_seconds(self) -> float:
        """How long the header says that the stream is; 0 if it does not say."""
        tick_s = self.stream.time_base or 0
        start_s = float((self.stream.start_time or 0) * tick_s)
        if self._input.format.name == "avi":
            return 0.0  # its frame count is often wrong, and `layout` can tell a cut without it
        if self._input.format.name in ("flv", "asf", "nut"):
            # These give one length for the whole file, and the sound may outlast the picture.
            alone = len(self._input.streams) == 1
            return (self._input.duration or 0) / av.time_base - start_s if alone else 0.0
        if self.stream.duration:
            return float(self.stream.duration * tick_s)
        # Matroska gives the time at which the stream ends, as a tag.
        if tag := re.fullmatch(r"(\d+):(\d+):(\d+\.\d+)", self.stream.metadata.get("DURATION", "")):
            hours, minutes, seconds = map(float, tag.groups())
            return 3600 * hours + 60 * minutes + seconds - start_s
        return 0.0

    @property
    def capture_rate(self) -> float:
        """The frames a second at which Android says that it was shot; 0 if it does not say."""
        tags = {**self.stream.metadata, **self._input.metadata}
        text = {key.lower(): value for key, value in tags.items()}.get(_CAPTURE_TAG, "")
        with suppress(ValueError):
            return float(text) if _CAPTURE_RATES[0] <= float(text) <= _CAPTURE_RATES[1] else 0.0
        return 0.0

    @property
    def has_sound(self) -> bool:
        return bool(self._input.streams.audio)

    @property
    def has_frame_rate(self) -> bool:
        """False for a bare row of pictures, whose timestamps FFmpeg makes up."""
        container = self._input.format
        is_bare = (
            av.format.Flags.no_timestamps in av.format.Flags(container.flags)
            or container.name.endswith("_pipe")
            or container.name == "mpjpeg"
        )
        return not is_bare or bool(self.stream.codec_context.framerate)

    @property
    def hides_display_order(self) -> bool:
        """Whether the pictures may be reordered, in a container that only stamps their storage."""
        return self._input.format.name in ("avi", "asf") and self.stream.codec_context.has_b_frames

    def packets(self) -> Iterator[av.Packet]:
        """Packets with data, up to the end of the file or to where it is cut."""
        with suppress(av.FFmpegError):
            yield from (packet for packet in self._input.demux(self.stream) if packet.size)

    def decode(self, packet: av.Packet | None) -> list[av.VideoFrame]:
        """The pictures that this packet releases; None releases the last. Damage gives none."""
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


def unreadable(path: Path, fault: str = _NOT_VIDEO) -> InputError:
    """The error for a file that gives no pictures. A missing index explains any such `fault`."""
    if layout.lacks_index(path):
        return InputError(
            f"{path} is a recording that was never finished, so it has no index; "
            "copy it again from its source, or rebuild it with a tool such as untrunc."
        )
    return InputError(f"{path} {fault}.")
