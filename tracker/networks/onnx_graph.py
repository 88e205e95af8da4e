"""Building an ONNX graph node by node, and starting it in onnxruntime."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from tracker.base.arrays import Array
from tracker.base.telemetry import load_onnxruntime

INPUT = "image"
_OPERATOR_SET = 17
_FILE_VERSION = 8


class Graph:
    """Collects nodes. Each method returns the name by which later nodes refer to its result."""

    def __init__(self) -> None:
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []

    def node(self, operator: str, inputs: list[str], **attributes: Any) -> str:
        name = f"{operator}{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, inputs, [name], **attributes))
        return name

    def constant(self, values: Array) -> str:
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(values.astype(np.float32), name))
        return name

    def serialised(self, name: str, outputs: Sequence[str], pictures: int | str = 1) -> bytes:
        """The input is (pictures, 3, height, width). A name for `pictures` allows any number."""
        number = onnx.TensorProto.FLOAT
        graph = helper.make_graph(
            self._nodes,
            name,
            [helper.make_tensor_value_info(INPUT, number, [pictures, 3, "height", "width"])],
            [helper.make_tensor_value_info(output, number, None) for output in outputs],
            self._constants,
        )
        operators = helper.make_opsetid("", _OPERATOR_SET)
        model = helper.make_model(graph, opset_imports=[operators], ir_version=_FILE_VERSION)
        return model.SerializeToString()


def start_session(model: bytes) -> Any:
    """The model, ready to run on the calling thread."""
    onnxruntime = load_onnxruntime()  # here, so that only running a network needs it
    options = onnxruntime.SessionOptions()
    # Trackers run side by side, a thread each, and one thread gives the same numbers every time.
    options.intra_op_num_threads = 1
    options.inter_op_num_threads = 1
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
