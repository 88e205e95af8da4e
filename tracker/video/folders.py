"""A folder of images, read as a video."""

import re
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.video.images import IMAGE_SUFFIXES, open_image, read_pixels
from tracker.video.sequence import ImageSequence
from tracker.video.source import ASSUMED_FPS, assumed_rate_warning
from tracker.video.stacks import list_pages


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


class ImageFolder(ImageSequence):
    """A frame from each image file."""

    def __init__(self, path: Path, images: list[Path]) -> None:
        super().__init__(path, images)
        self.times_s = np.arange(len(images)) / ASSUMED_FPS
        self.warn(assumed_rate_warning(path, ASSUMED_FPS))
        with open_image(images[0]) as file:
            if len(list_pages(images[0], file).pages) > 1:
                self.warn(
                    f"{images[0].name} holds several pictures, but a folder gives only the first "
                    "of each file; open that file itself to read them all."
                )
        self._measure()

    def _pixels(self, index: int) -> Array:
        with open_image(self.files[index]) as file:
            return read_pixels(self.files[index], file)

    def _name(self, index: int) -> str:
        return str(self.files[index])
