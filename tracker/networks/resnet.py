"""The first three stages of ResNet-18 (He, Zhang, Ren and Sun), as an ONNX graph in eight bits.

Eight-bit arithmetic is three times quicker, and moves the outputs by about a tenth of their spread.
A value is rounded by quantising and dequantising it; onnxruntime fuses each such pair with the
convolutions beside it.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.networks.onnx_graph import Graph

_GREY = 116  # the level that a picture is padded with
_MEAN = 255 * np.array([0.485, 0.456, 0.406])  # of the pictures that it was trained on
_SPREAD = 255 * np.array([0.229, 0.224, 0.225])
_BATCH_NORM_EPSILON = 1e-5
_LARGEST_WEIGHT = 63  # seven bits, since processors without VNNI overflow on eight
# The ranges that hold all but one value in 50,000 on ordinary pictures.
_STEM_RANGE = (0, 16)
_INNER_RANGE = (0, 8)
_BRANCH_RANGE = (-16, 16)
_BLOCK_RANGE = (0, 20)


class _Rounded(NamedTuple):
    """A tensor whose values are multiples of `step`."""

    name: str
    step: float


def build_model(weights: Mapping[str, Array]) -> bytes:
    """To the outputs of the first two stages, and of both blocks of the third.

    Its input is a BGR picture in blocks of 2 × 2 pixels, each as twelve channels. On those the first
    convolution gives the same sums in half the time.
    """
    graph = _Graph(weights)
    current = graph.stem()
    outputs = []
    for stage, block in ((1, 0), (1, 1), (2, 0), (2, 1), (3, 0), (3, 1)):
        current = graph.block(current, f"layer{stage}.{block}", halves=stage > 1 and block == 0)
        if block == 1 or stage == 3:
            outputs.append(current.name)
    return graph.serialised("resnet-18", outputs)


class _Graph(Graph):
    """Each halving pads the far side only, so that sample i of stride s is at (i + 1) s − ½."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        super().__init__()
        self._weights = weights

    def stem(self) -> _Rounded:
        kernel, bias = self._folded("conv1", "bn1")
        kernel = kernel / _SPREAD[:, None, None]
        bias = bias + kernel.sum(axis=(2, 3)) @ (_GREY - _MEAN)
        kernel = kernel[:, ::-1]  # it was trained on RGB
        image = self.input("image", [1, "rows", "columns", 12], np.uint8)
        planes = self.node("Transpose", [image], perm=[0, 3, 1, 2])
        scale = [self.constant(np.array(1)), self.whole(np.array(_GREY, np.uint8))]
        levels = _Rounded(self.node("DequantizeLinear", [planes, *scale]), step=1)
        whole, steps = _in_steps(kernel, bias, levels)
        blocks = np.pad(whole, [(0, 0), (0, 0), (0, 1), (0, 1)]).reshape(-1, 3, 4, 2, 4, 2)
        whole = blocks.transpose(0, 3, 5, 1, 2, 4).reshape(-1, 12, 4, 4)
        stem = self._relu(self._whole_convolution(levels, whole, steps, bias, 1), _STEM_RANGE)
        pooled = self.node(
            "MaxPool", [stem.name], kernel_shape=[3, 3], strides=[2, 2], pads=[0, 0, 1, 1]
        )
        return self._rounded(pooled, _STEM_RANGE)

    def block(self, source: _Rounded, name: str, halves: bool) -> _Rounded:
        """Two convolutions, whose result is added to the block's input."""
        first = self._folded(f"{name}.conv1", f"{name}.bn1")
        second = self._folded(f"{name}.conv2", f"{name}.bn2")
        inner = self._relu(self._convolution(source, *first, 2 if halves else 1), _INNER_RANGE)
        branch = self._rounded(self._convolution(inner, *second, stride=1), _BRANCH_RANGE)
        if halves:
            kernel, bias = self._folded(f"{name}.downsample.0", f"{name}.downsample.1")
            odd_samples = np.pad(kernel, [(0, 0), (0, 0), (1, 0), (1, 0)])  # as the branch reads
            source = self._rounded(self._convolution(source, odd_samples, bias, 2), _BRANCH_RANGE)
        return self._relu(self.node("Add", [source.name, branch.name]), _BLOCK_RANGE)

    def _folded(self, name: str, batch_norm: str) -> tuple[Array, Array]:
        """A convolution's kernel and bias, with the batch normalisation that follows it."""
        gamma, beta, mean, variance = (
            self._weights[f"{batch_norm}.{part}"]
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        # γ (w x − μ) / √(σ² + ε) + β = (g w) x + (β − g μ)
        gain = gamma / np.sqrt(variance + _BATCH_NORM_EPSILON)
        return self._weights[f"{name}.weight"] * gain[:, None, None, None], beta - gain * mean

    def _convolution(self, source: _Rounded, kernel: Array, bias: Array, stride: int) -> str:
        return self._whole_convolution(source, *_in_steps(kernel, bias, source), bias, stride)

    def _whole_convolution(
        self, source: _Rounded, kernel: Array, steps: Array, bias: Array, stride: int
    ) -> str:
        whole_bias = np.rint(bias / steps / source.step).astype(np.int32)
        kernel_name = self._by_channel(kernel, steps)
        bias_name = self._by_channel(whole_bias, steps * source.step)
        before, odd = divmod(kernel.shape[-1] - stride, 2)
        pads = [before, before, before + odd, before + odd]
        inputs = [source.name, kernel_name, bias_name]
        return self.node("Conv", inputs, strides=[stride, stride], pads=pads)

    def _relu(self, source: str, limits: tuple[int, int]) -> _Rounded:
        return self._rounded(self.node("Relu", [source]), limits)

    def _rounded(self, source: str, limits: tuple[int, int]) -> _Rounded:
        low, high = limits
        step = (high - low) / 255
        scale = [self.constant(np.array(step)), self.whole(np.array(round(-low / step), np.uint8))]
        whole = self.node("QuantizeLinear", [source, *scale])
        return _Rounded(self.node("DequantizeLinear", [whole, *scale]), step)

    def _by_channel(self, whole: Array, steps: Array) -> str:
        zeros = np.zeros(len(whole), whole.dtype)
        inputs = [self.whole(whole), self.constant(steps), self.whole(zeros)]
        return self.node("DequantizeLinear", inputs, axis=0)


def _in_steps(kernel: Array, bias: Array, source: _Rounded) -> tuple[Array, Array]:
    """Whole numbers, and each output channel's step, which also leaves its bias within 32 bits."""
    steps = np.abs(kernel).max(axis=(1, 2, 3)) / _LARGEST_WEIGHT
    steps = np.maximum(steps, np.abs(bias) / source.step / 2**30 + 1e-12)
    return _diffused(kernel / steps[:, None, None, None]).astype(np.int8), steps


def _diffused(kernel: Array) -> Array:
    """Whole numbers, each of which takes up the last one's rounding error. That halves the damage."""
    totals = np.rint(np.cumsum(kernel.reshape(len(kernel), -1), axis=1, dtype=float))
    return np.diff(totals, axis=1, prepend=0).reshape(kernel.shape)
