"""A copy on disk of the table of videos, for as long as it is unsaved, in case of a kill."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from tracker.base.errors import InputError
from tracker.base.files import make_folder, write_text
from tracker.gui.video.files import orphans
from tracker.project.files.recovery import Autosave

_ENDING = ".table"


class TableCopy:
    """This window's own, which it holds a lock on."""

    def __init__(self) -> None:
        self._path = Autosave.new(orphans.autosave_folder()).path.with_suffix(_ENDING)
        self._lock = orphans.lock_of(Autosave(self._path))

    def write(self, table: dict[str, Any]) -> None:
        make_folder(self._path.parent)
        self._lock.tryLock(0)
        write_text(self._path, json.dumps(table))

    def discard(self) -> None:
        with suppress(OSError):
            self._path.unlink(missing_ok=True)
        self._lock.unlock()

    def adopt_orphans(self) -> dict[str, Any]:
        """The tables that no running window holds become this one's copy."""
        table: dict[str, Any] = {}
        for orphan in self._orphans():
            with suppress(OSError, ValueError, TypeError, InputError):
                table |= json.loads(orphan.path.read_bytes())
                self.write(table)
                orphan.discard()
        return table

    def _orphans(self) -> Iterator[Autosave]:
        """The oldest first, each locked while it is in hand."""
        found = map(Autosave, self._path.parent.glob(f"[!.]*{_ENDING}"))
        for copy in sorted(found, key=lambda each: each.written_at):
            lock = orphans.lock_of(copy)
            if lock.tryLock(0):
                yield copy
                lock.unlock()
