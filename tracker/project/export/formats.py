"""The table of trajectory formats, and writing any of them safely."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

from tracker.base.errors import InputError
from tracker.base.files import replacing
from tracker.base.settings import require_known
from tracker.project.export.benchmarks import write_mot, write_otb, write_vot
from tracker.project.export.cvat import write_cvat
from tracker.project.export.tables import write_csv, write_json
from tracker.project.project import Project


class Format(NamedTuple):
    title: str
    suffix: str
    write: Callable[[Project, TextIO], None]
    one_track: bool = False


FORMATS = {
    "csv": Format("CSV", ".csv", write_csv),
    "json": Format("JSON", ".json", write_json),
    "otb": Format("OTB boxes", ".txt", write_otb, one_track=True),
    "vot": Format("VOT results", ".txt", write_vot, one_track=True),
    "mot": Format("MOTChallenge", ".txt", write_mot),
    "cvat": Format("CVAT for video 1.1", ".xml", write_cvat),
}


def choose_format(path: Path, wanted: str | None = None) -> str:
    """The format asked for, or else the one that the file's ending names, or else CSV."""
    if wanted is not None:
        require_known(wanted, FORMATS, "format")
        return wanted
    suffix = path.suffix.lower()
    if suffix in (".mp4", ".mov", ".avi", ".mkv", ".webm", ".gif"):
        raise InputError(f"{path.name} is a video's name; the trajectory is text, so use .csv.")
    return {".json": "json", ".xml": "cvat"}.get(suffix, "csv")


def require_results(project: Project) -> None:
    if not len(project.tracked_frames()):
        raise InputError("There is nothing to export yet; track a target first.")


def export_trajectories(
    project: Project, path: Path, wanted: str | None = None, decimal_comma: bool = False
) -> list[Path]:
    """Returns the files written: `path`, or one a track if the format holds only one."""
    require_results(project)
    name = choose_format(path, wanted)
    write = (
        partial(write_csv, decimal_comma=decimal_comma) if name == "csv" else FORMATS[name].write
    )
    parts = {path: project}
    if FORMATS[name].one_track and len(project.trajectories) > 1:
        parts = {}
        for target, tracker, trajectory in project.tracks():
            plain = re.sub(r"\W+", "-", target.name)[:40].strip("-")
            own = path.with_stem(f"{path.stem}.{target.id}-{plain}.{tracker}")
            parts[own] = replace(project, trajectories={(target.id, tracker): trajectory})
    for destination, part in parts.items():
        with replacing(destination) as draft, draft.open("w", encoding="utf-8", newline="") as file:
            write(part, file)
    return list(parts)
