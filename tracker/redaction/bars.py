"""Finding the picture between black bars.

Darkness alone is no bar. A bar is flat and black on every frame that is looked at, it ends at a
sharp straight edge, and it has a partner on the opposite side unless it is thin.
"""

from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.video.source import Video

_SAMPLES = 5  # frames of a shot
_CELLS = 32  # each line is averaged down to these, which removes noise
_LIGHTEST_BLACK = 24  # limited-range black that is read as full-range is 16
_LIT = 6  # levels above black
_SOFTNESS = 3  # lines over which scaling and compression spread an edge
_EDGE_SHARE = 0.5  # of its length, along which an edge must show
_MARKED_SHARE = 0.15  # of a bar, which subtitles or a logo may take up
_UNEVENNESS = 0.05  # of the frame's side, by which two bars may differ and still be a pair
_LEAST_SHARE = 0.2  # of the frame; upright phone video fills a quarter of a wide one


class Area(NamedTuple):
    """Whole pixels of a frame."""

    x: int
    y: int
    width: int
    height: int

    def of(self, image: Image) -> Image:
        """A view of this part."""
        return image[self.y : self.y + self.height, self.x : self.x + self.width]


class _Side(NamedTuple):
    """Counts of lines, inwards from one side of the frame."""

    bar: int  # to the picture's edge, or 0 if none shows
    black: int  # to the first that has anything on it


def picture_area(video: Video, frames: Array) -> Area:
    """The part without bars, from a few of these rising frames of one shot. In doubt, all of it."""
    samples = [_sample(video, part) for part in np.array_split(frames, min(_SAMPLES, len(frames)))]
    images = [frame.image for frame in video.frames(samples)]
    y, height = _between_bars([_rows(image) for image in images])
    x, width = _between_bars([_columns(image[y : y + height]) for image in images])
    if width < video.width:  # the bars at the sides may have hidden the others' edges
        y, height = _between_bars([_rows(image[:, x : x + width]) for image in images])
    if width * height < _LEAST_SHARE * video.width * video.height:
        return Area(0, 0, video.width, video.height)
    return Area(x, y, width, height)


def _sample(video: Video, frames: Array) -> int:
    """A keyframe among them, since that is decoded alone, or else the middle one."""
    keyframe = video.keyframe_before(int(frames[-1]))
    return keyframe if keyframe in frames else int(frames[len(frames) // 2])


def _rows(image: Image) -> Array:
    """Brightness (rows, cells)."""
    return cv2.resize(image, (_CELLS, len(image)), interpolation=cv2.INTER_AREA).max(axis=2)


def _columns(image: Image) -> Array:
    """Brightness (columns, cells)."""
    return _rows(cv2.transpose(image))


def _between_bars(samples: list[Array]) -> tuple[int, int]:
    """The picture's first line and its number of lines, from each frame's (lines, cells)."""
    lines = np.array(samples, float)
    count = lines.shape[1]
    near, far = _side(lines), _side(lines[:, ::-1])
    # Where the picture is black along one edge, that bar is as deep as its partner.
    before = near.bar or (far.bar if far.bar <= near.black + _SOFTNESS < count else 0)
    after = far.bar or (near.bar if near.bar <= far.black + _SOFTNESS < count else 0)
    left = count - before - after
    is_centred = abs(before - after) <= _UNEVENNESS * count
    is_shifted = before > 0 and after > 0 and left >= count / 2
    return (before, left) if left > 0 and (is_centred or is_shifted) else (0, count)


def _side(lines: Array) -> _Side:
    """`lines` is brightness (frames, lines, cells), with the outermost line first."""
    count = lines.shape[1]
    black = np.minimum(np.median(lines[:, :1], axis=2, keepdims=True), _LIGHTEST_BLACK)
    is_lit = lines > black + _LIT
    black_lines = int(np.append(is_lit.any(axis=(0, 2)), True).argmax())

    outer = np.maximum(np.arange(count) - _SOFTNESS, 0)
    steps_up = ~is_lit[:, outer] & (lines > lines[:, outer] + _LIT)
    edge = int((steps_up.mean(axis=2).max(axis=0) >= _EDGE_SHARE).argmax())
    if not edge or is_lit[:, : outer[edge] + 1].mean(axis=(1, 2)).max() > _MARKED_SHARE:
        return _Side(0, black_lines)
    # The first lines of a soft edge are still part bar.
    rise = (lines - black)[:, edge : edge + _SOFTNESS + 1].mean(axis=(0, 2))
    return _Side(edge + int((rise >= min(rise[-1], 0.85 * rise.max())).argmax()), black_lines)
