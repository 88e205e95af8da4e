"""Running the network on a picture. One copy of it serves every tracker in the process."""

import threading
from functools import cache
from typing import Any, NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError

_BLOCKS = (2, 4, 7, 8)  # later ones cost a third more time, and tracked no better
_loading = threading.Lock()


class Features(NamedTuple):
    """The outputs of four blocks, each (channels, rows, columns).

    With a stride of s, sample i is centred at (i + 1) s − ½ pixels from the picture's edge. That is
    nearly half a stride past the middle of its cell, because each halving pads one side only.
    """

    fine: Array  # 24 channels, stride 4
    medium: Array  # 40 channels, stride 8
    coarse: Array  # 80 channels, stride 16
    deepest: Array  # 112 channels, stride 16


def sample_positions(count: int, side: int) -> Array:
    """Where a block's `count` samples are centred, in pixels, across a picture of `side` pixels."""
    return (np.arange(count) + 1) * (side / count) - 0.5


def extract_features(picture: Image) -> Features:
    """For a BGR picture whose sides are multiples of 16."""
    blue, green, red = cv2.split(picture)
    values = np.array([[red, green, blue]], np.float32)
    values -= 127
    values *= 1 / 128
    network = load_network()
    outputs = network.run(None, {network.get_inputs()[0].name: values})
    return Features(*(output[0] for output in outputs))


def load_network() -> Any:
    """The network, ready to run. If it cannot be, an `InputError` says why and names `fast`."""
    with _loading:
        try:
            return _session()
        except Exception as error:  # onnxruntime's own errors share no other base class
            cause = " ".join(str(error).split()).rstrip(".")
            raise InputError(
                f"The robust preset cannot load its network ({cause}); "
                "install Swarmtrack again, or choose the preset fast, which needs none."
            ) from error


@cache
def _session() -> Any:
    # Imported here, so that the other presets work where these packages are broken.
    from tracker.networks.onnx_graph import start_session
    from tracker.tracking.network.graph import build_model
    from tracker.tracking.network.weights import load_weights

    return start_session(build_model(load_weights(), _BLOCKS))
