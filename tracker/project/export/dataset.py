"""A data set for training a detector: frames as pictures, with their labels as COCO or YOLO."""

import os
import re
from collections.abc import Generator, Iterable
from pathlib import Path
from typing import Literal, NamedTuple

import cv2
import numpy as np
from pydantic import Field

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.files import check_all_writable, make_folder, write_bytes
from tracker.base.limits import MAX_FRAMES
from tracker.base.settings import Settings, setting
from tracker.project.export.dataset_layouts import LAYOUTS, Labelled, Picture
from tracker.project.outlines import outline_on
from tracker.project.project import Project, Track
from tracker.project.reviewing import doubtful
from tracker.project.skipped import filled_boxes
from tracker.project.trajectory import NO_ORIGIN, has_box
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import Box
from tracker.video.source import Video

_JPEG_QUALITY = 95
_OWN_NAME = re.compile(r"frame-\d{6,}\.(jpg|txt)")


class DatasetOptions(Settings):
    """What the user can choose about a data set."""

    format: Literal["coco", "yolo"] = Field("coco", description="How the labels are written.")
    every: int = setting(1, "1 takes every frame, 2 every second frame, and so on.", 1, MAX_FRAMES)


class Frames(NamedTuple):
    """Those of a data set. As text it is a sentence."""

    chosen: Array
    left_out: int  # as doubtful

    def __str__(self) -> str:
        return f"Frames in the data set: {len(self.chosen)}. Left out as doubtful: {self.left_out}."


def choose_frames(project: Project, every: int) -> Frames:
    """Every so many of the range's frames, if something is known of it and nothing is in doubt."""
    project = with_keyframes(project)
    is_known, is_doubtful = np.zeros((2, project.frame_count), bool)
    for track in project.main_tracks():
        frames, rows = track.trajectory.frames, track.trajectory.held
        in_doubt = doubtful(track) | rows["unmended"]
        # Where an imported track has no box, its maker saw no object.
        is_gap = in_doubt & ~has_box(rows) & (rows["origin"] == NO_ORIGIN)
        is_known[frames[~is_gap]] = True
        # A frame that a step skipped takes its box from the results on both sides.
        for frame in frames[in_doubt & ~is_gap].tolist():
            is_doubtful[max(frame - project.setup.step + 1, 0) : frame + project.setup.step] = True
    first, last = project.frame_range
    known = first + np.flatnonzero(is_known[first : last + 1])
    known = known[np.diff((known - known[:1]) // every, prepend=-1) > 0]
    return Frames(known[~is_doubtful[known]], int(is_doubtful[known].sum()))


def check_dataset(folder: Path, options: DatasetOptions, inputs: Iterable[Path]) -> list[Path]:
    """Refuse a folder that cannot take it. Returns the file that will list the labels or classes."""
    index = folder / LAYOUTS[options.format].listing
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is a file; give a folder for the data set.")
    check_all_writable([index, *_own_files(folder)] if folder.is_dir() else [folder], inputs)
    return [index]


def export_dataset(
    video: Video, project: Project, folder: Path, options: DatasetOptions
) -> Generator[int, None, None]:
    """Yield each frame's number as it is written. An earlier data set's other frames are removed."""
    project = with_keyframes(project)
    frames = choose_frames(project, options.every).chosen
    if not len(frames):
        raise InputError("No frame is free of doubt; correct or accept some, and export again.")
    make_folder(folder / "images")
    tracks = project.main_tracks()
    lifetimes = np.array([_lifetime(track) for track in tracks])
    pictures = []
    for frame in video.frames(frames):
        path = Path("images", f"frame-{frame.index:06}.jpg")
        _, data = cv2.imencode(".jpg", frame.image, [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])
        write_bytes(folder / path, data.tobytes())
        alive = np.flatnonzero((lifetimes[:, 0] <= frame.index) & (frame.index <= lifetimes[:, 1]))
        labels = (_labelled(project, tracks[place], frame.index) for place in alive)
        pictures.append(Picture(frame.index, path, [each for each in labels if each]))
        yield frame.index
    classes = list(dict.fromkeys(track.target.label or track.target.name for track in tracks))
    LAYOUTS[options.format].write(folder, pictures, classes, (video.width, video.height))
    written = {picture.path.stem for picture in pictures}
    for path in _own_files(folder):
        if path.stem not in written:
            path.unlink()


def _own_files(folder: Path) -> list[Path]:
    paths = (path for name in ("images", "labels") for path in (folder / name).glob("frame-*"))
    return [path for path in paths if _OWN_NAME.fullmatch(path.name)]


def _lifetime(track: Track) -> tuple[int, int]:
    frames = track.trajectory.frames
    return (frames[0], frames[-1]) if len(frames) else (0, -1)


def _labelled(project: Project, track: Track, frame: int) -> Labelled | None:
    box = Box(*filled_boxes(project, track.trajectory, np.array([frame]))[0].tolist())
    visible = box.within(project.video.width, project.video.height)
    if np.isnan(box).any() or min(visible.size) <= 0:
        return None
    target = track.target
    outline = outline_on(project, track, frame, box)
    return Labelled(target.id, target.label or target.name, visible, outline)
