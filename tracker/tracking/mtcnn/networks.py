"""MTCNN's three small networks, as ONNX graphs.

Each takes RGB pictures (pictures, 3, height, width), scaled as (value − 127.5) / 128. For each it
gives the probability of a face, and the shifts of the left, top, right and bottom edge that would
fit that face, as shares of the window's size. `pnet` slides a window of 12 pixels over a picture of
any size, 2 pixels at a time, and so gives maps of these. `rnet` takes 24 pixels, and `onet` 48.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.networks.onnx_graph import INPUT, Graph, start_session
from tracker.tracking.mtcnn.weights import load_weights


class _Pooling(NamedTuple):
    """The maximum over a square, at every second pixel."""

    side: int
    padding: str


_KEEP_EDGES = "SAME_UPPER"  # TensorFlow's "same"
_DROP_EDGES = "VALID"
# What follows each convolution of each network.
_POOLINGS = {
    "pnet": [_Pooling(2, _KEEP_EDGES), None, None],
    "rnet": [_Pooling(3, _KEEP_EDGES), _Pooling(3, _DROP_EDGES), None],
    "onet": [_Pooling(3, _KEEP_EDGES), _Pooling(3, _DROP_EDGES), _Pooling(2, _KEEP_EDGES), None],
}
NETWORKS = tuple(_POOLINGS)


class Verdict(NamedTuple):
    """For `pnet`, each array has two more axes at its end: rows and columns."""

    probabilities: Array  # (pictures,)
    shifts: Array  # (pictures, 4)


def run_network(name: str, pictures: Array) -> Verdict:
    """`pictures` are uint8 BGR: (pictures, height, width, 3)."""
    rgb_planes = pictures[..., ::-1].transpose(0, 3, 1, 2)
    scaled = (rgb_planes.astype(np.float32, order="C") - 127.5) / 128
    classes, shifts = load_network(name).run(None, {INPUT: scaled})
    _, face = classes.swapaxes(0, 1)
    return Verdict(face, shifts)


@cache
def load_network(name: str) -> Any:
    """Built once in a process."""
    weights = iter(load_weights(name))
    graph = _Graph(weights)
    current = INPUT
    for pooling in _POOLINGS[name]:
        current = graph.activated(graph.convolution(current))
        if pooling:
            current = graph.pooled(current, pooling)
    last_layer = graph.convolution
    if name != "pnet":
        current = graph.activated(graph.dense(graph.flattened(current)))
        last_layer = graph.dense
    shifts = last_layer(current)
    if name == "onet":
        # The layer that places the eyes, the nose and the mouth is not needed.
        next(weights)
        next(weights)
    classes = graph.node("Softmax", [last_layer(current)], axis=1)
    return start_session(graph.serialised(name, [classes, shifts], pictures="pictures"))


class _Graph(Graph):
    """Each layer takes the next of the weights, which are laid out as Keras has them."""

    def __init__(self, weights: Iterator[Array]) -> None:
        super().__init__()
        self._weights = weights

    def convolution(self, source: str) -> str:
        # From (rows, columns, in, out) to (out, in, rows, columns).
        kernel = self.constant(next(self._weights).transpose(3, 2, 0, 1))
        bias = self.constant(next(self._weights))
        return self.node("Conv", [source, kernel, bias])

    def dense(self, source: str) -> str:
        matrix = self.constant(next(self._weights))
        bias = self.constant(next(self._weights))
        return self.node("Gemm", [source, matrix, bias])

    def activated(self, source: str) -> str:
        """Negative values are scaled by a slope for each channel."""
        return self.node("PRelu", [source, self.constant(next(self._weights).T)])

    def pooled(self, source: str, pooling: _Pooling) -> str:
        square = [pooling.side, pooling.side]
        return self.node(
            "MaxPool", [source], kernel_shape=square, strides=[2, 2], auto_pad=pooling.padding
        )

    def flattened(self, source: str) -> str:
        """By column, then row, then channel, as the weights were trained."""
        return self.node("Flatten", [self.node("Transpose", [source], perm=[0, 3, 2, 1])])
