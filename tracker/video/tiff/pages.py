"""The pages of a TIFF, and their pixels as a viewer shows them."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Self

import cv2
import imageio.v3 as iio
import numpy as np
import PIL.Image
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.video.levels import opaque_level
from tracker.video.orientation import Orientation
from tracker.video.pillow import open_image, read_pixels, reading
from tracker.video.source import check_size

_COLOUR_SAMPLES = {
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
}

# It would print its remarks on a damaged file, beside the warning that is given here.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


class Page(NamedTuple):
    """How one picture of the file is stored."""

    number: int
    shape: tuple[int, int, int, int, int]  # planar samples, depth, height, width, packed samples
    bits: int
    model: PHOTOMETRIC
    alpha: EXTRASAMPLE | None  # the kind of the sample after the colours, if that is opacity
    palette: Array | None  # (3, entries)
    orientation: Orientation

    @classmethod
    def of(cls, number: int, page: tifffile.TiffPage) -> Self:
        if min(page.shaped) < 1:
            raise ValueError("the page has no pixels")
        model = PHOTOMETRIC(page.photometric)
        if "PhotometricInterpretation" not in page.tags and page.bitspersample != 1:
            model = PHOTOMETRIC.MINISBLACK  # tifffile's default suits only a fax
        if model == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG:
            model = PHOTOMETRIC.RGB if page.shaped[0] == 1 else model  # JPEG's decoder converts it
        extras = page.extrasamples
        if model == PHOTOMETRIC.RGB and page.samplesperpixel == 4 and not extras:
            extras = (EXTRASAMPLE.UNASSALPHA,)  # as viewers take it
        return cls(
            number=number,
            shape=page.shaped,
            bits=int(np.max(page.bitspersample)),
            model=model,
            alpha=EXTRASAMPLE(extras[0]) if extras and extras[0] else None,
            palette=page.colormap if model == PHOTOMETRIC.PALETTE else None,
            orientation=Orientation.of_exif(page.tags.valueof("Orientation")),
        )

    @property
    def samples(self) -> int:
        return self.shape[0] * self.shape[4]

    @property
    def channels(self) -> int:
        """How many grey pictures the page holds in its samples; 1 if it is a colour picture."""
        is_grey = _COLOUR_SAMPLES.get(self.model) == 1
        return self.samples - (self.alpha is not None) if is_grey else 1


@contextmanager
def open_tiff(path: Path) -> Iterator[tifffile.TiffFile]:
    """The file's structure. Other files that its description names are not opened."""
    alone = {"_multifile": False, "is_mmstack": False, "is_ndtiff": False}
    with reading(path), path.open("rb") as file, tifffile.TiffFile(file, **alone) as tiff:  # type: ignore[arg-type]
        yield tiff


def read_first_page(path: Path) -> Array:
    """Its pixels, as `PageReader` gives them."""
    with open_tiff(path) as tiff:
        page = Page.of(0, tiff.pages.first)
    with closing(PageReader(path)) as reader:
        return reader.read(page)


class PageReader:
    """An open TIFF, of which one page at a time is in memory."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._pillow: PIL.Image.Image | None = None
        with reading(path), ExitStack() as stack:
            # A file object keeps imageio from reading the name as a URL or an archive.
            file = stack.enter_context(path.open("rb"))
            self._tiff: Any = stack.enter_context(iio.imopen(file, "r", plugin="tifffile"))
            self._opened = stack.pop_all()

    def read(self, page: Page) -> Array:
        """Upright, in the form that `read_pixels` gives."""
        _, _, height, width, _ = page.shape
        check_size(self._path, width, height)
        if page.model not in _COLOUR_SAMPLES:
            return self._read_with_pillow(page)
        try:
            with reading(self._path):
                return _shown(page, self._tiff.read(index=..., page=page.number))
        except InputError:
            if page.bits > 8:
                raise  # Pillow would garble these
            return self._read_with_pillow(page)

    def close(self) -> None:
        self._opened.close()

    def _read_with_pillow(self, page: Page) -> Array:
        """For what tifffile leaves unconverted, such as CMYK and Lab, or cannot decompress."""
        if self._pillow is None:
            self._pillow = self._opened.enter_context(open_image(self._path))
        with reading(self._path):
            self._pillow.seek(page.number)
        return read_pixels(self._path, self._pillow)


def _shown(page: Page, stored: Array) -> Array:
    if stored.dtype.kind == "c":
        raise ValueError("complex numbers are not a picture")
    _, _, height, width, _ = page.shape
    first_layer = stored.reshape(page.shape)[:, 0]
    samples = np.moveaxis(first_layer, 0, -1).reshape(height, width, page.samples)
    count = _COLOUR_SAMPLES[page.model]
    pixels = _colours(page, samples[..., :count])
    if page.alpha is not None:
        pixels = _with_alpha(pixels, samples[..., count : count + 1], page.alpha)
    if pixels.dtype == np.uint8 and pixels.shape[2] == 1:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_GRAY2BGR)
    return page.orientation.apply(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def _colours(page: Page, samples: Array) -> Array:
    """(height, width, 1) grey or (height, width, 3) BGR, in which more is brighter."""
    if page.palette is not None:
        palette = page.palette >> 8 if page.palette.max() > 255 else page.palette
        return palette[::-1].T.astype(np.uint8)[samples[..., 0].astype(np.intp)]
    top = 1 if samples.dtype.kind == "f" else 2**page.bits - 1
    if page.bits < 8:
        samples = np.rint(samples * (255 / top)).astype(np.uint8)
        top = 255
    if page.model == PHOTOMETRIC.MINISWHITE:
        return ~samples if samples.dtype.kind == "i" else top - samples
    return samples[..., ::-1]


def _with_alpha(colours: Array, alpha: Array, kind: EXTRASAMPLE) -> Array:
    """BGRA, whose colours are not multiplied by their opacity."""
    if kind == EXTRASAMPLE.ASSOCALPHA:
        opacity = alpha / opaque_level(alpha)
        plain = np.minimum(colours, alpha) / np.where(opacity > 0, opacity, 1)
        colours = np.where(opacity < 1, plain, colours).astype(colours.dtype)
    return np.dstack([np.broadcast_to(colours, (*alpha.shape[:2], 3)), alpha])
