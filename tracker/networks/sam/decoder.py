"""The mask decoder: prompts and a picture's tokens attend to each other, and give four masks."""

import numpy as np

from tracker.base.arrays import Array
from tracker.networks.sam.grid import COARSE, FINE, MEDIUM, Grid
from tracker.networks.sam.layers import Layers, Weights

MASKS = 4
_HEADS = 8
_DECODER = "mask_decoder"
_TRANSFORMER = f"{_DECODER}.transformer"


def place_code(weights: Weights, places: Array) -> Array:
    """(count, 256) for places (count, 2), each an (x, y) from 0 to 1 across the picture."""
    angles = 2 * np.pi * (2 * places - 1) @ weights["shared_image_embedding.positional_embedding"]
    return np.hstack([np.sin(angles), np.cos(angles)])


def build_decoder(weights: Weights, grid: Grid) -> bytes:
    """Its outputs: logits (4, fine cells), qualities (1, 4), presence (1, 1), pointers (4, 256)."""
    graph = _Decoder(weights, eight_bits=False, epsilon=1e-5)
    fine = graph.input("fine", [grid.count(FINE), 32])
    medium = graph.input("medium", [grid.count(MEDIUM), 64])
    coarse = graph.input("coarse", [grid.count(COARSE), 256])
    prompts = graph.input("prompts", ["prompts", 256])

    questions, coarse = graph.transformer(prompts, coarse, grid)
    details = graph.upscaled(coarse, medium, fine)
    hypernetworks = [
        graph.head(
            graph.taken(questions, [2 + mask]), f"{_DECODER}.output_hypernetworks_mlps.{mask}"
        )
        for mask in range(MASKS)
    ]
    logits = graph.node("Gemm", [graph.node("Concat", hypernetworks, axis=0), details], transB=1)
    qualities = graph.head(graph.taken(questions, [1]), f"{_DECODER}.iou_prediction_head")
    outputs = [
        graph.taken(logits, grid.by_rows(FINE), axis=1),
        graph.node("Sigmoid", [qualities]),
        graph.head(graph.taken(questions, [0]), f"{_DECODER}.pred_obj_score_head"),
        graph.head(graph.taken(questions, 2 + np.arange(MASKS)), "object_pointer_proj"),
    ]
    return graph.serialised("sam-decoder", outputs)


class _Decoder(Layers):
    def transformer(self, prompts: str, picture: str, grid: Grid) -> tuple[str, str]:
        """The questions are of the object's presence, of the masks' quality, and of each mask."""
        names = "obj_score_token", "iou_token", "mask_tokens"
        learned = np.vstack([self.weights[f"{_DECODER}.{each}.weight"] for each in names])
        asked = questions = self.node("Concat", [self.constant(learned), prompts], axis=0)
        no_mask = self.weights["prompt_encoder.no_mask_embed.weight"]
        picture = self.add(picture, self.constant(no_mask))
        centers = (grid.cells() + 0.5) * COARSE / grid.side
        places = self.constant(place_code(self.weights, centers))
        for layer in range(2):
            name = f"{_TRANSFORMER}.layers.{layer}"
            keys = self.add(questions, asked) if layer else questions
            heard = self._attend(keys, keys, questions, f"{name}.self_attn")
            questions = self.add(questions, heard) if layer else heard
            questions = self.normalised(questions, f"{name}.layer_norm1")
            placed = self.add(picture, places)
            query = self.add(questions, asked)
            seen = self._attend(query, placed, picture, f"{name}.cross_attn_token_to_image")
            questions = self.normalised(self.add(questions, seen), f"{name}.layer_norm2")
            inner = self.relu(self.linear(questions, f"{name}.mlp.proj_in"))
            thought = self.linear(inner, f"{name}.mlp.proj_out")
            questions = self.normalised(self.add(questions, thought), f"{name}.layer_norm3")
            keys = self.add(questions, asked)
            told = self._attend(placed, keys, questions, f"{name}.cross_attn_image_to_token")
            picture = self.normalised(self.add(picture, told), f"{name}.layer_norm4")
        query, placed = self.add(questions, asked), self.add(picture, places)
        seen = self._attend(query, placed, picture, f"{_TRANSFORMER}.final_attn_token_to_image")
        questions = self.add(questions, seen)
        return self.normalised(questions, f"{_TRANSFORMER}.layer_norm_final_attn"), picture

    def upscaled(self, coarse: str, medium: str, fine: str) -> str:
        tokens = self.add(self._doubled(coarse, f"{_DECODER}.upscale_conv1"), medium)
        tokens = self.gelu(self.normalised(tokens, f"{_DECODER}.upscale_layer_norm", epsilon=1e-6))
        return self.gelu(self.add(self._doubled(tokens, f"{_DECODER}.upscale_conv2"), fine))

    def head(self, tokens: str, name: str) -> str:
        for layer in "proj_in", "layers.0":
            tokens = self.relu(self.linear(tokens, f"{name}.{layer}"))
        return self.linear(tokens, f"{name}.proj_out")

    def _doubled(self, tokens: str, name: str) -> str:
        """A transposed convolution, in which each token gives the four that lie within it."""
        kernel, bias = self.weights[f"{name}.weight"], self.weights[f"{name}.bias"]
        matrix = kernel.transpose(2, 3, 1, 0).reshape(4 * len(bias), -1)
        return self.shaped(self.product(tokens, matrix, np.tile(bias, 4)), -1, len(bias))

    def _attend(self, query: str, key: str, value: str, name: str) -> str:
        channels = len(self.weights[f"{name}.q_proj.bias"])
        query, key, value = (
            self.shaped(self.linear(tokens, f"{name}.{part}_proj"), 1, -1, channels)
            for tokens, part in ((query, "q"), (key, "k"), (value, "v"))
        )
        attended = self.shaped(self.attention(query, key, value, _HEADS), -1, channels)
        return self.linear(attended, f"{name}.o_proj")
