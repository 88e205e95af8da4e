"""Encoding a GIF in which chosen colours survive.

A GIF frame has 256 colours. A quantiser spends them on what covers most pixels, so thin coloured
lines on a plain scene get none. Here their colours are reserved, and the scene has the rest.
"""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image as Pillow

from tracker.base.arrays import Array, Image
from tracker.formats.canvas import Colour

_PALETTE_SIZE = 256
_MOST_RESERVED = 128  # so that a great many targets still leave the scene recognisable
_EDGE_SHADE = 0.6  # a darker copy of each colour, for the soft edges of lines and letters
_SAMPLE_STEP = 5  # choosing the scene's colours from every pixel takes ten times as long
_TICKS_A_SECOND = 100
_SHORTEST_TICKS = 2  # viewers slow a shorter frame down to a tenth of a second


def paletted(image: Image, colours: Sequence[Colour]) -> Pillow.Image:
    """A BGR image as a GIF frame whose palette has these BGR colours."""
    exact = [colour[::-1] for colour in colours]
    shades = [tuple(round(_EDGE_SHADE * level) for level in colour) for colour in exact]
    reserved = [*exact, *shades][:_MOST_RESERVED]
    rgb = image[..., ::-1]
    samples = Pillow.fromarray(rgb[::_SAMPLE_STEP, ::_SAMPLE_STEP])
    scene_levels = samples.quantize(_PALETTE_SIZE - len(reserved)).getpalette() or []
    palette = Pillow.new("P", (1, 1))
    palette.putpalette([level for colour in reserved for level in colour] + scene_levels)
    # Dithering would break thin lines up into specks.
    return Pillow.fromarray(rgb).quantize(palette=palette, dither=Pillow.Dither.NONE)


def encode_gif(frames: Sequence[Pillow.Image], times_s: Array, end_s: float) -> bytes:
    """A looping GIF that shows each frame at its own time, and the last until `end_s`."""
    # Round the times, not the gaps, so that no error adds up.
    ticks = np.rint(_TICKS_A_SECOND * np.append(times_s, end_s))
    gaps = np.maximum(_SHORTEST_TICKS, np.diff(ticks))
    gaps_ms = (gaps * 1000 / _TICKS_A_SECOND).tolist()
    durations = gaps_ms if len(frames) > 1 else gaps_ms[0]
    first, *rest = frames
    data = io.BytesIO()
    first.save(data, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return data.getvalue()
