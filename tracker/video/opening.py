"""Choosing the reader for a path."""

import os
from pathlib import Path

from tracker.base.errors import InputError
from tracker.video.file import VideoFile
from tracker.video.images import IMAGE_SUFFIXES, ImageSequence, list_images
from tracker.video.source import Video


def open_video(path: str | os.PathLike[str]) -> Video:
    """Open a local video file, or a folder of images (directly, or in its `img/`)."""
    path = Path(path)
    if path.is_dir():
        images = list_images(path)
        if not images and (path / "img").is_dir():
            images = list_images(path / "img")
        if not images:
            raise InputError(f"{path} holds no images; choose a video or a folder of frames.")
        return ImageSequence(path, images)
    if not path.is_file():
        raise InputError(f"There is no file at {path}; check the path.")
    if path.stat().st_size == 0:
        raise InputError(f"{path} is empty; choose another file.")
    if path.suffix.lower() in IMAGE_SUFFIXES:
        return ImageSequence(path, [path])
    return VideoFile(path)
