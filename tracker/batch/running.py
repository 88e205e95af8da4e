"""Tracking a manifest's videos unattended, and resuming where an earlier batch stopped."""

import csv
import hashlib
import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path
from typing import Literal, NamedTuple

from tracker.base.errors import InputError
from tracker.base.files import make_folder, write_bytes, write_text
from tracker.base.names import as_file_name, readable
from tracker.base.text import as_cell
from tracker.batch.manifest import Entry
from tracker.formats.formats import FORMATS
from tracker.parallel.workers import Workers
from tracker.project import edits
from tracker.project.parts import Setup
from tracker.project.planning import plan_all
from tracker.project.project import Project, fingerprint
from tracker.project.running import failures_in, run_legs
from tracker.tracking.fallback import require_models
from tracker.video.opening import open_video, source_files

SUMMARY = "summary.csv"
OUTDATED = "outdated"
_STAMPS = ".stamps"


class Report(NamedTuple):
    """What became of one line of the manifest."""

    entry: Entry
    status: Literal["done", "unchanged", "failed"]
    output: str = ""
    message: str = ""


@dataclass(frozen=True)
class Batch:
    """A manifest's entries, how to track them, and where their results go."""

    entries: list[Entry]
    setup: Setup
    table_format: str
    out: Path
    note: str = ""  # for the summary, on every line that has a result

    def run(self, workers: Workers) -> Iterator[Report]:
        """Workers only read videos; this process writes each result as it arrives."""
        make_folder(self.out / _STAMPS)
        due = []
        for entry, name in zip(self.entries, self._names(), strict=True):
            try:
                key = self._key(entry)
            except (InputError, OSError) as error:
                yield self._failed(entry, name, str(error))
                continue
            if (warnings := self._warnings_if_current(name, key)) is None:
                due.append((entry, name, key))
            else:
                yield Report(entry, "unchanged", name, warnings)
        work = [(entry, self.setup, self.table_format) for entry, _, _ in due]
        for (entry, name, key), (data, message) in zip(due, workers.run(_track, work), strict=True):
            if data is None:
                yield self._failed(entry, name, message)
                continue
            try:
                write_bytes(self.out / name, data)
                write_text(self.out / _STAMPS / name, f"{_digest(key, data)}\n{message}")
            except InputError as error:  # one read-only result does not stop the others
                yield self._failed(entry, name, str(error))
            else:
                yield Report(entry, "done", name, message)

    def _failed(self, entry: Entry, name: str, message: str) -> Report:
        """An earlier batch's result for the line is moved aside, so as not to pass for this one's."""
        earlier = self.out / name
        if earlier.is_file() and (self.out / _STAMPS / name).is_file():
            try:
                make_folder(self.out / OUTDATED)
                earlier.replace(self.out / OUTDATED / name)
            except (InputError, OSError):
                message += f" {name} is an earlier result, and out of date."
            else:
                message += f" Its earlier result is now {OUTDATED}/{name}."
        return Report(entry, "failed", "", message)

    def write_summary(self, reports: list[Report]) -> None:
        table = io.StringIO()
        writer = csv.writer(table, lineterminator="\n")
        writer.writerow(["line", "video", "target", "status", "output", "message"])
        for entry, status, output, message in sorted(reports, key=lambda each: each.entry.line):
            remarks = f"{self.note} {message}".strip() if output else message
            cells = entry.listed, entry.target, status, output, remarks
            writer.writerow([entry.line, *map(as_cell, cells)])
        write_text(self.out / SUMMARY, table.getvalue())

    def _names(self) -> Iterator[str]:
        """A file name for each entry, distinct even on a disk that ignores case."""
        taken = {SUMMARY}
        suffix = FORMATS[self.table_format].suffix
        for entry in self.entries:
            generic = entry.video.stem in ("video", "img", "color")
            label = readable(entry.video.parent.name if generic else entry.video.stem)
            stem = re.sub(r"\W+", "-", f"{label[:40]} {entry.target[:30]}").strip("-") or "video"
            names = (f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in count(1))
            name = next(name for name in names if name.lower() not in taken)
            taken.add(name.lower())
            yield as_file_name(name)

    def _key(self, entry: Entry) -> str:
        """Everything that decides an output."""
        if entry.fault:
            raise InputError(entry.fault)
        files = source_files(entry.video)
        video = [fingerprint(files), [(path.name, path.stat().st_mtime_ns) for path in files]]
        asked = [entry.box, entry.frame, entry.target, self.table_format, self.setup.model_dump()]
        return json.dumps([video, asked, _code_digest()], sort_keys=True)

    def _warnings_if_current(self, name: str, key: str) -> str | None:
        """Those of the run that made this output; None if it has to be made again."""
        output, stamp = self.out / name, self.out / _STAMPS / name
        if not (output.is_file() and stamp.is_file()):
            return None
        digest, _, warnings = stamp.read_text("utf-8", "replace").partition("\n")
        return warnings if digest == _digest(key, output.read_bytes()) else None


def _digest(key: str, output: bytes) -> str:
    return hashlib.sha256(key.encode() + output).hexdigest()


@cache
def _code_digest() -> str:
    """So that an edited or upgraded tracker does not leave stale results standing."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _track(entry: Entry, setup: Setup, table_format: str) -> tuple[bytes | None, str]:
    """The exported file, or None; and any warnings, or why it failed."""
    assert entry.box
    try:
        require_models(setup.specs())  # a cluster's worker may lack what the command's machine has
        with open_video(entry.video) as video:
            project = Project.of(video)
            project.setup = setup
            target_id = edits.add_target(project, entry.target)
            edits.set_keyframe(project, target_id, entry.frame, entry.box)
            results = run_legs(video, project, plan_all(project))
            failures = [failure for result in results for failure in failures_in(result)]
            exported = io.BytesIO()
            FORMATS[table_format].write(project, exported)
            return exported.getvalue(), " ".join(video.warnings + video.speed_warnings + failures)
    except Exception as error:  # whatever one video does, the others go on
        return None, str(error) if isinstance(error, InputError) else repr(error)
