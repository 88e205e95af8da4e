"""The formats of the OTB, VOT and MOTChallenge benchmarks."""

import re
from pathlib import Path
from typing import TextIO

from tracker.formats.tables import in_frame_order
from tracker.project.project import Project
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status

_OTB_NO_BOX = "NaN,NaN,NaN,NaN"
_VOT_UNKNOWN = "0"
_VOT_START = "1"
_VOT_FAILURE = "2"
_BOX_LINE = re.compile(r"(-?[\d.]+,){3}[\d.]+")


def _numbers(box: Box, first_pixel: int) -> str:
    values = (box.x + first_pixel, box.y + first_pixel, box.width, box.height)
    return ",".join(f"{value:.3f}".rstrip("0").rstrip(".") for value in values)


def write_otb(project: Project, file: TextIO) -> None:
    """A line for every frame of the video, for the project's one track. NaN means no box."""
    (track,) = project.tracks()
    for frame in range(project.frame_count):
        estimate = track.trajectory.at(frame)
        line = _numbers(estimate.box, 1) if estimate and estimate.box else _OTB_NO_BOX
        print(line, file=file)


def write_vot(project: Project, file: TextIO) -> None:
    """Likewise, with VOT's codes: 1 where the tracker starts, 2 where it fails, 0 for unknown."""
    (track,) = project.tracks()
    following = False
    for frame in range(project.frame_count):
        estimate = track.trajectory.at(frame)
        if frame in track.target.keyframes:
            line = _VOT_START
        elif estimate and estimate.box:
            line = _numbers(estimate.box, 0)
        else:
            line = _VOT_FAILURE if estimate and following else _VOT_UNKNOWN
        if estimate:
            following = estimate.status is not Status.LOST
        print(line, file=file)


def write_mot(project: Project, file: TextIO) -> None:
    """Each track has an id. Frames, ids and pixels count from 1; lost frames are left out."""
    tracks = project.tracks()
    for frame, number, _ in in_frame_order(tracks):
        if (estimate := tracks[number].trajectory.at(frame)) and estimate.box:
            box = _numbers(estimate.box, 1)
            print(f"{frame + 1},{number + 1},{box},{estimate.confidence:g},-1,-1,-1", file=file)


def format_held_by(path: Path, project: Project) -> str | None:
    """`otb` or `vot`, if the file is plainly such an export of the project's one track."""
    (track,) = project.tracks()
    has_boxes = False
    try:
        with path.open(encoding="ascii") as file:
            for line in map(str.strip, file):
                if line in (_VOT_UNKNOWN, _VOT_START, _VOT_FAILURE):
                    return "vot"
                if line == _OTB_NO_BOX:
                    return "otb"
                if not _BOX_LINE.fullmatch(line):
                    return None
                has_boxes = True
    except (OSError, UnicodeDecodeError):
        return None
    # Nothing but boxes. A VOT file would have had a code on each keyframe.
    return "otb" if has_boxes and track.target.keyframes else None
