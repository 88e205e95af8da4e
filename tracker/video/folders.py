"""A folder of images, read as a video."""

import re
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.video.animations import is_animation
from tracker.video.images import IMAGE_SUFFIXES, is_tiff, read_still
from tracker.video.pillow import open_image
from tracker.video.sequence import ImageSequence
from tracker.video.source import ASSUMED_FPS, assumed_rate_warning


def list_images(folder: Path) -> list[Path]:
    """In natural order (2 before 10), without hidden files."""

    def natural(path: Path) -> tuple[list[int | str], str]:
        parts = re.split(r"([0-9]+)", path.stem.lower())
        return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name

    try:
        found = [path for path in folder.iterdir() if path.suffix.lower() in IMAGE_SUFFIXES]
    except OSError as error:
        raise InputError(f"Cannot read {folder} ({error.strerror}); check the folder.") from error
    images = [path for path in found if not path.name.startswith(".") and path.is_file()]
    return sorted(images, key=natural)


def _holds_several(path: Path) -> bool:
    if is_tiff(path):
        from tracker.video.tiff.contents import read_contents  # slow to load

        return len(read_contents(path, by_page=True).frames) > 1
    with open_image(path) as file:
        return is_animation(file)


class ImageFolder(ImageSequence):
    """A frame from each image file."""

    def __init__(self, path: Path, images: list[Path]) -> None:
        super().__init__(path, images)
        self.times_s = np.arange(len(images)) / ASSUMED_FPS
        self.warn(assumed_rate_warning(path, ASSUMED_FPS))
        if _holds_several(images[0]):
            self.warn(
                f"{images[0].name} holds several pictures, but a folder gives only the first "
                "of each file; open that file itself to read them all."
            )
        self._measure()

    def _pixels(self, index: int) -> Array:
        return read_still(self.files[index])

    def _name(self, index: int) -> str:
        return str(self.files[index])
