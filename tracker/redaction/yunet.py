"""YuNet, the face detector of Wu, Peng and Yu (2023), at every size and turn of a frame."""

from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.networks.failures import explaining

_STRIDES = 8, 16, 32  # pixels between the cells of its three outputs
_LEAST_SCORE = 0.6
_LEAST_TURNED_SCORE = 0.85  # a turned picture has far fewer faces, and as many things like them
# It knows faces of about 10 to 300 px, so each size is half the last.
_SMALLEST_SIDE = 100
_QUICK_PIXELS = 960 * 544  # larger sizes are for a thorough search only
_TURNED_PIXELS = 640 * 400
_TILE, _OVERLAP = 1024, 64  # pixels; a tile stays in the processor's cache


def detect(image: Image, model: Path, is_thorough: bool, turns: tuple[int, ...]) -> Array:
    """(faces, 5): x, y, width, height and score, many times over. `turns` are quarter turns."""
    network = _network(model)
    found = []
    for picture in _sizes(image, is_thorough):
        height, width = picture.shape[:2]
        to_frame = np.r_[np.tile(np.divide(image.shape[1::-1], (width, height)), 2), 1]
        if is_thorough or width * height <= _QUICK_PIXELS:
            found += [faces * to_frame for faces in _in_tiles(network, picture)]
        if width * height <= min(_TURNED_PIXELS, image.size / 3):
            found += [_turned(network, picture, turn) * to_frame for turn in turns]
    return np.vstack(found)


def _sizes(image: Image, is_thorough: bool) -> Iterator[Image]:
    if is_thorough and 4 * image.size / 3 <= _QUICK_PIXELS:
        yield cv2.resize(image, None, fx=2, fy=2)
    yield image
    while max(image.shape) > 2 * _SMALLEST_SIDE and min(image.shape[:2]) > 1:
        image = cv2.resize(image, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        yield image


def _in_tiles(network: Any, picture: Image) -> Iterator[Array]:
    starts = (range(0, max(side - _OVERLAP, 1), _TILE - _OVERLAP) for side in picture.shape[:2])
    for top, left in product(*starts):
        tile = picture[top : top + _TILE, left : left + _TILE]
        yield _faces_in(network, tile, _LEAST_SCORE) + np.array([left, top, 0, 0, 0])


def _turned(network: Any, picture: Image, turns: int) -> Array:
    """The faces of the picture turned anticlockwise, in its own pixels."""
    for _ in range(turns):
        picture = cv2.rotate(picture, cv2.ROTATE_90_COUNTERCLOCKWISE)
    faces, (rows, columns) = _faces_in(network, picture, _LEAST_TURNED_SCORE), picture.shape[:2]
    for _ in range(turns):
        x, y, width, height, score = faces.T
        faces = np.column_stack([rows - y - height, x, height, width, score])
        rows, columns = columns, rows
    return faces


def _faces_in(network: Any, picture: Image, least_score: float) -> Array:
    below, right = -np.array(picture.shape[:2]) % max(_STRIDES)
    padded = cv2.copyMakeBorder(picture, 0, int(below), 0, int(right), cv2.BORDER_CONSTANT)
    planes = np.array(cv2.split(padded), np.float32)[None]
    names = [f"{kind}_{stride}" for stride in _STRIDES for kind in ("cls", "obj", "bbox")]
    outputs = iter(network.run(names, {"input": planes}))
    faces = []
    for stride, kinds, objects, boxes in zip(_STRIDES, outputs, outputs, outputs, strict=True):
        squared_scores = (kinds * objects).ravel()
        cells = np.flatnonzero(squared_scores >= least_score**2)
        rows, columns = np.divmod(cells, padded.shape[1] // stride)
        centres = (np.column_stack([columns, rows]) + boxes[0, cells, :2]) * stride
        sizes = np.exp(boxes[0, cells, 2:]) * stride
        faces.append(np.column_stack([centres - sizes / 2, sizes, squared_scores[cells] ** 0.5]))
    return np.vstack(faces)


@cache
def _network(model: Path) -> Any:
    """The published file is for one size of picture, though its layers suit any."""
    with explaining("Finding faces", "the cascade"):
        import onnx

        from tracker.networks.onnx_graph import start_session

        loaded = onnx.load_from_string(model.read_bytes())
        graph = loaded.graph
        del graph.value_info[:]
        for each in *graph.input, *graph.output:
            each.type.tensor_type.ClearField("shape")
        return start_session(loaded.SerializeToString())
