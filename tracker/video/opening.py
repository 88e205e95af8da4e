"""Choosing the reader for a path."""

import os
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.video.animations import Animation
from tracker.video.file import VideoFile
from tracker.video.folders import ImageFolder, list_images
from tracker.video.images import is_image, is_tiff
from tracker.video.source import ASSUMED_FPS, CAPTURE_RATE_ADVICE, Video


def source_files(path: Path) -> list[Path]:
    """The file itself, or a folder's images: its own, or those in its `img/` or `color/`."""
    if path.is_dir():
        for folder in (path / "img", path / "color", path):
            if folder.is_dir() and (images := list_images(folder)):
                return images
        raise InputError(f"{path} holds no images; choose a video or a folder of frames.")
    if not path.is_file():
        raise InputError(f"There is no file at {path}; give the path of a local video.")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty; choose another file.")
    return [path]


def open_video(path: str | os.PathLike[str]) -> Video:
    """Open a local video file, an image file with one picture or many, or a folder of images."""
    path = Path(path)
    files = source_files(path)
    if path.is_dir():
        return ImageFolder(path, files)
    if is_tiff(path):
        return _open_tiff(path)
    return Animation(path) if is_image(path) else VideoFile(path)


def reopen_video(path: Path, times_s: Array) -> Video:
    """Open a video whose frames had these times when work on it was stored.

    Work that counted a TIFF's pages as frames, whatever its axes and times, keeps those frames.
    """
    video = open_video(path)
    has_those_times = len(video) == len(times_s) and np.allclose(video.times_s, times_s)
    if has_those_times or not is_tiff(path):
        return video
    video.close()
    by_page = _open_tiff(path, by_page=True)
    by_page.warnings[:] = [each for each in by_page.warnings if CAPTURE_RATE_ADVICE not in each]
    stated = f"has {len(video)} frames, not {len(by_page)}"
    cure = "start a new project on it"
    if len(video) == len(by_page):
        stated = f"states {video.fps:.4g} frames a second"
        cure = CAPTURE_RATE_ADVICE
    by_page.warn(
        f"This project reads each page of {path.name} as a frame, at {ASSUMED_FPS} a second, "
        f"but the file {stated}; {cure}."
    )
    return by_page


def _open_tiff(path: Path, by_page: bool = False) -> Video:
    from tracker.video.tiff.stack import TiffStack  # slow to load

    return TiffStack(path, by_page)
