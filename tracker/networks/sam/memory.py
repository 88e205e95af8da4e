"""The memory: encoding a picture with its mask, and letting a later picture attend to such codes."""

import numpy as np

from tracker.networks.onnx_graph import RUNTIME
from tracker.networks.sam.grid import COARSE, Grid, frequencies
from tracker.networks.sam.layers import Layers, Weights

MEMORY_CHANNELS = 64
_CHANNELS = 256
_SHRINKER = "memory_encoder.mask_downsampler"


def build_memory_encoder(weights: Weights, grid: Grid, eight_bits: bool) -> bytes:
    """From coarse tokens and a mask (1, 1, side, side), from −10 to 10, to a memory's tokens."""
    graph = Layers(weights, eight_bits, epsilon=1e-6)
    coarse = graph.input("coarse", [grid.count(COARSE), _CHANNELS])
    picture = graph.input("mask", [1, 1, grid.side, grid.side])
    for layer in range(4):
        name = f"{_SHRINKER}.layers.{layer}"
        tokens = graph.tokens_of(graph.convolution(picture, f"{name}.conv", 2), 4 ** (layer + 1))
        tokens = graph.gelu(graph.normalised(tokens, f"{name}.layer_norm"))
        picture = graph.picture_of(tokens, grid.side >> layer + 1)
    coarse = graph.linear(
        graph.taken(coarse, grid.by_rows(COARSE)), "memory_encoder.feature_projection"
    )
    tokens = graph.add(coarse, graph.linear(tokens, f"{_SHRINKER}.final_conv"))
    for layer in range(2):
        name = f"memory_encoder.memory_fuser.layers.{layer}"
        picture = graph.picture_of(tokens, grid.side // COARSE)
        mixed = graph.convolution(picture, f"{name}.depthwise_conv", groups=_CHANNELS)
        inner = graph.normalised(graph.tokens_of(mixed, _CHANNELS), f"{name}.layer_norm")
        inner = graph.gelu(graph.linear(inner, f"{name}.pointwise_conv1"))
        matrix, bias = graph.pair(f"{name}.pointwise_conv2")
        gain = weights[f"{name}.scale"]
        tokens = graph.add(tokens, graph.product(inner, gain[:, None] * matrix, gain * bias))
    tokens = graph.taken(graph.linear(tokens, "memory_encoder.projection"), grid.order(COARSE))
    return graph.serialised("sam-memory-encoder", [tokens])


def build_memory_attention(weights: Weights, grid: Grid, eight_bits: bool) -> bytes:
    """From coarse tokens to ones that know the object.

    It also takes the memories' tokens, the same with their codes added, and the cell of each.
    """
    graph = _Attention(weights, eight_bits, grid)
    tokens = graph.input("coarse", [grid.count(COARSE), _CHANNELS])
    memories = graph.input("memories", ["remembered", MEMORY_CHANNELS])
    coded = graph.input("coded", ["remembered", MEMORY_CHANNELS])
    cells = graph.input("cells", [1, "remembered"], np.int64)
    tokens = graph.add(tokens, graph.constant(0.1 * grid.sine_code(_CHANNELS)))
    for layer in range(4):
        name = f"memory_attention.layers.{layer}"
        own = graph.normalised(tokens, f"{name}.layer_norm1")
        tokens = graph.add(tokens, graph.attend(own, own, own, graph.cells, f"{name}.self_attn"))
        own = graph.normalised(tokens, f"{name}.layer_norm2")
        recalled = graph.attend(own, coded, memories, cells, f"{name}.cross_attn_image")
        tokens = graph.add(tokens, recalled)
        inner = graph.linear(graph.normalised(tokens, f"{name}.layer_norm3"), f"{name}.linear1")
        tokens = graph.add(tokens, graph.linear(graph.relu(inner), f"{name}.linear2"))
    tokens = graph.normalised(tokens, "memory_attention.layer_norm")
    return graph.serialised("sam-memory-attention", [tokens])


class _Attention(Layers):
    """Pairs of channels are turned by angles that grow with a token's column or row."""

    def __init__(self, weights: Weights, eight_bits: bool, grid: Grid) -> None:
        super().__init__(weights, eight_bits, epsilon=1e-5)
        self.cells = self.whole(np.arange(grid.count(COARSE), dtype=np.int64)[None])
        angles = (grid.cells()[..., None] * frequencies(_CHANNELS // 4)).reshape(-1, _CHANNELS // 2)
        self._turns = [self.constant(np.cos(angles)), self.constant(np.sin(angles))]

    def attend(self, query: str, key: str, value: str, key_cells: str, name: str) -> str:
        """With one head, the values' projection can wait until they have been averaged."""
        query = self._turned(self.linear(query, f"{name}.q_proj"), self.cells)
        key = self._turned(self.linear(key, f"{name}.k_proj"), key_cells)
        matrix, bias = self.joined(f"{name}.v_proj", f"{name}.o_proj")
        channels = matrix.shape[1]
        mean = self.attention(query, key, self.shaped(value, 1, -1, channels), heads=1)
        return self.product(self.shaped(mean, -1, channels), matrix, bias)

    def _turned(self, tokens: str, cells: str) -> str:
        # As a batch of single tokens, since there may be more of them than there are cells.
        inputs = [self.shaped(tokens, -1, 1, _CHANNELS), self.shaped(cells, -1, 1), *self._turns]
        turned = self.node("RotaryEmbedding", inputs, interleaved=1, domain=RUNTIME)
        return self.shaped(turned, 1, -1, _CHANNELS)
