"""Colours that show on white. The trackers' own are bright, since they are made for video."""

from functools import cache

_LEAST_CONTRAST = 3  # what WCAG 2 asks of a line or a mark
_LUMINANCE_WEIGHTS = (0.2126, 0.7152, 0.0722)  # of red, green and blue


@cache
def on_white(colour: str) -> str:
    """The same hue and saturation, darkened no more than it must be. Both are `#rrggbb`."""
    channels = bytes.fromhex(colour.removeprefix("#"))
    shades = (bytes(round(each * step / 255) for each in channels) for step in range(255, -1, -1))
    return "#" + next(each for each in shades if _contrast(each) >= _LEAST_CONTRAST).hex()


def _contrast(channels: bytes) -> float:
    """With white, from 1 to 21."""
    shares = [each / 255 for each in channels]
    linear = [
        each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in shares
    ]
    luminance = sum(weight * each for weight, each in zip(_LUMINANCE_WEIGHTS, linear, strict=True))
    return 1.05 / (luminance + 0.05)
