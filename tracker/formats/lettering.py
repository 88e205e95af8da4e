"""A line of text as a small picture."""

from functools import cache, lru_cache
from itertools import groupby

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tracker.base.arrays import Array
from tracker.base.fonts import default_font, font_for, warn_of_missing_fonts

_EM = 0.75  # a font's size, relative to the line's height


@lru_cache(256)
def lettering(text: str, height: int) -> Array:
    """Coverage from 0 to 1, (height, width)."""
    draw = _in_opencvs_font if all(map(_opencv_has, text)) else _in_system_fonts
    return draw(text, height) / 255


@cache
def _opencv_has(character: str) -> bool:
    """It draws question marks for what it lacks: one, or in OpenCV 4 one for each byte."""
    if character.isascii():
        return True
    drawn = _in_opencvs_font(character, 40)
    marks = ("?", "?" * len(character.encode()))
    return not any(np.array_equal(drawn, _in_opencvs_font(each, 40)) for each in marks)


def _in_opencvs_font(text: str, height: int) -> Array:
    font = cv2.FONT_HERSHEY_SIMPLEX
    size = height / 40
    thickness = max(1, height // 17)
    margin = height // 4
    (width, _), _ = cv2.getTextSize(text, font, size, thickness)
    ink = np.zeros((height, width + height // 2), np.uint8)
    cv2.putText(ink, text, (margin, height - margin), font, size, 255, thickness, cv2.LINE_AA)
    return ink


def _in_system_fonts(text: str, height: int) -> Array:
    warn_of_missing_fonts(text)
    runs = [
        (ImageFont.truetype(path or default_font(), _EM * height), "".join(characters))
        for path, characters in groupby(" ".join(text.splitlines()), font_for)
    ]
    margin = height // 4
    lefts = margin + np.cumsum([0, *(font.getlength(run) for font, run in runs)])
    ink = Image.new("L", (round(lefts[-1]) + margin, height))
    for (font, run), left in zip(runs, lefts, strict=False):
        ImageDraw.Draw(ink).text((left, height - margin), run, 255, font, anchor="ls")
    return np.asarray(ink)
