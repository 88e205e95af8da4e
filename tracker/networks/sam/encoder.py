"""The image encoder: Hiera (Ryali and others), a transformer of four stages, and its neck."""

import cv2
import numpy as np

from tracker.networks.sam.grid import COARSE, FINE, Grid
from tracker.networks.sam.layers import Layers, Weights

MEAN = 255 * np.array([0.485, 0.456, 0.406])  # the input is RGB levels less this
SPREAD = 255 * np.array([0.229, 0.224, 0.225])
_BLOCKS = (1, 2, 7, 2)  # in each stage
_GLOBAL_BLOCKS = (5, 7, 9)  # which attend to the whole picture
_HEAD = 96  # channels
_BACKBONE, _NECK = "vision_encoder.backbone", "vision_encoder.neck.convs"


def build_encoder(weights: Weights, grid: Grid, eight_bits: bool) -> bytes:
    """From a picture (1, 3, side, side) to its fine, medium and coarse tokens: 32, 64 and 256 deep."""
    graph = _Encoder(weights, eight_bits, epsilon=1e-6)
    tokens = graph.patches(grid)
    # A stage's first block still has the windows of the stage before.
    windows = [grid.count(32)] * 4 + [grid.windows**2] * 8
    stages = []
    for stage, count in enumerate(_BLOCKS):
        for block in range(sum(_BLOCKS[:stage]), sum(_BLOCKS[:stage]) + count):
            tokens = graph.block(tokens, block, 1 if block in _GLOBAL_BLOCKS else windows[block])
        stages.append(tokens)
    return graph.serialised("sam-encoder", graph.neck(stages, grid))


class _Encoder(Layers):
    def patches(self, grid: Grid) -> str:
        name = f"{_BACKBONE}.patch_embed.projection"
        kernel = self.constant(self.weights[f"{name}.weight"] / SPREAD[:, None, None])
        picture = self.input("picture", [1, 3, grid.side, grid.side])
        patches = self.node("Conv", [picture, kernel], strides=[FINE] * 2, pads=[3] * 4)
        side = grid.side // FINE
        whole, window = (
            self.weights[f"{_BACKBONE}.pos_embed{each}"][0] for each in ("", "_window")
        )
        code = np.array(
            [cv2.resize(each, (side, side), None, 0, 0, cv2.INTER_CUBIC) for each in whole]
        )
        code += np.tile(window, (side // window.shape[1],) * 2)
        offsets = code.reshape(_HEAD, -1).T + self.weights[f"{name}.bias"]
        tokens = self.add(self.tokens_of(patches, _HEAD), self.constant(offsets))
        return self.taken(tokens, grid.order(FINE))

    def block(self, tokens: str, number: int, windows: int) -> str:
        """Attention within windows, and then a perceptron. A stage's first block pools its queries."""
        name = f"{_BACKBONE}.blocks.{number}"
        normalised = self.normalised(tokens, f"{name}.layer_norm1")
        matrices, biases = (np.split(each, 3) for each in self.pair(f"{name}.attn.qkv"))
        channels = len(biases[0])
        query, key, value = map(self.product, [normalised] * 3, matrices, biases)
        if f"{name}.proj.weight" in self.weights:
            tokens = self._pooled(self.linear(normalised, f"{name}.proj"), channels)
            query = self._pooled(query, channels)
        query, key, value = (
            self.shaped(each, windows, -1, channels) for each in (query, key, value)
        )
        attended = self.shaped(self.attention(query, key, value, channels // _HEAD), -1, channels)
        tokens = self.add(tokens, self.linear(attended, f"{name}.attn.proj"))
        inner = self.linear(self.normalised(tokens, f"{name}.layer_norm2"), f"{name}.mlp.proj_in")
        return self.add(tokens, self.linear(self.gelu(inner), f"{name}.mlp.proj_out"))

    def neck(self, stages: list[str], grid: Grid) -> list[str]:
        self._eight_bits = False  # it is cheap, and masks are read straight off it
        fine = self.product(stages[0], *self.joined(f"{_NECK}.3", "mask_decoder.conv_s0"))
        medium = self.product(stages[1], *self.joined(f"{_NECK}.2", "mask_decoder.conv_s1"))
        parents = np.arange(grid.count(COARSE)) // 4
        deepest = self.taken(self.linear(stages[3], f"{_NECK}.0"), parents)
        return [fine, medium, self.add(self.linear(stages[2], f"{_NECK}.1"), deepest)]

    def _pooled(self, tokens: str, channels: int) -> str:
        return self.node("ReduceMax", [self.shaped(tokens, -1, 4, channels)], axes=[1], keepdims=0)
