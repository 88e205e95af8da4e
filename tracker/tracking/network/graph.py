"""EfficientNet-Lite0 (Tan and Le; the Lite variant is TensorFlow's) as an ONNX graph.

After a first convolution, the stem, each block widens its input with a 1×1 convolution, filters
each channel by itself, and narrows the result again. A block adds its input to its output where the
two have one shape.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from tracker.base.arrays import Array
from tracker.networks.onnx_graph import INPUT, Graph

_HALVING_BLOCKS = (1, 3, 5, 11)  # these, and the stem, halve the resolution
_BATCH_NORM_EPSILON = 1e-3


def build_model(weights: Mapping[str, Array], blocks: Sequence[int]) -> bytes:
    """The network as far as the last of `blocks`, with the output of each of those.

    The input is (1, 3, height, width), RGB, scaled as (value − 127) / 128.
    """
    graph = _Graph(weights)
    current = graph.activated(graph.convolution(INPUT, "_conv_stem", "_bn0", stride=2))
    outputs = []
    for block in range(max(blocks) + 1):
        current = graph.block(current, block)
        if block in blocks:
            outputs.append(current)
    return graph.serialised("efficientnet-lite0", outputs)


class _Graph(Graph):
    """The network's layers. Each method takes the name of its input and returns that of its output."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        super().__init__()
        self._weights = weights
        self._limits = [self.constant(np.array(limit)) for limit in (0, 6)]

    def block(self, source: str, number: int) -> str:
        prefix = f"_blocks.{number}."
        stride = 2 if number in _HALVING_BLOCKS else 1
        current = source
        widens = prefix + "_expand_conv.weight" in self._weights
        if widens:
            current = self.convolution(current, prefix + "_expand_conv", prefix + "_bn0")
            current = self.activated(current)
        current = self.convolution(current, prefix + "_depthwise_conv", prefix + "_bn1", stride)
        current = self.activated(current)
        current = self.convolution(current, prefix + "_project_conv", prefix + "_bn2")
        if not widens or stride > 1:
            return current
        channels_in = self._weights[prefix + "_expand_conv.weight"].shape[1]
        channels_out = len(self._weights[prefix + "_project_conv.weight"])
        return self.node("Add", [source, current]) if channels_in == channels_out else current

    def convolution(self, source: str, name: str, batch_norm: str, stride: int = 1) -> str:
        """With the batch normalisation that follows it folded into its weights."""
        kernel = self._weights[f"{name}.weight"]
        gamma, beta, mean, variance = (
            self._weights[f"{batch_norm}.{part}"]
            for part in ("weight", "bias", "running_mean", "running_var")
        )
        # γ (w x − μ) / √(σ² + ε) + β = (g w) x + (β − g μ)
        gain = gamma / np.sqrt(variance + _BATCH_NORM_EPSILON)
        folded_kernel = self.constant(kernel * gain[:, None, None, None])
        bias = self.constant(beta - gain * mean)
        # TensorFlow's "same" padding, for sides that the stride divides: any odd pixel comes last.
        padding = kernel.shape[-1] - stride
        before = padding // 2
        after = padding - before
        return self.node(
            "Conv",
            [source, folded_kernel, bias],
            strides=[stride, stride],
            pads=[before, before, after, after],
            group=len(kernel) if name.endswith("depthwise_conv") else 1,
        )

    def activated(self, source: str) -> str:
        """ReLU6: the values clipped to between 0 and 6."""
        return self.node("Clip", [source, *self._limits])
