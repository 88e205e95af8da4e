"""Running the network on a picture. One copy of it serves every tracker in the process."""

import threading
from functools import cache
from typing import Any, NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.networks.failures import explaining

FLAT_VARIANCE = 0.08  # of a layer's values; a picture that gives less is featureless
_loading = threading.Lock()


class Features(NamedTuple):
    """The outputs of four blocks, each (channels, rows, columns).

    With a stride of s, sample i is centred at (i + 1) s − ½ pixels from the picture's edge. That is
    nearly half a stride past the middle of its cell, because each halving pads one side only.
    """

    fine: Array  # 64 channels, stride 4
    medium: Array  # 128 channels, stride 8
    coarse: Array  # 256 channels, stride 16
    deepest: Array  # 256 channels, stride 16


def sample_positions(count: int, side: int) -> Array:
    """Where a block's `count` samples are centred, in pixels, across a picture of `side` pixels."""
    return (np.arange(count) + 1) * (side / count) - 0.5


def extract_features(picture: Image) -> Features:
    """For a BGR picture whose sides are multiples of 16."""
    pairs = picture.reshape(len(picture), -1, 6)
    blocks = cv2.merge([pairs[::2], pairs[1::2]])  # of 2 × 2 pixels
    outputs = load_network().run(None, {"image": blocks[None]})
    return Features(*(output[0] for output in outputs))


def load_network() -> Any:
    """The network, ready to run. If it cannot be, an `InputError` says why and names `fast`."""
    with _loading, explaining("The robust preset"):
        return _session()


@cache
def _session() -> Any:
    # Imported here, so that the other presets work where these packages are broken.
    from safetensors.numpy import load_file

    from tracker.networks.onnx_graph import start_session
    from tracker.networks.resnet import build_model
    from tracker.networks.store import model_file

    return start_session(build_model(load_file(model_file("robust"))))
