"""Turning HDR and wide-gamut pictures into ordinary BT.709, in which all are shown and written.

The way is: signal → linear light, in which reference white is 1 → BT.709's primaries → highlights
rolled off → signal. HLG (hybrid log-gamma) encodes the scene's light, so it leaves by BT.709's camera
curve. PQ (perceptual quantiser) encodes the screen's light, so it leaves by a screen's gamma.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.compiled import exact_kernel

# Transfer curves and primaries, by their codes in ITU-T H.273.
_PQ = 16
_HLG = 18
_BT709 = 1
_BT2020 = 9
_DISPLAY_P3 = 12
_UNSPECIFIED = 2

_CHROMATICITIES = {  # (x, y) of blue, green and red
    _BT709: ((0.150, 0.060), (0.300, 0.600), (0.640, 0.330)),
    _BT2020: ((0.131, 0.046), (0.170, 0.797), (0.708, 0.292)),
    _DISPLAY_P3: ((0.150, 0.060), (0.265, 0.690), (0.680, 0.320)),
}
_D65 = (0.3127, 0.3290)
_HLG_WHITE_SIGNAL = 0.75
_PQ_WHITE_NITS = 203
_SCREEN_GAMMA = 2.4
_HDR_KNEE = 0.75  # light up to this is kept; all that is brighter shares the rest of the range
_LEVELS = 2**16


class ColourMap(NamedTuple):
    """The tables that take one kind of picture to BT.709."""

    light_of_signal: Array  # (65536,)
    to_bt709: Array  # (3, 3), on linear BGR
    knee: float
    signal_of_light: Array  # (65536,) uint8, for light from 0 to 1

    def apply(self, signal: Array) -> Image:
        """BGR of 8 bits, from BGR of 16."""
        image = np.empty(signal.shape, np.uint8)
        _map_pixels(np.ascontiguousarray(signal), *self, image)
        return image


@cache
def colour_map(transfer: int, primaries: int) -> ColourMap | None:
    """The map for pictures with these tags; None if they can be shown as they are."""
    is_hdr = transfer in (_HLG, _PQ)
    if not is_hdr and primaries not in (_BT2020, _DISPLAY_P3):
        return None
    if primaries == _UNSPECIFIED:
        primaries = _BT2020  # as both kinds of HDR prescribe
    decode, encode = _CURVES.get(transfer, (_screen_light, _screen_signal))
    to_xyz = _to_xyz(primaries if primaries in _CHROMATICITIES else _BT709)
    ramp = np.linspace(0, 1, _LEVELS)
    return ColourMap(
        light_of_signal=decode(ramp).astype(np.float32),
        to_bt709=np.linalg.solve(_to_xyz(_BT709), to_xyz),
        knee=_HDR_KNEE if is_hdr else 1.0,
        signal_of_light=np.rint(255 * encode(ramp)).astype(np.uint8),
    )


def _to_xyz(primaries: int) -> Array:
    """(3, 3), from linear BGR. Each primary is scaled so that together they give white."""
    x, y = np.transpose([*_CHROMATICITIES[primaries], _D65])
    xyz = np.array([x, y, 1 - x - y]) / y
    colours, white = xyz[:, :3], xyz[:, 3]
    return colours * np.linalg.solve(colours, white)


def _hlg_light(signal: Array) -> Array:
    a, b, c = 0.17883277, 0.28466892, 0.55991073
    white = (np.exp((_HLG_WHITE_SIGNAL - c) / a) + b) / 12
    return np.where(signal <= 0.5, signal**2 / 3, (np.exp((signal - c) / a) + b) / 12) / white


def _pq_light(signal: Array) -> Array:
    m1, m2 = 2610 / 16384, 2523 / 32
    c1, c2, c3 = 3424 / 4096, 2413 / 128, 2392 / 128
    root = signal ** (1 / m2)
    nits = 10_000 * (np.maximum(root - c1, 0) / (c2 - c3 * root)) ** (1 / m1)
    return nits / _PQ_WHITE_NITS


def _camera_signal(light: Array) -> Array:
    return np.where(light < 0.018, 4.5 * light, 1.099 * light**0.45 - 0.099)


def _screen_light(signal: Array) -> Array:
    return signal**_SCREEN_GAMMA


def _screen_signal(light: Array) -> Array:
    return light ** (1 / _SCREEN_GAMMA)


_Curve = Callable[[Array], Array]
_CURVES: dict[int, tuple[_Curve, _Curve]] = {
    _HLG: (_hlg_light, _camera_signal),
    _PQ: (_pq_light, _screen_signal),
}


@exact_kernel
def _map_pixels(
    signal: Array,
    light_of_signal: Array,
    to_bt709: Array,
    knee: float,
    signal_of_light: Array,
    image: Image,
) -> None:
    top = len(signal_of_light) - 1
    room = 1 - knee
    for row in range(signal.shape[0]):
        for column in range(signal.shape[1]):
            b = light_of_signal[signal[row, column, 0]]
            g = light_of_signal[signal[row, column, 1]]
            r = light_of_signal[signal[row, column, 2]]
            blue = max(0.0, to_bt709[0, 0] * b + to_bt709[0, 1] * g + to_bt709[0, 2] * r)
            green = max(0.0, to_bt709[1, 0] * b + to_bt709[1, 1] * g + to_bt709[1, 2] * r)
            red = max(0.0, to_bt709[2, 0] * b + to_bt709[2, 1] * g + to_bt709[2, 2] * r)
            # One gain for all three keeps the hue. The curve leaves the knee at slope 1, towards 1.
            brightest = max(blue, green, red)
            excess = brightest - knee
            gain = (knee + room * excess / (room + excess)) / brightest if excess > 0 else 1.0
            image[row, column, 0] = signal_of_light[int(top * gain * blue + 0.5)]
            image[row, column, 1] = signal_of_light[int(top * gain * green + 0.5)]
            image[row, column, 2] = signal_of_light[int(top * gain * red + 0.5)]
