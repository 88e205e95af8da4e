"""Noticing that a file is no longer the one that was opened.

Boxes belong to the pictures that they were found on. On other pictures, a blur would miss its face.
"""

import stat
import zlib
from pathlib import Path
from typing import NamedTuple

from tracker.base.errors import InputError

_MOST_BYTES_COMPARED = 32 * 2**20


class _Stamp(NamedTuple):
    """What the system says of a file without reading it."""

    size: int
    modified_ns: int
    status_changed_ns: int  # also by a change of name or of permissions
    inode: int  # some drives number a file anew from time to time


class WatchedFile:
    """A file as it is now. With `by_content`, a small one may be touched or copied back."""

    def __init__(self, path: Path, by_content: bool = True) -> None:
        self._path = path
        self._stamp = _stamp_of(path)
        self._checksum = None
        self._has_changed = False
        if by_content and self._stamp and self._stamp.size <= _MOST_BYTES_COMPARED:
            self._checksum = _checksum_of(path)

    def require_unchanged(self) -> None:
        """Once it has changed it stays refused, since a reader may hold parts of both versions."""
        if self._has_changed or self._differs():
            self._has_changed = True
            raise InputError(
                f"{self._path} has changed since it was opened; "
                "put the original back and open it again, or track the new one from the start."
            )

    def _differs(self) -> bool:
        then, now = self._stamp, _stamp_of(self._path)
        # A file that has gone is still whole for a reader that has it open; any other says so.
        if then is None or now is None or now == then:
            return False
        if now.size != then.size:
            return True
        if self._checksum is None:
            return now.modified_ns != then.modified_ns
        if _checksum_of(self._path) != self._checksum:
            return True
        self._stamp = now
        return False


def _stamp_of(path: Path) -> _Stamp | None:
    try:
        facts = path.stat()
    except OSError:
        return None
    if not stat.S_ISREG(facts.st_mode):
        return None
    return _Stamp(facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns, facts.st_ino)


def _checksum_of(path: Path) -> int | None:
    try:
        return zlib.crc32(path.read_bytes())
    except OSError:
        return None
