"""What a batch remembers of each file that it wrote, so that the next can resume."""

import hashlib
import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from tracker.base.errors import InputError
from tracker.base.files import make_folder, write_bytes, write_text
from tracker.batch.tracking import Result

OUTDATED = "outdated"
_STAMPS = ".stamps"


@dataclass(frozen=True)
class Output:
    """A file in a batch's folder. A `key` is everything that decides its contents."""

    path: Path

    @property
    def _stamp(self) -> Path:
        return self.path.parent / _STAMPS / self.path.name

    def write(self, result: Result, key: str = "") -> None:
        assert result.data is not None
        make_folder(self._stamp.parent)
        write_bytes(self.path, result.data)
        stamp = [_digest(key, result.data), result.message, result.measured]
        write_text(self._stamp, json.dumps(stamp))

    def if_current(self, key: str) -> Result | None:
        """None if it has to be made again."""
        try:
            digest, message, measured = json.loads(self._stamp.read_bytes())
            data = self.path.read_bytes()
        except (OSError, ValueError, TypeError):
            return None
        return Result(data, message, measured) if digest == _digest(key, data) else None

    def set_aside(self) -> str:
        """Move an earlier batch's file, so that it does not pass for this one's, and say so."""
        name = self.path.name
        if not (self.path.is_file() and self._stamp.is_file()):
            return ""
        try:
            make_folder(self.path.parent / OUTDATED)
            self.path.replace(self.path.parent / OUTDATED / name)
            self._stamp.unlink()
        except (InputError, OSError):
            return f"{name} is an earlier result, and out of date."
        return f"An earlier result is now {OUTDATED}/{name}."


def _digest(key: str, output: bytes) -> str:
    return hashlib.sha256((_code_digest() + key).encode() + output).hexdigest()


@cache
def _code_digest() -> str:
    """So that an edited or upgraded tracker does not leave stale results standing."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
