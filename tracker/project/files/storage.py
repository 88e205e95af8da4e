"""The project file: plain JSON that docs/formats.md describes. Nothing in it is ever executed."""

import hashlib
import json
import os
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tracker.base.errors import InputError
from tracker.base.files import replacing
from tracker.base.settings import explain
from tracker.project.files.document import (
    Head,
    project_of,
    stored_camera_path,
    stored_differences,
    stored_faces,
    stored_outlines,
    stored_rows,
    stored_truth,
    used_origins,
)
from tracker.project.files.migration import VERSION, find_unmended, migrated
from tracker.project.project import Project, fingerprint
from tracker.video.source import Video

SUFFIX = ".swarmtrack"
FORMAT = "swarmtrack-project"
_OPENING_BYTES = 32  # room for a byte-order mark and a few blank lines
_MOST_DIGITS = 30  # a seed, the longest whole number in a project, has 19
_LONGEST_REASON = 200  # a reason may quote the file, whose text can be of any length


def is_project(path: Path) -> bool:
    """By its ending, or, since it may be saved under any name, by how it starts."""
    if path.suffix.lower() == SUFFIX:
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return FORMAT.encode() in file.read(200).replace(b"\0", b"")


def digest_of(path: Path) -> str | None:
    """Tells one version of a file from another. None if the file cannot be read."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def save_project(project: Project, path: Path) -> None:
    """Write the project in the current format. A failure leaves the earlier file as it was."""
    try:
        video_path = Path(os.path.relpath(project.video_path.resolve(), path.resolve().parent))
    except ValueError:  # on another Windows drive
        video_path = project.video_path
    origins = used_origins(project)
    head = Head(
        video_path=video_path.as_posix(),
        video=project.video,
        targets=project.targets,
        setup=project.setup,
        calibration=project.calibration,
        chosen_tracker=project.chosen_tracker,
        zones=project.zones,
        gauges=project.gauges,
        fits=project.fits,
        comparison=project.comparison,
        origins=tuple(project.origins[place] for place in origins),
        found_cuts=project.found_cuts,
        dissolves=project.dissolves,
        has_all_cuts=project.has_all_cuts,
        edited_cuts=project.edited_cuts,
        is_scanned=project.is_scanned,
        face_finder=project.found_faces.finder,
        tagged_rate=project.tagged_rate,
        is_measured_as_stored=project.is_measured_as_stored,
    )
    fields = {
        "format": FORMAT,
        "version": VERSION,
        **head.model_dump(mode="json"),
        "times_s": project.times_s.tolist(),
        "differences": stored_differences(project),
        "ground_truth": stored_truth(project.truth),
        "camera_path": stored_camera_path(project.camera_path),
    }
    # Written piece by piece: other threads keep running, and a long project is never all text.
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write("{\n")
        file.writelines(f' "{key}": {json.dumps(value)},\n' for key, value in fields.items())
        file.write(' "found_faces": [')
        file.writelines(_lines(stored_faces(project)))
        file.write('\n ],\n "results": [')
        separator = ""
        for (target, tracker), trajectory in project.trajectories.items():
            about = {"target": target, "tracker": tracker}
            unclosed = json.dumps(about).removesuffix("}")
            file.write(f'{separator}\n  {unclosed}, "rows": [')
            file.writelines(_lines(stored_rows(trajectory, origins)))
            file.write('\n  ], "outlines": [')
            file.writelines(_lines(stored_outlines(project, trajectory)))
            file.write("\n  ]}")
            separator = ","
        file.write("\n ]\n}\n")


def _lines(rows: Iterator[list[Any]]) -> Iterator[str]:
    separator = ""
    for row in rows:
        line = json.dumps(row).replace(" NaN", " null")  # no text has a space
        yield f"{separator}\n   {line}"
        separator = ","


def load_project(path: Path) -> Project:
    """Read a project of this release or any earlier one. A damaged file is an `InputError`."""
    document = _parse(path)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a Swarmtrack project; choose a {SUFFIX} file.")
    version = document.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{path} has format {version}, from a newer Swarmtrack; upgrade to open it."
        )
    try:
        project = project_of(migrated(document), path.resolve().parent)
    except ValidationError as error:
        raise _damaged(path, explain(error)) from None
    except KeyError as error:
        raise _damaged(path, f"{error} is missing") from None
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        cause, _, _ = str(error).partition(";")  # what follows is a cure that does not fit here
        raise _damaged(path, cause) from None
    if version in (1, 2):
        find_unmended(project)
    return project


def _parse(path: Path) -> Any:
    """No size is refused, since any can be saved."""
    if not path.is_file():
        raise InputError(f"There is no file at {path}; check the path.")
    try:
        with path.open("rb") as file:
            if b"{" not in file.read(
                _OPENING_BYTES
            ):  # such as a video, which may not fit in memory
                raise ValueError("it is not JSON")
            file.seek(0)
            return json.load(file, parse_int=_whole_number)
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}); check the file.") from error
    except UnicodeDecodeError:
        raise _damaged(path, "it is not UTF-8 text") from None
    except json.JSONDecodeError as error:
        raise _damaged(path, f"not JSON at line {error.lineno}") from None
    except RecursionError:
        raise _damaged(path, "its values are nested too deeply") from None
    except ValueError as error:
        raise _damaged(path, str(error)) from None


def _whole_number(digits: str) -> int:
    if len(digits) > _MOST_DIGITS:
        raise ValueError(f"a number has {len(digits):,} digits")
    return int(digits)


def _damaged(path: Path, reason: str) -> InputError:
    brief = textwrap.shorten(reason.rstrip("."), _LONGEST_REASON, placeholder="…")
    return InputError(f"{path} is damaged ({brief}); open an earlier copy of it.")


def link_video(project: Project, path: Path | None = None) -> Video:
    """Open the project's video, or the same video at a new `path`, which the project then keeps."""
    from tracker.video.opening import reopen_video  # the decoder is not needed to read a project

    path = path or project.video_path
    if not path.exists():
        raise InputError(f"The project's video is not at {path}; say where it is now (--video).")
    video = reopen_video(path, project.times_s)
    if fingerprint(video.files) != project.video.fingerprint or len(video) != project.frame_count:
        video.close()
        raise InputError(f"{path} is not the video that this project was made on; choose that one.")
    project.video_path = path.absolute()
    return video
