"""The project file: plain JSON that docs/formats.md describes. Nothing in it is ever executed."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, ValidationError

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.files import replacing
from tracker.base.limits import MAX_FRAMES, MAX_TARGETS
from tracker.base.settings import Settings, explain, require_known
from tracker.base.text import read_text
from tracker.project.edits import require_frames
from tracker.project.parts import Calibration, Setup, Target, VideoFacts
from tracker.project.project import Project, fingerprint
from tracker.project.trajectory import STATUSES, Trajectory
from tracker.tracking.boxes import checked_box
from tracker.tracking.estimate import Status
from tracker.tracking.registry import TRACKERS
from tracker.video.source import Video

SUFFIX = ".swarmtrack"
FORMAT = "swarmtrack-project"
VERSION = 1
_FIGURES = ("confidence", "ess", "ms")


class _Head(Settings):
    video_path: str = Field(min_length=1, pattern="^[^\\x00]*$")
    video: VideoFacts
    targets: tuple[Target, ...] = Field(max_length=MAX_TARGETS)
    setup: Setup
    calibration: Calibration


def is_project(path: Path) -> bool:
    """By its ending, or, since it may be saved under any name, by how it starts."""
    if path.suffix.lower() == SUFFIX:
        return True
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return FORMAT.encode() in file.read(200).replace(b"\0", b"")


def save_project(project: Project, path: Path) -> None:
    try:
        video_path = Path(os.path.relpath(project.video_path.resolve(), path.resolve().parent))
    except ValueError:  # on another Windows drive
        video_path = project.video_path
    head = _Head(
        video_path=video_path.as_posix(),
        video=project.video,
        targets=project.targets,
        setup=project.setup,
        calibration=project.calibration,
    )
    fields = {"format": FORMAT, "version": VERSION, **head.model_dump(mode="json")}
    # Written piece by piece: other threads keep running, and a long project is never all text.
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write("{\n")
        file.writelines(f' "{key}": {json.dumps(value)},\n' for key, value in fields.items())
        file.write(f' "times_s": {json.dumps(project.times_s.tolist())},\n "results": [')
        for number, ((target, tracker), trajectory) in enumerate(project.trajectories.items()):
            about = json.dumps(
                {"target": target, "tracker": tracker, "settings": trajectory.settings}
            )
            file.write(f'{"," if number else ""}\n  {about[:-1]}, "rows": [')
            file.writelines(_row_lines(trajectory))
            file.write("\n  ]}")
        file.write("\n ]\n}\n")


def _row_lines(trajectory: Trajectory) -> Iterator[str]:
    for number, frame in enumerate(trajectory.frames.tolist()):
        box, *figures, status = trajectory.rows[frame].tolist()
        line = json.dumps([frame, STATUSES[status], *box.tolist(), *figures])
        yield f"{',' if number else ''}\n   {line.replace('NaN', 'null')}"


def load_project(path: Path) -> Project:
    try:
        data = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError) as error:
        raise _damaged(path, f"not JSON at line {getattr(error, 'lineno', 1)}") from None
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f"{path} is not a Swarmtrack project; choose a {SUFFIX} file.")
    version = data.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{path} has format {version}, from a newer Swarmtrack; upgrade to open it."
        )
    try:
        if version != VERSION:
            raise ValueError("it has no format version")
        return _project_of(data, path)
    except ValidationError as error:
        raise _damaged(path, explain(error)) from None
    except KeyError as error:
        raise _damaged(path, f"{error} is missing") from None
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        raise _damaged(path, str(error).split(";")[0]) from None


def _damaged(path: Path, reason: str) -> InputError:
    return InputError(f"{path} is damaged ({reason.rstrip('.')}); open an earlier copy of it.")


def _project_of(data: dict[str, Any], path: Path) -> Project:
    head = _Head.model_validate({key: data[key] for key in _Head.model_fields})
    times_s = np.array(data["times_s"], float)
    rising = times_s.ndim == 1 and np.isfinite(times_s).all() and (np.diff(times_s) > 0).all()
    if not rising or not 0 < len(times_s) <= MAX_FRAMES:
        raise ValueError("its frame times do not rise")
    video_path = Path(os.path.normpath(path.resolve().parent / head.video_path))
    project = Project(video_path, head.video, times_s, head.targets, head.setup, head.calibration)

    ids = {target.id for target in head.targets}
    if len(head.targets) != min(len(ids), len({target.name for target in head.targets})):
        raise ValueError("two targets share an id or a name")
    require_frames(project, *(head.setup.range or ()))
    for target in head.targets:
        ends = [end for stretch in target.stretches for end in (stretch.first, stretch.last)]
        require_frames(project, *target.keyframes, *ends)
        for box in target.keyframes.values():
            checked_box(box, head.video.width, head.video.height)
    for result in data["results"]:
        require_known(result["tracker"], TRACKERS, "tracker")
        if result["target"] not in ids:
            raise ValueError("a result belongs to no target")
        trajectory = Trajectory(len(times_s), dict(result["settings"]))
        _fill(trajectory.rows, result["rows"])
        project.trajectories[result["target"], result["tracker"]] = trajectory
    return project


def _fill(rows: Array, stored: list[list[Any]]) -> None:
    frames = np.array([row[0] for row in stored], np.intp)
    for name in {str(row[1]) for row in stored}:
        require_known(name, STATUSES, "status")
    status = np.array([STATUSES.index(row[1]) for row in stored], np.int8)
    values = np.array([row[2:] for row in stored], float).reshape(len(stored), 4 + len(_FIGURES))
    boxed = status != STATUSES.index(Status.LOST)
    sound = np.isfinite(values[boxed, :4]).all() and np.isfinite(values[:, 4]).all()
    if not sound or (frames < 0).any() or (frames >= len(rows)).any():
        raise ValueError("a result has an impossible frame, box or confidence")
    rows["status"][frames] = status
    rows["box"][frames[boxed]] = values[boxed, :4]
    for column, name in enumerate(_FIGURES, start=4):
        rows[name][frames] = values[:, column]


def link_video(project: Project, path: Path | None = None) -> Video:
    """Open the project's video, or the same video at a new `path`, which the project then keeps."""
    from tracker.video.opening import open_video  # the decoder is not needed to read a project

    path = path or project.video_path
    if not path.exists():
        raise InputError(f"The project's video is not at {path}; say where it is now (--video).")
    video = open_video(path)
    if fingerprint(video.files) != project.video.fingerprint or len(video) != project.frame_count:
        video.close()
        raise InputError(f"{path} is not the video that this project was made on; choose that one.")
    project.video_path = path.absolute()
    return video
