"""Autosaved copies of unsaved work, to offer after the program was killed."""

import json
import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from tracker.base.files import write_text

_ENDING = ".autosave"


class Description(NamedTuple):
    """What the work is called, and the file that saving it should go to."""

    title: str = "a project"
    origin: Path | None = None
    origin_digest: str | None = None  # of the version of that file which the work grew from


@dataclass(frozen=True)
class Autosave:
    """A project file in the autosave folder, with a description beside it."""

    path: Path

    @classmethod
    def new(cls, folder: Path) -> Self:
        return cls(folder / f"{secrets.token_hex(8)}{_ENDING}")

    @classmethod
    def all_in(cls, folder: Path) -> list[Self]:
        """The newest first."""
        paths = (path for path in folder.glob(f"*{_ENDING}") if not path.name.startswith("."))
        return sorted(map(cls, paths), key=lambda autosave: autosave.written_at, reverse=True)

    @property
    def written_at(self) -> float:
        """In seconds since 1970; 0 if another window has just removed it."""
        with suppress(OSError):
            return self.path.stat().st_mtime
        return 0.0

    def describe(self, description: Description) -> None:
        origin = description.origin and str(description.origin)
        about = description._asdict() | {"origin": origin}
        write_text(self.path.with_suffix(".json"), json.dumps(about))

    def description(self) -> Description:
        """The work can still be recovered if its description is missing or damaged."""
        try:
            about = json.loads(self.path.with_suffix(".json").read_text(encoding="utf-8"))
            origin = Path(about["origin"]) if about["origin"] else None
            return Description(str(about["title"]), origin, about.get("origin_digest"))
        except (OSError, ValueError, KeyError, TypeError):
            return Description()

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self.path.with_suffix(".json").unlink(missing_ok=True)
