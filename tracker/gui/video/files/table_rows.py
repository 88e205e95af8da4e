"""One video's rows in the table of videos, and the files that the table is saved as."""

import io
from collections.abc import Generator
from pathlib import Path
from threading import Event

from tracker.base.names import readable
from tracker.formats.collected import TABLES, Measured, as_csv, cautions, collected, measure
from tracker.formats.workbook import Sheet, write_sheets
from tracker.measurement import survey
from tracker.project.planning import first_gap
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.project.staleness import Staleness
from tracker.project.untracked import with_keyframes
from tracker.video.source import Video

NOTES = "Notes"


def track_hashes(project: Project) -> set[int]:
    """Of what is tracked, by a tracker or by hand. A first box alone measures nothing."""
    rows = (each.trajectory.held for each in with_keyframes(project).tracks())
    return {hash(each.tobytes()) for each in rows if len(each) > 1}


def measuring(reader: Video, project: Project, stop: Event) -> Generator[Measured, None, None]:
    """For a worker. It yields once: the rows of all the targets, with what must be said of them."""
    with reader:
        for _ in survey.survey(reader, project) if survey.is_due(project) else ():
            if stop.is_set():
                return
    by_target = measure(project).values()
    notes = [*Staleness(project).notes(), *cautions(project)]
    for target in project.targets:
        if not project.tracks(target.id):
            notes.append(f"{target.name} is not tracked.")
        elif gap := first_gap(project, target.id):
            notes.append(f"{target.name} is not tracked on {Span(*gap)}.")
    rows = {title: [row for own in by_target for row in own[title]] for title in TABLES}
    yield rows | {NOTES: [{"note": note} for note in notes]}


def sheets_of(videos: dict[str, Measured]) -> list[Sheet]:
    """From the measurements by each video's path. The summary is first."""
    named = list(zip(_names([*map(Path, videos)]), videos.values(), strict=True))
    notes = [[name, each["note"]] for name, measured in named for each in measured[NOTES]]
    return [*(collected(title, named) for title in TABLES), Sheet(NOTES, ("video", "note"), notes)]


def files_of(sheets: list[Sheet], path: Path, decimal_comma: bool) -> dict[Path, bytes]:
    """A workbook or, as CSV, a file for the summary and one beside it for each other sheet."""
    if path.suffix.lower() == ".xlsx":
        book = io.BytesIO()
        write_sheets(book, *sheets)
        return {path: book.getvalue()}
    files = {path: sheets[0]}
    for sheet in sheets[1:]:
        beside = path.with_stem(f"{path.stem}-{sheet.title.lower()}")
        if sheet.table or beside.exists():  # an earlier one must not pass for this table's
            files[beside] = sheet
    return {each: as_csv(sheet, decimal_comma) for each, sheet in files.items()}


def _names(paths: list[Path]) -> list[str]:
    """With as many of their folders as it takes to tell them apart."""
    for depth in range(1, max((len(path.parts) for path in paths), default=1) + 1):
        names = [Path(*path.parts[-depth:]).as_posix() for path in paths]
        if len(set(names)) == len(names):
            break
    return [*map(readable, names)]
