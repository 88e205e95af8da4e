"""One picture from an image file of any format, as a viewer shows it."""

import re
from pathlib import Path

from tracker.base.arrays import Array, Image
from tracker.video.levels import Levels, to_8_bits
from tracker.video.pillow import open_image, read_pixels

_TIFF_SIGNATURE = re.compile(rb"II[*+]\0|MM\0[*+]")
_WEBP_SIGNATURE = re.compile(rb"RIFF....WEBP", re.S)
IMAGE_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm"}


def is_tiff(path: Path) -> bool:
    """By how the file starts, whatever its name."""
    return _starts_with(path, _TIFF_SIGNATURE)


def is_image(path: Path) -> bool:
    """By its ending, or WebP under any name, of which FFmpeg would give one picture at most."""
    return path.suffix.lower() in IMAGE_SUFFIXES or _starts_with(path, _WEBP_SIGNATURE)


def _starts_with(path: Path, signature: re.Pattern[bytes]) -> bool:
    try:
        with path.open("rb") as file:
            return signature.match(file.read(12)) is not None
    except OSError:
        return False  # the reader that is tried next says why


def read_image(path: Path, stretch: Levels | None = None) -> Image:
    """BGR as a viewer shows it: turned by its EXIF tag, 16 bits scaled, alpha over white.

    A deep image that was cut from a video needs that video's `stretch` to look the same.
    """
    return to_8_bits(read_still(path), stretch)


def read_still(path: Path) -> Array:
    """The first picture of any image file, in the form that `read_pixels` gives."""
    if is_tiff(path):
        from tracker.video.tiff.pages import read_first_page  # slow to load

        return read_first_page(path)
    with open_image(path) as file:
        return read_pixels(path, file)
