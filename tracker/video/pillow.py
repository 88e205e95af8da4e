"""Reading the pictures in an image file with Pillow, as a viewer shows them."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import numpy as np
import PIL.Image
from PIL import ExifTags, ImageOps
from PIL.ImageFile import ImageFile
from PIL.PngImagePlugin import PngImageFile

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.limits import MAX_FRAME_SIDE
from tracker.video.orientation import Orientation
from tracker.video.source import check_size

_DAMAGE = (  # what the decoders raise on a bad file
    *(OSError, ValueError, SyntaxError, EOFError, LookupError, TypeError, ArithmeticError),
    *(RuntimeError, AttributeError, MemoryError, struct.error, zlib.error, cv2.error),
)
_DEEP_GREY_MODES = {"I;16", "I;16L", "I;16B", "I;16N", "I", "F"}
_DEEP_PNG_LAYOUTS = ("RGB;16B", "RGBA;16B", "LA;16B")

# Pillow guards against huge pictures with a limit of its own, which is below the project's.
if PIL.Image.MAX_IMAGE_PIXELS is not None:
    PIL.Image.MAX_IMAGE_PIXELS = max(PIL.Image.MAX_IMAGE_PIXELS, MAX_FRAME_SIDE**2)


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
    """The open file's current page, upright: BGR or BGRA of any depth, or grey of over 8 bits."""
    check_size(path, file.width, file.height)
    with reading(path):
        if _is_deep_colour(file):
            return _read_deep_colour(path, file)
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
    except _DAMAGE as error:
        raise InputError(f"{path} is not a readable image; replace or remove it.") from error


def _is_deep_colour(file: PIL.Image.Image) -> bool:
    """Whether this is a PNG of 16 bits of which Pillow would keep only the upper 8."""
    if not isinstance(file, PngImageFile) or file.is_animated:
        return False
    return any(tile.args in _DEEP_PNG_LAYOUTS for tile in file.tile)


def _read_deep_colour(path: Path, file: PIL.Image.Image) -> Array:
    # From memory, because OpenCV cannot open every name on Windows.
    pixels = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)
    if pixels is None:
        raise ValueError("OpenCV cannot decode it")
    return Orientation.of_exif(file.getexif().get(ExifTags.Base.Orientation)).apply(pixels)
