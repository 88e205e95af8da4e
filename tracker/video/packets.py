"""Reading a stream's packets by number, from 0 in the order in which the file holds them.

Timestamps cannot name packets. Some files have none, or repeat them, and where FFmpeg infers them,
as in an MPEG program stream, it infers different ones after a seek. So a seek counts only once it
has led to a packet that is recognised from the first pass over the file.
"""

import zlib
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import av

from tracker.video.container import Container

_CHECKED_BYTES = 256  # from each end of a packet


class Landmark(NamedTuple):
    """A keyframe's packet, described well enough to seek to it and to know it again."""

    number: int
    stamp: int
    seek_stamp: int
    checksum: int


def landmark_of(number: int, packet: av.Packet) -> Landmark | None:
    """None unless the packet is a keyframe with a timestamp, and is meant to be shown."""
    stamp = packet.dts if packet.pts is None else packet.pts
    if stamp is None or not packet.is_keyframe or packet.is_discard:
        return None
    data = memoryview(packet)
    ends = bytes(data[:_CHECKED_BYTES]) + bytes(data[-_CHECKED_BYTES:])
    seek_stamp = stamp if packet.dts is None else packet.dts
    return Landmark(number, stamp, seek_stamp, checksum=zlib.crc32(ends, packet.size))


class PacketReader:
    """A position in a stream, and the decoder that goes with it.

    `landmarks` must rise in their stamps. With none, every move is made by counting packets.
    """

    def __init__(self, path: Path, choice: int = 0, landmarks: Sequence[Landmark] = ()) -> None:
        self._path = path
        self._choice = choice
        self._landmarks = landmarks
        self._open()

    def _open(self) -> None:
        self.container = Container(self._path, self._choice)
        self._packets = self.container.packets()
        self._number = 0
        self._packet = next(self._packets, None)

    def pictures(self) -> Iterator[av.VideoFrame]:
        """From here on, in display order. Each picture's `pts` is the number of its packet."""
        while (packet := self._packet) is not None:
            packet.pts = self._number
            self._advance()
            yield from self.container.decode(packet)
        yield from self.container.decode(None)

    def go_to(self, number: int) -> None:
        """Make this packet the next to be decoded. Those on the way are not decoded."""
        place = bisect_right(self._landmarks, number, key=lambda landmark: landmark.number) - 1
        if number > 0 and place >= 0:
            self._prime_decoder()
            must_reopen = not self._seek(place)
        else:
            must_reopen = self._number > number
        if must_reopen:
            self.close()
            self._open()
        if number > 0:
            self._prime_decoder()
        while self._number < number and self._packet is not None:
            self._advance()
        self.container.stream.codec_context.flush_buffers()

    def close(self) -> None:
        self.container.close()

    def _advance(self) -> None:
        self._number += 1
        self._packet = next(self._packets, None)

    def _prime_decoder(self) -> None:
        """Never skip the first packet, which may bring what all need, such as a palette."""
        if self._number == 0 and self._packet is not None:
            self.container.decode(self._packet)
            self._advance()

    def _seek(self, place: int) -> bool:
        """Go to the landmark at this place in the list. After False, the position is unknown."""
        wanted = self._landmarks[place]
        # A seek can land late, or with wrong stamps; a longer run-up lets them come right.
        stride = 1
        while place >= 0:
            if self.container.seek(self._landmarks[place].seek_stamp) and self._find(wanted):
                return True
            place -= stride
            stride *= 2
        return False

    def _find(self, wanted: Landmark) -> bool:
        """Read on to the landmark; False once it has been passed."""
        self._packets = self.container.packets()
        for packet in self._packets:
            found = landmark_of(wanted.number, packet)
            if found is None or found.stamp < wanted.stamp:
                continue
            self._number = wanted.number
            self._packet = packet
            return found.stamp == wanted.stamp and found.checksum == wanted.checksum
        return False
