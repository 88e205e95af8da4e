"""Choosing the reader for a path."""

import os
from pathlib import Path

from tracker.base.errors import InputError
from tracker.video.file import VideoFile
from tracker.video.folders import ImageFolder, list_images
from tracker.video.images import IMAGE_SUFFIXES
from tracker.video.source import Video
from tracker.video.stacks import ImageStack, is_stack_format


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
    if path.suffix.lower() in IMAGE_SUFFIXES or is_stack_format(path):
        return ImageStack(path)
    return VideoFile(path)
