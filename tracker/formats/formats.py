"""The table of trajectory formats, and writing any of them safely."""

import io
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO, NamedTuple, TextIO

from tracker.base.errors import InputError
from tracker.base.files import check_all_writable, replacing_all
from tracker.base.names import as_file_name
from tracker.base.settings import require_known
from tracker.formats.benchmarks import format_held_by, write_mot, write_otb, write_vot
from tracker.formats.cvat import write_cvat
from tracker.formats.tables import write_csv, write_json
from tracker.formats.workbook import write_workbook
from tracker.project.project import Project
from tracker.project.untracked import with_keyframes

Writer = Callable[[Project, BinaryIO], None]


class Format(NamedTuple):
    """One row of the table of formats."""

    title: str
    suffix: str
    write: Writer
    one_track: bool = False  # whether several tracks need a file each
    measures: bool = False  # whether its rows have speeds, and say which tracker they are from


def _in_utf8(write_text: Callable[[Project, TextIO], None]) -> Writer:
    def write(project: Project, file: BinaryIO) -> None:
        text = io.TextIOWrapper(file, encoding="utf-8", newline="")
        try:
            write_text(project, text)
        finally:
            text.detach()  # flushes, and leaves `file` open for its owner

    return write


FORMATS = {
    "csv": Format("CSV", ".csv", _in_utf8(write_csv), measures=True),
    "xlsx": Format("Excel workbook", ".xlsx", write_workbook, measures=True),
    "json": Format("JSON", ".json", _in_utf8(write_json), measures=True),
    "otb": Format("OTB boxes", ".txt", _in_utf8(write_otb), one_track=True),
    "vot": Format("VOT results", ".txt", _in_utf8(write_vot), one_track=True),
    "mot": Format("MOTChallenge", ".txt", _in_utf8(write_mot)),
    "cvat": Format("CVAT for video 1.1", ".xml", _in_utf8(write_cvat)),
}
_FORMAT_OF_SUFFIX = {".json": "json", ".xml": "cvat", ".xlsx": "xlsx"}
_VIDEO_SUFFIXES = (".mp4", ".mov", ".avi", ".mkv", ".webm", ".gif")
_OTHER_WORKBOOK_SUFFIXES = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers")


def choose_format(path: Path, wanted: str | None = None) -> str:
    """The format asked for, or else the one that the file's ending names, or else CSV."""
    suffix = path.suffix.lower()
    if wanted is not None:
        require_known(wanted, FORMATS, "format")
        if suffix == ".xlsx" and wanted != "xlsx":
            raise InputError(
                f"A spreadsheet would refuse {FORMATS[wanted].title} named {path.name}; "
                f"give it the ending {FORMATS[wanted].suffix}."
            )
        return wanted
    if suffix in _VIDEO_SUFFIXES:
        raise InputError(f"{path.name} is a video's name; the trajectory is text, so use .csv.")
    if suffix in _OTHER_WORKBOOK_SUFFIXES:
        raise InputError(f"Workbooks are not written as {suffix}; use .xlsx or .csv.")
    return _FORMAT_OF_SUFFIX.get(suffix, "csv")


def require_results(project: Project) -> None:
    """Refuse a project with neither a tracked frame nor a keyframe."""
    if not len(with_keyframes(project).tracked_frames()):
        raise InputError("There is nothing to export yet; box or track a target first.")


def export_paths(project: Project, path: Path, wanted: str | None = None) -> list[Path]:
    """Every file that `export_trajectories` would write. Nothing is written."""
    return list(_parts(project, path, choose_format(path, wanted)))


def check_export(
    project: Project, path: Path, wanted: str | None = None, inputs: Iterable[Path] = ()
) -> None:
    """Refuse an export that would replace the video, one of `inputs`, or another format's track."""
    name = choose_format(path, wanted)
    parts = _parts(project, path, name)
    check_all_writable(parts, [project.video_path, *inputs])
    if len(parts) == 1:
        return  # the user chose this very name
    for destination, part in parts.items():
        held = format_held_by(destination, part)
        if held not in (None, name):
            raise InputError(
                f"{destination} holds {FORMATS[held].title}; "
                f"give the {FORMATS[name].title} another name than {path.name}."
            )


def export_trajectories(
    project: Project,
    path: Path,
    wanted: str | None = None,
    decimal_comma: bool = False,
    inputs: Iterable[Path] = (),
) -> list[Path]:
    """Write the files that `export_paths` lists, and return them. None may be one of `inputs`."""
    require_results(project)
    check_export(project, path, wanted, inputs)
    name = choose_format(path, wanted)
    write = FORMATS[name].write
    if name == "csv" and decimal_comma:
        write = _in_utf8(partial(write_csv, decimal_comma=True))
    parts = _parts(project, path, name)
    with replacing_all(list(parts)) as drafts:
        for draft, part in zip(drafts, parts.values(), strict=True):
            with draft.open("wb") as file:
                write(part, file)
    return list(parts)


def _parts(project: Project, path: Path, name: str) -> dict[Path, Project]:
    """Each file of an export, with the part of the project that goes into it."""
    project = with_keyframes(project)
    if project.chosen_tracker and not FORMATS[name].measures:
        project = project.only(project.main_tracks())
    tracks = project.tracks()
    if not FORMATS[name].one_track or len(tracks) <= 1:
        return {path: project}
    parts = {}
    for target, tracker, trajectory in tracks:
        plain = as_file_name(re.sub(r"\W+", "-", target.name)[:40].strip("-"))
        own = path.with_stem(f"{path.stem}.{target.id}-{plain}.{tracker}")
        parts[own] = replace(
            project, targets=(target,), trajectories={(target.id, tracker): trajectory}
        )
    return parts
