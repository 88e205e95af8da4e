"""Which pages of a TIFF make each frame, by the axes that the file describes."""

import math
import operator
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import tifffile

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.video.pillow import reading
from tracker.video.tiff.pages import Page, open_tiff
from tracker.video.tiff.times import stated_times

_PREVIEW_OR_MASK = 0b101  # bits of the tag NewSubfileType
_UNNAMED_AXES = set("QI")
_TIME_AXES = "TQIZ"  # the likeliest first; ImageJ calls the pictures of any plain stack slices
_PLURALS = {"C": "channels", "Z": "slices"}


@dataclass
class Contents:
    """The frames of a TIFF. A frame of several pages is the brightest of them at each pixel."""

    frames: list[list[Page]]
    times_s: Array | None = None  # None if the file does not say
    warnings: list[str] = field(default_factory=list)


def read_contents(path: Path, by_page: bool = False) -> Contents:
    """With `by_page`, the file's axes and times are ignored, and each page is a frame."""
    with open_tiff(path) as tiff:
        pages, is_whole = _list_pages(path, tiff)
        contents = Contents([[page] for page in pages.values()])
        # Looking for series, tifffile would follow a circle of pages for ever.
        if not by_page and (is_whole or not _runs_in_a_circle(path, tiff)):
            try:
                with reading(path):
                    contents = _by_axes(path.name, tiff, pages) or contents
            except InputError:
                contents.warnings.append(
                    f"The description in {path.name} does not fit its pages, so each page is read "
                    "as a frame; if it has channels or slices, save one of them alone."
                )
        promised = _promised_pages(tiff)

    first = contents.frames[0][0]
    if first.channels > 1:
        contents.warnings.append(_only_the_first(path.name, first.channels, "channels"))
    if not is_whole:
        last = len(contents.frames) - 1
        contents.warnings.append(f"{path.name} is cut short: it ends after frame {last}.")
    elif promised > len(pages):
        contents.warnings.append(
            f"Only {len(pages)} of the {promised} pictures in {path.name} can be read; "
            "save it from ImageJ as an image sequence."
        )
    return contents


def _list_pages(path: Path, tiff: tifffile.TiffFile) -> tuple[dict[int, Page], bool]:
    """The pictures by page number, up to the first damaged one; and whether that is all."""
    pages = {}
    is_whole = False
    with suppress(InputError), reading(path):
        for number, page in enumerate(_walk(tiff)):
            if not page.subfiletype & _PREVIEW_OR_MASK:
                pages[number] = Page.of(number, page)
        is_whole = True
    return pages or {0: Page.of(0, tiff.pages.first)}, is_whole


def _walk(tiff: tifffile.TiffFile) -> Iterator[tifffile.TiffPage]:
    file = tiff.filehandle
    seen: set[int] = set()
    for page in tiff.pages:
        end = max(map(operator.add, page.dataoffsets, page.databytecounts))
        # The first page is left to the decoder, since some writers overstate a lone one's length.
        if page.offset in seen or (seen and end > file.size):
            raise EOFError("the pages run in a circle, or this one's pixels are cut off")
        seen.add(page.offset)
        assert page.keyframe is not None
        yield page.keyframe
    file.seek(tiff.pages.next_page_offset or 0)
    if any(file.read(tiff.tiff.offsetsize)):
        raise EOFError("the last page points to another")


def _runs_in_a_circle(path: Path, tiff: tifffile.TiffFile) -> bool:
    seen: set[int] = set()
    with suppress(InputError), reading(path):  # a damaged page ends the chain
        for page in tiff.pages:
            if page.offset in seen:
                return True
            seen.add(page.offset)
    return False


def _promised_pages(tiff: tifffile.TiffFile) -> int:
    """ImageJ lists only the first picture of a stack that is over 4 GB."""
    count = (tiff.imagej_metadata or {}).get("images")
    is_counted_in_pages = isinstance(count, int) and tiff.pages.first.shaped[0] == 1
    return int(count or 0) if is_counted_in_pages else 0


def _by_axes(name: str, tiff: tifffile.TiffFile, pages: dict[int, Page]) -> Contents | None:
    """None if the file is just a row of pages."""
    if (tiff.is_ome or tiff.is_imagej) and tiff.series[0].kind == "generic":
        raise ValueError("the description is damaged, or spreads the pictures over several files")
    axes, numbers = _grid_of(tiff.series[0])
    if set(axes) <= _UNNAMED_AXES:
        return None

    warnings = []
    if len(tiff.series) > 1:
        warnings.append(_only_the_first(name, len(tiff.series), "series"))
    time_axis = next((axis for axis in _TIME_AXES if axis in axes), axes[0])
    if time_axis == "C" or (time_axis == "Z" and len(axes) > 1):
        warnings.append(f"{name} has no time axis, so its {_plural(time_axis)} are the frames.")
    selection: list[slice] = []
    for axis, size in zip(axes, numbers.shape, strict=True):
        selection.append(slice(None) if axis in (time_axis, "Z") else slice(1))
        if axis == "Z" != time_axis:
            warnings.append(
                f"{name} has {size} slices; each frame shows the brightest of them at each pixel."
            )
        elif axis != time_axis:
            warnings.append(_only_the_first(name, size, _plural(axis)))

    frames: list[list[Page]] = []
    for planes in np.moveaxis(numbers[tuple(selection)], axes.index(time_axis), 0):
        if not all(number in pages for number in planes.flat):
            warnings.append(
                f"{name} lacks the pictures that it describes after frame {len(frames) - 1}."
            )
            break
        frames.append([pages[number] for number in planes.flat])
    is_timed = time_axis == "T" or (tiff.is_imagej and len(axes) == 1)
    times_s = stated_times(tiff, len(frames)) if is_timed else None
    return Contents(frames, times_s, warnings) if frames else None


def _grid_of(series: tifffile.TiffPageSeries) -> tuple[str, Array]:
    """The letters of the axes along which the pages lie, and their numbers; −1 for a missing one."""
    numbers = np.array([-1 if page is None else page.index for page in series])
    count = 0
    while count < series.ndim and math.prod(series.shape[:count]) < len(numbers):
        count += 1
    return series.axes[:count], numbers.reshape(series.shape[:count])


def _plural(axis: str) -> str:
    return _PLURALS.get(axis, f"steps along its axis {axis}")


def _only_the_first(name: str, count: int, things: str) -> str:
    return f"{name} has {count} {things}, and only the first is read; save another alone to use it."
