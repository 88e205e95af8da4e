"""Hidden drafts beside a file that is being replaced, and clearing those that a kill left.

A writer's drafts are `.swarmtrack-TOKEN-NUMBER.ENDING`. While it lives it holds the lock on
`.swarmtrack-TOKEN.lock`, and the system releases that however the writer ends. The lock is a
file of its own because, on a Windows share, a locked file cannot be written through a second handle.
"""

import os
import re
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

_OURS = re.compile(r"\.swarmtrack-(?P<token>[0-9a-f]{8})(-\d+)?(\.[^.]*)?")
_ENTRIES_PER_WRITE = 50
_writes_until_listing: dict[Path, int] = {}  # for large folders only


@contextmanager
def drafts_in(folder: Path) -> Iterator[Callable[[str], Path]]:
    """Yield `name_draft(ending)`. The drafts, files or folders, that are left are removed."""
    with _claim(folder) as token:
        numbers = count()
        drafts: list[Path] = []

        def name_draft(ending: str) -> Path:
            drafts.append(folder / f".swarmtrack-{token}-{next(numbers)}{ending}")
            return drafts[-1]

        try:
            yield name_draft
        finally:
            for draft in drafts:
                _remove(draft)


def clear_abandoned(folder: Path) -> None:
    """Remove the drafts whose writer is dead. What cannot be told, or removed, is left.

    The larger the folder, the more calls pass before it is listed again, so filling it is linear.
    """
    if waiting := _writes_until_listing.pop(folder, 0):
        _writes_until_listing[folder] = waiting - 1
        return
    try:
        names = os.listdir(folder)  # noqa: PTH208, as a Path for each entry of a large folder is slow
    except OSError:
        return
    if len(names) >= _ENTRIES_PER_WRITE:
        _writes_until_listing[folder] = len(names) // _ENTRIES_PER_WRITE
    for ours in filter(None, map(_OURS.fullmatch, names)):
        with suppress(OSError):
            _remove_unheld(_lock_path(folder, ours["token"]))
            _remove(folder / ours.string)


def _remove(draft: Path) -> None:
    if draft.is_dir():
        shutil.rmtree(draft, ignore_errors=True)
    else:
        draft.unlink(missing_ok=True)


def _lock_path(folder: Path, token: str) -> Path:
    return folder / f".swarmtrack-{token}.lock"


@contextmanager
def _claim(folder: Path) -> Iterator[str]:
    """Yield a new token whose lock is held."""
    while True:
        token = secrets.token_hex(4)
        path = _lock_path(folder, token)
        lock = path.open("xb")
        try:
            with suppress(OSError):  # on a disk without locks nobody else clears drafts either
                _hold(lock, wait=True)
            if path.exists():  # or else it was cleared in the instant before it was held
                yield token
                return
        finally:
            lock.close()
            with suppress(OSError):
                path.unlink()


def _remove_unheld(path: Path) -> None:
    """Raises OSError if a writer holds this lock."""
    with suppress(FileNotFoundError):
        if sys.platform == "win32":
            path.unlink()
        else:
            with path.open("rb+") as lock:
                _hold(lock, wait=False)
                path.unlink()


def _hold(lock: BinaryIO, wait: bool) -> None:
    if sys.platform != "win32":  # there, having a file open already keeps it from being removed
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX if wait else fcntl.LOCK_EX | fcntl.LOCK_NB)
