"""Still images, and folders of them read as a video."""

import re
from pathlib import Path
from typing import Any

import cv2
import imageio.v3 as iio
import numpy as np

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.video.source import ASSUMED_FPS, Video, check_size

IMAGE_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm"}


def read_image(path: Path) -> Image:
    """BGR as a viewer shows it: turned by its EXIF tag, 16 bits scaled, alpha over white."""
    try:
        file: Any
        with iio.imopen(path.read_bytes(), "r", plugin="pillow") as file:
            properties = file.properties(index=0)
            check_size(path, properties.shape[1], properties.shape[0])
            deep = properties.dtype.itemsize > 1
            pixels = file.read(index=0, mode=None if deep else "RGBA", rotate=False)
            turn = file.metadata(index=0, exclude_applied=False).get("Orientation", 1)
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path} is not a readable image; replace or remove it.") from error
    if deep:
        full_scale = 1.0 if pixels.dtype.kind == "f" else 65535.0
        grey = np.clip(np.rint(pixels * (255 / full_scale)), 0, 255).astype(np.uint8)
        image = cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)
    else:
        image = cv2.cvtColor(pixels, cv2.COLOR_RGBA2BGR)
        if pixels[..., 3].min() < 255:
            opacity = pixels[..., 3:] / 255
            image = np.rint(image * opacity + 255 * (1 - opacity)).astype(np.uint8)
    # EXIF orientations 5 to 8 are 1 to 4 transposed.
    if turn in (5, 6, 7, 8):
        image = image.swapaxes(0, 1)
    if turn in (2, 3, 6, 7):
        image = image[:, ::-1]
    if turn in (3, 4, 7, 8):
        image = image[::-1]
    return np.ascontiguousarray(image)


def list_images(folder: Path) -> list[Path]:
    """In natural order (2 before 10), without hidden files."""

    def natural(path: Path) -> tuple[list[int | str], str]:
        parts = re.split(r"([0-9]+)", path.stem.lower())
        return [int(part) if place % 2 else part for place, part in enumerate(parts)], path.name

    try:
        found = [path for path in folder.iterdir() if path.suffix.lower() in IMAGE_SUFFIXES]
    except OSError as error:
        raise InputError(f"Cannot read {folder} ({error.strerror}); check the folder.") from error
    return sorted((p for p in found if not p.name.startswith(".") and p.is_file()), key=natural)


class ImageSequence(Video):
    def __init__(self, path: Path, images: list[Path]) -> None:
        super().__init__(path)
        self.files = images
        self.times_s = np.arange(len(images)) / ASSUMED_FPS
        self.height, self.width = read_image(images[0]).shape[:2]
        self.warn(f"Images have no timestamps; {ASSUMED_FPS} frames a second is assumed.")

    def _read(self, index: int) -> Image:
        image = read_image(self.files[index])
        if image.shape[:2] != (self.height, self.width):
            raise InputError(
                f"{self.files[index]} is {image.shape[1]}×{image.shape[0]} but the first image "
                f"is {self.width}×{self.height}; resize or remove it."
            )
        return image
