"""Autosaved copies of unsaved work, to offer after the program was killed."""

import json
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from tracker.base.files import make_folder, write_text

_ENDING = ".autosave"


@dataclass(frozen=True)
class Autosave:
    path: Path

    @classmethod
    def new(cls, folder: Path) -> Self:
        return cls(folder / f"{secrets.token_hex(8)}{_ENDING}")

    @classmethod
    def all_in(cls, folder: Path) -> list[Self]:
        """The newest first."""
        paths = (path for path in folder.glob(f"*{_ENDING}") if not path.name.startswith("."))
        return [cls(path) for path in sorted(paths, key=lambda path: -path.stat().st_mtime)]

    def describe(self, title: str, origin: Path | None) -> None:
        """Note what the work is called, and the file that saving it should go to."""
        make_folder(self.path.parent)
        about = {"title": title, "origin": origin and str(origin)}
        write_text(self.path.with_suffix(".json"), json.dumps(about))

    def description(self) -> tuple[str, Path | None]:
        try:
            about = json.loads(self.path.with_suffix(".json").read_text(encoding="utf-8"))
            return str(about["title"]), about["origin"] and Path(about["origin"])
        except (OSError, ValueError, KeyError):
            return "a project", None

    def discard(self) -> None:
        self.path.unlink(missing_ok=True)
        self.path.with_suffix(".json").unlink(missing_ok=True)
