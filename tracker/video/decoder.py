"""Decoding any frame of a file exactly, with as little work as its keyframes allow."""

from collections.abc import Iterator
from typing import NamedTuple

import av

from tracker.base.errors import InputError
from tracker.video.forks import never_free_in_a_fork
from tracker.video.index import NOT_SHOWN, FrameIndex
from tracker.video.packets import PacketReader

_READ_AHEAD = 4  # about how many packets a decoder takes before it gives a picture


class Decoded(NamedTuple):
    """A picture as the file stores it."""

    frame: int
    picture: av.VideoFrame
    pixel_aspect: float  # as the codec states it for pictures of this size


class Decoder:
    """An open file, which remembers how far it has decoded."""

    def __init__(self, index: FrameIndex) -> None:
        self._index = index
        self._reader = PacketReader(index.path, index.choice, index.landmarks)
        self._upcoming: Iterator[Decoded] = iter(())
        self._current: Decoded | None = None  # the last picture decoded
        self._before: Decoded | None = None  # the one before it, which stands in for a gap
        self._aspect_of_size: dict[tuple[int, int], float] = {}
        never_free_in_a_fork(self)

    @property
    def position(self) -> int | None:
        """The last frame decoded."""
        return self._current.frame if self._current else None

    @property
    def pixel_aspect(self) -> float:
        """A stored pixel's width over its height, where the container overrules the codec."""
        return float(self._reader.container.stream.sample_aspect_ratio or 1)

    def decode(self, frame: int) -> Decoded:
        """This frame or, if it is damaged, the last good one before it."""
        if self._needs_restart(frame):
            self._restart_before(frame)
        while self._current and self._current.frame < frame:
            following = next(self._upcoming, None)
            if following is None:
                break
            self._before = self._current
            self._current = following
        found = self._before if self._current and self._current.frame > frame else self._current
        if found is None:
            raise InputError(
                f"Frame {frame} of {self._index.path} cannot be decoded; check the file."
            )
        return found

    def close(self) -> None:
        self._upcoming = iter(())  # it refers back to this, which would delay freeing both
        self._reader.close()

    def _needs_restart(self, frame: int) -> bool:
        """Whether the frame has gone by, or a keyframe ahead is a shorter way to it."""
        if self._current is None:
            return True
        earliest = self._before or self._current
        has_short_cut = self._index.keyframe_before(frame) > self._current.frame + 1
        return earliest.frame > frame or has_short_cut

    def _restart_before(self, frame: int) -> None:
        """Start decoding at or before `frame`, from a picture that needs no earlier one."""
        self._before = None
        place = self._index.keyframe_place(frame)
        stride = 1
        # A keyframe flag can be false, so earlier ones are tried. That stops where the tries and a
        # start from the beginning would add up to more than decoding the whole file.
        spare = len(self._index.times_s) - frame
        while place >= 0 and (keyframe := int(self._index.keyframes[place])) > 0:
            spare -= frame - keyframe + _READ_AHEAD
            if stride > 1 and spare < 0:
                break
            self._start_at(int(self._index.keyframe_packets[place]))
            self._current = self._keyframe_up_to(frame)
            if self._current:
                return
            place -= stride
            stride *= 2
        self._start_at(0)
        self._current = next(self._upcoming, None)

    def _keyframe_up_to(self, frame: int) -> Decoded | None:
        """Pictures before the first keyframe, as in an open GOP, lack their references."""
        for decoded in self._upcoming:
            if decoded.frame <= frame and decoded.picture.key_frame:
                return decoded
            if decoded.frame >= frame:
                break
        return None

    def _start_at(self, packet: int) -> None:
        self._reader.go_to(packet)
        self._upcoming = self._numbered(self._reader.pictures())

    def _numbered(self, pictures: Iterator[av.VideoFrame]) -> Iterator[Decoded]:
        frame_of_packet = self._index.frame_of_packet
        for count, picture in enumerate(pictures):
            if frame_of_packet is None:
                frame = count  # such a file has no keyframes, so this is counted from its start
            elif picture.pts is not None and picture.pts < len(frame_of_packet):
                frame = int(frame_of_packet[picture.pts])
            else:
                frame = NOT_SHOWN  # the file has grown since the survey
            if frame != NOT_SHOWN:
                yield Decoded(frame, picture, self._aspect_of(picture))

    def _aspect_of(self, picture: av.VideoFrame) -> float:
        # PyAV gives this only for the codec, which is a few pictures ahead of its output.
        codec = self._reader.container.stream.codec_context
        aspect = float(codec.sample_aspect_ratio or 1)
        self._aspect_of_size.setdefault((codec.width, codec.height), aspect)
        return self._aspect_of_size.get((picture.width, picture.height), aspect)
