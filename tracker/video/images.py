"""Reading the pictures in an image file, as a viewer shows them."""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import PIL.Image
from PIL import ExifTags, ImageOps
from PIL.ImageFile import ImageFile
from PIL.PngImagePlugin import PngImageFile
from PIL.TiffImagePlugin import TiffImageFile

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.base.limits import MAX_FRAME_SIDE
from tracker.video.levels import Levels, full_range
from tracker.video.source import check_size

IMAGE_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm"}
_PILLOW_ERRORS = (OSError, ValueError, SyntaxError, EOFError, LookupError, TypeError, struct.error)
_DEEP_GREY_MODES = {"I;16", "I;16L", "I;16B", "I;16N", "I", "F"}
_AS_STORED = cv2.IMREAD_ANYDEPTH | cv2.IMREAD_COLOR

# Pillow guards against huge pictures with a limit of its own, which is below the project's.
if PIL.Image.MAX_IMAGE_PIXELS is not None:
    PIL.Image.MAX_IMAGE_PIXELS = max(PIL.Image.MAX_IMAGE_PIXELS, MAX_FRAME_SIDE**2)


def read_image(path: Path, stretch: Levels | None = None) -> Image:
    """BGR as a viewer shows it: turned by its EXIF tag, 16 bits scaled, alpha over white.

    A deep image that was cut from a video needs that video's `stretch` to look the same.
    """
    with open_image(path) as file:
        return to_8_bits(read_pixels(path, file), stretch)


def to_8_bits(pixels: Array, stretch: Levels | None) -> Image:
    """BGR of 8 bits, from what `read_pixels` gives."""
    if pixels.dtype == np.uint8:
        return pixels
    return (stretch or full_range(pixels)).apply(pixels)


def open_image(path: Path) -> ImageFile:
    """The file with only its header read. Close it after use."""
    with reading(path), warnings.catch_warnings():
        # Whatever is large enough for this warning is refused by its size in `read_pixels`.
        warnings.simplefilter("ignore", PIL.Image.DecompressionBombWarning)
        file = PIL.Image.open(path)
    # Given a name, Pillow maps a plain TIFF into memory, and then scrambles a turned one.
    file.filename = ""
    return file


def read_pixels(path: Path, file: PIL.Image.Image) -> Array:
    """The open file's current page, upright: BGR of 8 bits, or deeper grey or BGR as stored."""
    check_size(path, file.width, file.height)
    with reading(path):
        if _is_deep_colour(file):
            return _read_deep_colour(path, file.tell())
        file.load()
        is_turned = file.getexif().get(ExifTags.Base.Orientation, 1) != 1
        page = ImageOps.exif_transpose(file) if is_turned else file
        if page.mode in _DEEP_GREY_MODES:
            return np.asarray(page)
        if page.has_transparency_data:
            white = PIL.Image.new("RGBA", page.size, "white")
            page = PIL.Image.alpha_composite(white, page.convert("RGBA"))
        if page.mode == "L":
            return cv2.cvtColor(np.asarray(page), cv2.COLOR_GRAY2BGR)
        rgb = page if page.mode == "RGB" else page.convert("RGB")
        return cv2.cvtColor(np.asarray(rgb), cv2.COLOR_RGB2BGR)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever the libraries make of a bad image into one sentence."""
    try:
        yield
    except InputError:
        raise
    except PIL.Image.DecompressionBombError as error:
        raise InputError(
            f"{path} is over the limit of {MAX_FRAME_SIDE} pixels a side; scale it down."
        ) from error
    except (*_PILLOW_ERRORS, cv2.error) as error:
        raise InputError(f"{path} is not a readable image; replace or remove it.") from error


def _is_deep_colour(file: PIL.Image.Image) -> bool:
    """Whether this is opaque colour of 16 bits, of which Pillow would keep only the upper 8."""
    if file.mode != "RGB":
        return False
    if isinstance(file, TiffImageFile):
        return max(file.tag_v2.get(ExifTags.Base.BitsPerSample, [8])) > 8
    if isinstance(file, PngImageFile) and not file.is_animated:
        return any(tile.args == "RGB;16B" for tile in file.tile)
    return False


def _read_deep_colour(path: Path, page: int) -> Array:
    # Mapped, because OpenCV cannot open every name on Windows, and a stack may be huge.
    data = np.memmap(path, np.uint8, "r")
    found, pictures = cv2.imdecodemulti(data, _AS_STORED, range=(page, page + 1))
    if not found:
        raise ValueError("OpenCV cannot decode it")
    return pictures[0]
