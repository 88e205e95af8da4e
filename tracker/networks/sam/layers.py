"""The layers that a transformer is made of. A tensor of tokens is (tokens, channels)."""

from collections.abc import Mapping

import numpy as np

from tracker.base.arrays import Array
from tracker.networks.onnx_graph import RUNTIME, Graph

Weights = Mapping[str, Array]
_LARGEST_WEIGHT = 63  # seven bits, since processors without VNNI overflow on eight


class Layers(Graph):
    """A `name` is that of a layer in the publisher's file."""

    def __init__(self, weights: Weights, eight_bits: bool, epsilon: float) -> None:
        """`eight_bits` is for the matrix products, and `epsilon` for the normalisations."""
        super().__init__()
        self.weights = weights
        self._eight_bits = eight_bits
        self._epsilon = epsilon

    def pair(self, name: str) -> tuple[Array, Array]:
        """The matrix (outputs, inputs) and bias of a linear layer, or of a 1 × 1 convolution."""
        matrix = self.weights[f"{name}.weight"]
        return matrix.reshape(len(matrix), -1), self.weights[f"{name}.bias"]

    def joined(self, first: str, second: str) -> tuple[Array, Array]:
        """The one linear layer that does what two do in turn."""
        (inner, inner_bias), (outer, outer_bias) = self.pair(first), self.pair(second)
        return outer @ inner, outer @ inner_bias + outer_bias

    def linear(self, tokens: str, name: str) -> str:
        return self.product(tokens, *self.pair(name))

    def product(self, tokens: str, matrix: Array, bias: Array) -> str:
        if not self._eight_bits:
            return self.node("Gemm", [tokens, self.constant(matrix.T), self.constant(bias)])
        steps = np.abs(matrix).max(axis=1) / _LARGEST_WEIGHT + 1e-12
        whole = self.whole(np.rint(matrix.T / steps).astype(np.int8))
        inputs = [tokens, whole, self.constant(steps), "", self.constant(bias)]
        return self.node("DynamicQuantizeMatMul", inputs, domain=RUNTIME)

    def normalised(self, tokens: str, name: str, epsilon: float | None = None) -> str:
        gain, bias = (self.constant(self.weights[f"{name}.{each}"]) for each in ("weight", "bias"))
        inputs = [tokens, gain, bias]
        return self.node("LayerNormalization", inputs, epsilon=epsilon or self._epsilon)

    def gelu(self, tokens: str) -> str:
        return self.node("Gelu", [tokens], domain=RUNTIME)

    def relu(self, tokens: str) -> str:
        return self.node("Relu", [tokens])

    def attention(self, query: str, key: str, value: str, heads: int) -> str:
        """Each is (windows, tokens, channels), and a token attends within its own window."""
        return self.node("MultiHeadAttention", [query, key, value], num_heads=heads, domain=RUNTIME)

    def convolution(self, picture: str, name: str, stride: int = 1, groups: int = 1) -> str:
        kernel, bias = self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]
        inputs = [picture, self.constant(kernel), self.constant(bias)]
        pads = [kernel.shape[-1] // 2] * 4
        return self.node("Conv", inputs, strides=[stride, stride], pads=pads, group=groups)

    def tokens_of(self, picture: str, channels: int) -> str:
        """Row by row, from (1, channels, side, side)."""
        return self.node("Transpose", [self.shaped(picture, channels, -1)])

    def picture_of(self, tokens: str, side: int) -> str:
        return self.shaped(self.node("Transpose", [tokens]), 1, -1, side, side)

    def add(self, first: str, second: str) -> str:
        return self.node("Add", [first, second])

    def shaped(self, tensor: str, *shape: int) -> str:
        return self.node("Reshape", [tensor, self.whole(np.array(shape, np.int64))])

    def taken(self, tensor: str, indices: Array | list[int], axis: int = 0) -> str:
        return self.node("Gather", [tensor, self.whole(np.array(indices, np.int64))], axis=axis)
