"""What a file's outer structure tells without a decoder: a playlist, a cut, a missing index.

Most containers are a row of chunks that each state their own length. A chunk that runs past the
end of the file proves a cut, however little is missing; FFmpeg just stops there without a word.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

_HEAD_BYTES = 1024
_PLAYLIST = re.compile(rb"(\xef\xbb\xbf)?\s*(#EXTM3U|ffconcat |\[playlist\]|(<\?xml.*)?<MPD)", re.S)
_MP4_FIRST_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free")
_MATROSKA_MAGIC = b"\x1a\x45\xdf\xa3"
_AVI_UNKNOWN_LENGTH = 0xFFFF_FFFF  # written to a pipe, where the length cannot be filled in
_ASF_HEADER = bytes.fromhex("3026b2758e66cf11a6d900aa0062ce6c")
_ASF_DATA = bytes.fromhex("3626b2758e66cf11a6d900aa0062ce6c")
_TRANSPORT_SYNC = b"G"
_TRANSPORT_PACKET_BYTES = 188
_PROGRAM_START = b"\0\0\1\xba"
_PROGRAM_VIDEO_PACKET = re.compile(rb"\x00\x00\x01[\xe0-\xef](?P<length>..)", re.S)
_LONGEST_PROGRAM_PACKET = 6 + 0xFFFF

# The chunks that hold pictures. Others are let off, since phones append notes to whole files.
_VITAL_KINDS = {
    b"moov",  # MP4
    b"moof",
    b"mdat",
    b"\x18\x53\x80\x67",  # Matroska's Segment, Cluster, BlockGroup and SimpleBlock
    b"\x1f\x43\xb6\x75",
    b"\xa0",
    b"\xa3",
    b"RIFF",  # AVI
    _ASF_DATA,
    _TRANSPORT_SYNC,
    _PROGRAM_START,
}


class Chunk(NamedTuple):
    """A piece of a container, as its own header describes it."""

    kind: bytes
    end: int  # the offset of the byte after it


def is_playlist(path: Path) -> bool:
    """Whether the file is a list of other files or addresses, whatever its name."""
    with path.open("rb") as file:
        return _PLAYLIST.match(file.read(_HEAD_BYTES)) is not None


def lacks_index(path: Path) -> bool:
    """Whether this is an MP4 or MOV with pictures but no whole `moov` box to describe them."""
    size = path.stat().st_size
    with path.open("rb") as file:
        boxes = list(_mp4_boxes(file, size))
    has_pictures = any(box.kind == b"mdat" for box in boxes)
    has_index = any(box.kind == b"moov" and box.end <= size for box in boxes)
    return has_pictures and not has_index


def ends_early(path: Path) -> bool:
    """Whether the file is shorter than its own chunks say; False for a format not known here."""
    size = path.stat().st_size
    readers = (
        _mp4_boxes,
        _matroska_elements,
        _avi_chunks,
        _asf_objects,
        _last_transport_packet,
        _last_program_packet,
    )
    with path.open("rb") as file:
        chunks = (chunk for read_chunks in readers for chunk in read_chunks(file, size))
        return any(chunk.end > size and chunk.kind in _VITAL_KINDS for chunk in chunks)


def _mp4_boxes(file: BinaryIO, size: int) -> Iterator[Chunk]:
    """The outermost boxes; none if this is not an MP4 or MOV."""
    start = 0
    while start + 8 <= size:
        file.seek(start)
        length = int.from_bytes(file.read(4))
        kind = file.read(4)
        if length == 1:  # too long for 32 bits
            length = int.from_bytes(file.read(8))
        if start == 0 and kind not in _MP4_FIRST_BOXES:
            return
        start = start + length if length else size  # 0 means "to the end of the file"
        yield Chunk(kind, start)


def _avi_chunks(file: BinaryIO, size: int) -> Iterator[Chunk]:
    """The RIFF chunks, about one for each gigabyte; none if this is not an AVI."""
    start = 0
    while start + 8 <= size:
        file.seek(start)
        kind = file.read(4)
        length = int.from_bytes(file.read(4), "little")
        if kind != b"RIFF" or length == _AVI_UNKNOWN_LENGTH:
            return
        start += 8 + length
        yield Chunk(kind, start)


def _asf_objects(file: BinaryIO, size: int) -> Iterator[Chunk]:
    """The header and the data after it; none if this is not a WMV."""
    start = 0
    for expected in (_ASF_HEADER, _ASF_DATA):
        file.seek(min(start, size))
        if file.read(len(expected)) != expected:
            return
        start += int.from_bytes(file.read(8), "little")
        yield Chunk(expected, start)


def _last_transport_packet(file: BinaryIO, size: int) -> Iterator[Chunk]:
    """The last of an MPEG transport stream's equal packets; none if this is not one."""
    for prefix in (0, 4):  # a camcorder puts a time before each packet
        length = prefix + _TRANSPORT_PACKET_BYTES
        last = (size - 1) // length * length
        marks = []
        for start in (0, length, 2 * length, last):
            file.seek(start + prefix)
            marks.append(file.read(1))
        # The last packet may be cut even before its mark.
        if b"".join(marks) in (3 * _TRANSPORT_SYNC, 4 * _TRANSPORT_SYNC):
            yield Chunk(_TRANSPORT_SYNC, last + length)
            return


def _last_program_packet(file: BinaryIO, size: int) -> Iterator[Chunk]:
    """The last video packet of an MPEG program stream; none if this is not one."""
    file.seek(0)
    if file.read(4) != _PROGRAM_START:
        return
    tail_start = file.seek(max(0, size - _LONGEST_PROGRAM_PACKET))
    if headers := list(_PROGRAM_VIDEO_PACKET.finditer(file.read())):
        last = headers[-1]
        yield Chunk(_PROGRAM_START, tail_start + last.end() + int.from_bytes(last["length"]))


def _matroska_elements(file: BinaryIO, size: int) -> Iterator[Chunk]:
    """The outermost elements that state a length; none if this is not Matroska or WebM."""
    file.seek(0)
    if file.read(4) != _MATROSKA_MAGIC:
        return
    file.seek(0)
    while file.tell() < size:
        kind = _matroska_number(file)
        coded_length = _matroska_number(file)
        if not (kind and coded_length):
            return
        all_ones = (1 << 7 * len(coded_length)) - 1
        length = int.from_bytes(coded_length) & all_ones
        # A live recording writes all ones for "unknown"; the element's children then follow.
        if length != all_ones:
            end = file.tell() + length
            yield Chunk(kind, end)
            file.seek(min(end, size))


def _matroska_number(file: BinaryIO) -> bytes:
    """A number whose leading zero bits count its further bytes; empty if there is none here."""
    first = file.read(1)
    if first in (b"", b"\0"):
        return b""
    return first + file.read(8 - ord(first).bit_length())
