"""One image file read as a video: a TIFF stack, an animated PNG or WebP, or a single still."""

import operator
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import PIL.Image
import PIL.ImageSequence
from PIL import ExifTags
from PIL.TiffImagePlugin import TiffImageFile

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.video.images import open_image, read_pixels, reading
from tracker.video.sequence import ImageSequence
from tracker.video.source import ASSUMED_FPS, assumed_rate_warning, check_size

_ANIMATED_FORMATS = ("PNG", "WEBP")  # a JPEG's further pictures are previews and depth maps
_TIFF_PREVIEW_OR_MASK = 0b101  # bits of the tag NewSubfileType
_SIGNATURE = re.compile(rb"II[*+]\0|MM\0[*+]|RIFF....WEBP", re.S)


class Page(NamedTuple):
    """A picture in an image file."""

    number: int
    duration_s: float = 0.0  # 0 if the file does not say


def is_stack_format(path: Path) -> bool:
    """Whether this is TIFF or WebP under any name; FFmpeg would give one picture at most."""
    try:
        with path.open("rb") as file:
            return _SIGNATURE.match(file.read(12)) is not None
    except OSError:
        return False  # the reader that is tried next says why


class Contents(NamedTuple):
    """The pictures in a file that are frames."""

    pages: list[Page]
    is_cut_short: bool = False


def list_pages(path: Path, file: PIL.Image.Image) -> Contents:
    """Walk through the open file, up to its end or its first damaged picture."""
    check_size(path, file.width, file.height)
    if isinstance(file, TiffImageFile):
        walk = _tiff_pages(file, path.stat().st_size)
    elif file.format in _ANIMATED_FORMATS and getattr(file, "is_animated", False):
        walk = _animation_pages(file)
    else:
        return Contents([Page(0)])
    pages = []
    try:
        with reading(path), warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # Pillow's remarks on damaged tags
            for page in walk:
                pages.append(page)
    except InputError:
        if not pages:
            raise
        return Contents(pages, is_cut_short=True)
    return Contents(pages or [Page(0)])


def _tiff_pages(file: TiffImageFile, file_bytes: int) -> Iterator[Page]:
    for number, _ in enumerate(PIL.ImageSequence.Iterator(file)):
        tags = file.tag_v2
        starts = tags.get(ExifTags.Base.StripOffsets, ())
        lengths = tags.get(ExifTags.Base.StripByteCounts, ())
        # A lone page is left to the decoder, since some writers overstate its length.
        if number > 0 and max(map(operator.add, starts, lengths), default=0) > file_bytes:
            raise EOFError("the page's pixels are cut off")
        if not tags.get(ExifTags.Base.NewSubfileType, 0) & _TIFF_PREVIEW_OR_MASK:
            yield Page(number)


def _animation_pages(file: PIL.Image.Image) -> Iterator[Page]:
    # An animated PNG may open with a picture for viewers that cannot play it.
    first = 1 if file.info.get("default_image") else 0
    for number in range(first, getattr(file, "n_frames", 1)):
        file.seek(number)
        file.load()  # WebP tells a picture's duration only once it is decoded
        yield Page(number, file.info.get("duration", 0) / 1000)


class ImageStack(ImageSequence):
    """A frame from each picture in one image file."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with open_image(path) as file:
            self._has_own_pages = isinstance(file, TiffImageFile)
            imagej = _imagej_counts(file)
            contents = list_pages(path, file)
        self._pages = contents.pages
        self._set_times()
        if contents.is_cut_short:
            self.warn(f"{path.name} is cut short: it ends after frame {len(self) - 1}.")
        elif imagej.get("images", 0) > len(self):
            self.warn(
                f"Only {len(self)} of the {imagej['images']} pictures in {path.name} can be read; "
                "save it from ImageJ as an image sequence."
            )
        if sum(imagej.get(axis, 1) > 1 for axis in ("channels", "slices", "frames")) > 1:
            self.warn(
                f"{path.name} is a hyperstack, whose channels and slices are read as frames in "
                "turn; save one channel and one slice of it."
            )
        self._measure()

    def _start_reader(self) -> None:
        super()._start_reader()
        self._file: PIL.Image.Image | None = None

    def _release(self) -> None:
        super()._release()
        self._close_file()

    def keyframe_before(self, index: int) -> int:
        # An animation draws each picture over the one before it.
        return index if self._has_own_pages else 0

    def _set_times(self) -> None:
        gaps_s = np.array([page.duration_s for page in self._pages[:-1]])
        if not gaps_s.all():
            self.warn(assumed_rate_warning(self.path, ASSUMED_FPS))
            gaps_s[gaps_s == 0] = 1 / ASSUMED_FPS
        self.last_duration_s = self._pages[-1].duration_s
        self.times_s = np.concatenate([[0.0], np.cumsum(gaps_s)])

    def _pixels(self, index: int) -> Array:
        number = self._pages[index].number
        if self._file is not None and number < self._file.tell() and not self._has_own_pages:
            self._close_file()  # Pillow's own rewinding keeps some of the old picture's state
        if self._file is None:
            self._file = open_image(self.path)
        with reading(self.path):
            self._file.seek(number)
        return read_pixels(self.path, self._file)

    def _name(self, index: int) -> str:
        return f"Frame {index} of {self.path}"

    def _close_file(self) -> None:
        if self._file is not None:
            self._file.close()
        self._file = None


def _imagej_counts(file: PIL.Image.Image) -> dict[str, int]:
    """The numbers that ImageJ writes in a TIFF's description, such as `channels=2`."""
    if not isinstance(file, TiffImageFile):
        return {}
    description = str(file.tag_v2.get(ExifTags.Base.ImageDescription, ""))
    if not description.startswith("ImageJ="):
        return {}
    return {key: int(value) for key, value in re.findall(r"(?m)^(\w+)=(\d{1,9})$", description)}
