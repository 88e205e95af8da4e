"""Tracking a manifest's videos unattended, and resuming where an earlier batch stopped."""

import io
import json
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Literal, NamedTuple

from tracker.base.errors import InputError
from tracker.base.files import check_all_writable, make_folder, write_text
from tracker.base.names import as_file_name, readable
from tracker.batch.manifest import Entry
from tracker.batch.stamps import Output
from tracker.batch.tracking import Result, track_together
from tracker.formats.collected import Measured, as_csv, collected
from tracker.formats.formats import FORMATS
from tracker.formats.tables import write_delimited
from tracker.measurement.rig import Rig
from tracker.parallel.workers import Workers
from tracker.project.parts import Setup
from tracker.project.project import fingerprint
from tracker.video.opening import source_files

SUMMARY = "summary.csv"
_TABLES = {"measurements.csv": "Summary", "zones.csv": "Zones", "fits.csv": "Fits"}


class Report(NamedTuple):
    """What became of one line of the manifest."""

    entry: Entry
    status: Literal["done", "unchanged", "failed"]
    output: str = ""
    message: str = ""
    measured: Measured | None = None


@dataclass(frozen=True)
class Batch:
    """A manifest's entries, how to track them, and where their results go."""

    entries: list[Entry]
    setup: Setup
    table_format: str
    out: Path
    note: str = ""  # for the summary, on every line that has a result
    rig: Rig | None = None  # with the same setup
    inputs: tuple[Path, ...] = ()  # besides the videos

    @property
    def tables(self) -> list[str]:
        """The names of the files that hold every video's measurements."""
        if not self.rig:
            return []
        return [name for name, title in _TABLES.items() if title != "Fits" or self.rig.fits]

    def check(self) -> None:
        """Refuse now, and not after the run, a folder that cannot take the tables."""
        make_folder(self.out)
        inputs = [*self.inputs, *(entry.video for entry in self.entries)]
        check_all_writable([self.out / name for name in (SUMMARY, *self.tables)], inputs)

    def run(self, workers: Workers) -> Iterator[Report]:
        """Workers only read videos; this process writes each result as it arrives."""
        yield from (self._failed(entry, entry.fault) for entry in self.entries if entry.fault)
        work, keys = [], {}
        for group in self._groups():
            try:
                shared = self._key(group)
            except (InputError, OSError) as error:
                yield from (self._failed(entry, str(error)) for entry in group)
                continue
            due = []
            for place, entry in enumerate(group):
                keys[entry] = f"{place} {shared}"
                if earlier := self._outputs[entry].if_current(keys[entry]):
                    yield self._report(entry, "unchanged", earlier)
                else:
                    due.append(entry)
            if due:
                work.append((group, due, self.setup, self.rig, self.table_format))
        for results in workers.run(track_together, work):
            # All are written before any is reported, since a report's reader may be interrupted.
            yield from [self._keep(entry, each, keys[entry]) for entry, each in results.items()]

    def write_tables(self, reports: list[Report]) -> list[str]:
        """The summary and the measurements. It returns what became of an earlier batch's tables."""
        reports = sorted(reports, key=lambda each: each.entry.line)
        rows = []
        for entry, status, output, message, _ in reports:
            remarks = f"{self.note} {message}".strip() if output else message
            rows.append([entry.line, entry.listed, entry.target, status, output, remarks])
        text = io.StringIO()
        write_delimited(text, ["line", "video", "target", "status", "output", "message"], rows)
        write_text(self.out / SUMMARY, text.getvalue())
        videos = [(each.entry.listed, each.measured) for each in reports if each.measured]
        for name in self.tables:
            Output(self.out / name).write(Result(as_csv(collected(_TABLES[name], videos)), ""))
        unused = [self.out / name for name in _TABLES if name not in self.tables]
        said = (Output(path).set_aside() for path in unused if not self._is_input(path))
        return list(filter(None, said))

    def _keep(self, entry: Entry, result: Result, key: str) -> Report:
        if result.data is None:
            return self._failed(entry, result.message)
        try:
            self._outputs[entry].write(result, key)
        except InputError as error:  # one read-only result does not stop the others
            return self._failed(entry, str(error))
        return self._report(entry, "done", result)

    def _report(self, entry: Entry, status: Literal["done", "unchanged"], result: Result) -> Report:
        name = self._outputs[entry].path.name
        return Report(entry, status, name, result.message, result.measured)

    def _failed(self, entry: Entry, message: str) -> Report:
        return Report(entry, "failed", "", f"{message} {self._outputs[entry].set_aside()}".strip())

    def _groups(self) -> list[list[Entry]]:
        """The lines of each video. One that names a target again starts another group."""
        groups = defaultdict(list)
        named: Counter[tuple[str, str]] = Counter()
        for entry in self.entries:
            if not entry.fault:
                video = os.path.normpath(entry.video)
                named[video, entry.target] += 1
                groups[video, named[video, entry.target]].append(entry)
        return list(groups.values())

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(map(path.samefile, self.inputs))

    @cached_property
    def _outputs(self) -> dict[Entry, Output]:
        """A file for each entry, distinct even on a disk that ignores case."""
        taken, outputs = {SUMMARY, *_TABLES}, {}
        suffix = FORMATS[self.table_format].suffix
        for entry in self.entries:
            generic = entry.video.stem in ("video", "img", "color")
            label = readable(entry.video.parent.name if generic else entry.video.stem)
            stem = re.sub(r"\W+", "-", f"{label[:40]} {entry.target[:30]}").strip("-") or "video"
            for name in (f"{stem}{f'-{n}' if n > 1 else ''}{suffix}" for n in count(1)):
                path = self.out / as_file_name(name)
                if name.lower() not in taken and not self._is_input(path):
                    break
            taken.add(name.lower())
            outputs[entry] = Output(path)
        return outputs

    def _key(self, group: list[Entry]) -> str:
        """Everything that decides the outputs of these lines."""
        files = source_files(group[0].video)
        video = [fingerprint(files), [(path.name, path.stat().st_mtime_ns) for path in files]]
        lines = [(entry.box, entry.frame, entry.target) for entry in group]
        asked = [self.table_format, self.setup.model_dump(), self.rig and self.rig.model_dump()]
        return json.dumps([video, lines, asked], sort_keys=True)
