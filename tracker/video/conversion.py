"""Turning a file's decoded pictures into upright BGR images that all have one size."""

import av
import cv2
from av.video.reformatter import VideoReformatter

from tracker.base.arrays import Array, Image
from tracker.video.colours import colour_map
from tracker.video.decoder import Decoded
from tracker.video.levels import Levels
from tracker.video.orientation import Orientation

# Colour matrices, by their codes in ITU-T H.273.
_BT709 = 1
_UNSPECIFIED = 2
_BT2020 = 9
_CONVERTIBLE = {0, _BT709, _UNSPECIFIED, 4, 5, 6, 7, _BT2020}
_WIDE_GAMUT = {10, 11, 12, 13, 14, 15}  # such as BT.2020 constant luminance and ICtCp

_HD_WIDTH = 1280
_TALLEST_SD = 576
_SAME_SHAPE = 0.01  # sizes such as 854×480 and 640×360 are both meant to be 16:9


class Converter:
    """The first picture's size and orientation hold throughout, even if the stream's change."""

    def __init__(self, first: Decoded, stretch: Levels | None) -> None:
        self.orientation = Orientation.of(first.picture)
        self._width, self._height = size_of(first)
        self._pixel_aspect = first.pixel_aspect
        self._stretch = stretch

    def is_resized(self, decoded: Decoded) -> bool:
        """Whether this picture's size differs from the first one's."""
        return size_of(decoded) != (self._width, self._height)

    def upright(self, decoded: Decoded, reformatter: VideoReformatter) -> Image:
        """The image as a player shows it. One of another shape is centred between black bars."""
        width, height = self._fitted_size(decoded)
        if self._stretch:
            image = self._stretch.apply(deep_grey(decoded.picture))
            image = cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
        else:
            image = _to_bgr(decoded.picture, width, height, reformatter)
        spare_x, spare_y = self._width - width, self._height - height
        if spare_x or spare_y:
            left, top = spare_x // 2, spare_y // 2
            bars = (top, spare_y - top, left, spare_x - left)
            image = cv2.copyMakeBorder(image, *bars, cv2.BORDER_CONSTANT, value=(0, 0, 0))
        return self.orientation.apply(image)

    def _fitted_size(self, decoded: Decoded) -> tuple[int, int]:
        """The largest size within the first picture's that keeps this one's shape."""
        if not self.is_resized(decoded):
            return self._width, self._height
        width, height = size_of(decoded)
        shape = decoded.pixel_aspect * width / height
        first_shape = self._pixel_aspect * self._width / self._height
        widening = shape / first_shape
        if widening > 1 + _SAME_SHAPE:
            return self._width, max(1, round(self._height / widening))
        if widening < 1 - _SAME_SHAPE:
            return max(1, round(self._width * widening)), self._height
        return self._width, self._height


def size_of(decoded: Decoded) -> tuple[int, int]:
    """The stored width and height."""
    return decoded.picture.width, decoded.picture.height


def has_odd_colours(picture: av.VideoFrame) -> bool:
    """Whether the picture's colour matrix is one that FFmpeg cannot convert, such as YCgCo."""
    return picture.colorspace not in _CONVERTIBLE


def is_deep_grey(picture: av.VideoFrame) -> bool:
    """Whether the picture is grey with more than 8 bits, as from a scientific camera."""
    return picture.format.name.startswith("gray") and picture.format.components[0].bits > 8


def deep_grey(picture: av.VideoFrame) -> Array:
    """The picture's brightness, in 16 bits or, if it is stored so, in floating point."""
    is_float = picture.format.name.startswith("grayf")
    return picture.to_ndarray(format="grayf32le" if is_float else "gray16le")


def _matrix_of(picture: av.VideoFrame) -> int:
    """The colour matrix to read it with. Players take untagged HD as BT.709, and SD as BT.601."""
    if has_odd_colours(picture):
        return _BT2020 if picture.colorspace in _WIDE_GAMUT else _BT709
    is_hd = picture.width >= _HD_WIDTH or picture.height > _TALLEST_SD
    return _BT709 if is_hd and picture.colorspace == _UNSPECIFIED else picture.colorspace


def _to_bgr(
    picture: av.VideoFrame, width: int, height: int, reformatter: VideoReformatter
) -> Image:
    picture.colorspace = _matrix_of(picture)
    if colours := colour_map(picture.color_trc, picture.color_primaries):
        return colours.apply(reformatter.reformat(picture, width, height, "bgr48le").to_ndarray())
    converted = reformatter.reformat(picture, width, height, "bgr24")
    image = converted.to_ndarray()
    # The decoder may still predict from its own picture, so nobody may draw on that.
    return image.copy() if converted is picture else image
