"""Writing a command's outputs so that one which fails does not stop the others."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tracker.base.errors import InputError


class Attempts:
    """What has been written, and what could not be."""

    def __init__(self) -> None:
        self.written: list[Path] = []
        self._failures: list[str] = []

    @property
    def count(self) -> int:
        return len(self.written) + len(self._failures)

    @contextmanager
    def writing(self, *paths: Path) -> Iterator[list[Path]]:
        """The block writes these, and any that it adds to the list that it is given."""
        written = list(paths)
        try:
            yield written
        except InputError as error:
            self._failures.append(str(error))
        else:
            self.written += written
            for path in written:
                print(f"Wrote {path}")

    def require_all(self) -> None:
        if self._failures:
            raise InputError(" ".join(dict.fromkeys(self._failures)))
