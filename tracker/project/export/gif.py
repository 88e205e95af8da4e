"""Encoding a GIF in which chosen colours survive.

A GIF frame has 256 colours. A quantiser spends them on what covers most pixels, so thin coloured
lines on a plain scene get none. Here their colours are reserved, and the scene has the rest.
"""

import io
from collections.abc import Sequence

import numpy as np
from PIL import Image as Pillow

from tracker.base.arrays import Array, Image
from tracker.project.export.drawing import Colour

_PALETTE_SIZE = 256
_MOST_RESERVED = 128  # so that a great many targets still leave the scene recognisable
_EDGE_SHADE = 0.6  # a darker copy of each colour, for the soft edges of lines and letters
_TICKS_A_SECOND = 100
_SHORTEST_TICKS = 2  # viewers slow a shorter frame down to a tenth of a second
_STILL_MS = 100


def paletted(image: Image, colours: Sequence[Colour]) -> Pillow.Image:
    """A BGR image as a GIF frame whose palette has these BGR colours."""
    exact = [colour[::-1] for colour in colours]
    shades = [tuple(round(_EDGE_SHADE * level) for level in colour) for colour in exact]
    reserved = [*exact, *shades][:_MOST_RESERVED]
    picture = Pillow.fromarray(image[..., ::-1])
    scene = picture.quantize(_PALETTE_SIZE - len(reserved))
    scene_palette = scene.getpalette() or []

    palette = Pillow.new("P", (1, 1))
    palette.putpalette([level for colour in reserved for level in colour] + scene_palette)
    nearest = np.asarray(picture.quantize(palette=palette, dither=Pillow.Dither.NONE))
    # Pillow looks the nearest colour up in a coarse table, which would band a smooth scene. Its
    # answer is therefore used only where it is a reserved colour, and truly the nearer one.
    indices = np.asarray(scene) + np.uint8(len(reserved))
    entries = np.reshape(palette.getpalette() or [], (-1, 3))
    drawn = nearest < len(reserved)
    wanted = np.asarray(picture)[drawn]
    error_of_reserved = np.abs(entries[nearest[drawn]] - wanted).sum(axis=1)
    error_of_scene = np.abs(entries[indices[drawn]] - wanted).sum(axis=1)
    indices[drawn] = np.where(error_of_reserved < error_of_scene, nearest[drawn], indices[drawn])

    frame = Pillow.fromarray(indices)
    frame.putpalette(entries.ravel().tolist())
    return frame


def encode_gif(frames: Sequence[Pillow.Image], times_s: Array) -> bytes:
    """A looping GIF that shows each frame at its own time."""
    # Round the times, not the gaps, so that no error adds up.
    gaps = np.maximum(_SHORTEST_TICKS, np.diff(np.rint(_TICKS_A_SECOND * times_s)))
    gaps_ms = (gaps * 1000 / _TICKS_A_SECOND).tolist()
    durations = [*gaps_ms, gaps_ms[-1]] if gaps_ms else _STILL_MS
    first, *rest = frames
    data = io.BytesIO()
    first.save(data, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    return data.getvalue()
