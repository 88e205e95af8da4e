"""One image file other than a TIFF, read as a video: an animated PNG or WebP, or a still."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import PIL.Image

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.video.pillow import open_image, read_pixels, reading
from tracker.video.sequence import ImageSequence
from tracker.video.source import ASSUMED_FPS, assumed_rate_warning, check_size

_ANIMATED_FORMATS = ("PNG", "WEBP")  # a JPEG's further pictures are previews and depth maps


class Page(NamedTuple):
    """A picture in an image file."""

    number: int
    duration_s: float = 0.0  # 0 if the file does not say


class Contents(NamedTuple):
    """The pictures in a file that are frames."""

    pages: list[Page]
    is_cut_short: bool = False


def is_animation(file: PIL.Image.Image) -> bool:
    return file.format in _ANIMATED_FORMATS and getattr(file, "is_animated", False)


def _list_pages(path: Path, file: PIL.Image.Image) -> Contents:
    """Walk through the open file, up to its end or its first damaged picture."""
    check_size(path, file.width, file.height)
    if not is_animation(file):
        return Contents([Page(0)])
    pages = []
    try:
        with reading(path):
            for page in _animation_pages(file):
                pages.append(page)
    except InputError:
        if not pages:
            raise
        return Contents(pages, is_cut_short=True)
    return Contents(pages or [Page(0)])


def _animation_pages(file: PIL.Image.Image) -> Iterator[Page]:
    # An animated PNG may open with a picture for viewers that cannot play it.
    first = 1 if file.info.get("default_image") else 0
    for number in range(first, getattr(file, "n_frames", 1)):
        file.seek(number)
        file.load()  # WebP tells a picture's duration only once it is decoded
        yield Page(number, file.info.get("duration", 0) / 1000)


class Animation(ImageSequence):
    """A frame from each picture in one image file."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with open_image(path) as file:
            contents = _list_pages(path, file)
        self._pages = contents.pages
        self._set_times()
        if contents.is_cut_short:
            self.warn(f"{path.name} is cut short: it ends after frame {len(self) - 1}.")
        self._measure()

    def _start_reader(self) -> None:
        super()._start_reader()
        self._file: PIL.Image.Image | None = None

    def _release(self) -> None:
        super()._release()
        self._close_file()

    def keyframe_before(self, index: int) -> int:
        # An animation draws each picture over the one before it.
        return 0

    def _set_times(self) -> None:
        gaps_s = np.array([page.duration_s for page in self._pages[:-1]])
        if not gaps_s.all():
            self.warn(assumed_rate_warning(self.path, ASSUMED_FPS))
            gaps_s[gaps_s == 0] = 1 / ASSUMED_FPS
        self.last_duration_s = self._pages[-1].duration_s
        self.times_s = np.concatenate([[0.0], np.cumsum(gaps_s)])

    def _pixels(self, index: int) -> Array:
        number = self._pages[index].number
        if self._file is not None and number < self._file.tell():
            self._close_file()  # Pillow's own rewinding keeps some of the old picture's state
        if self._file is None:
            self._file = open_image(self.path)
        with reading(self.path):
            self._file.seek(number)
        return read_pixels(self.path, self._file)

    def _close_file(self) -> None:
        if self._file is not None:
            self._file.close()
        self._file = None
