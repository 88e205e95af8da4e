"""Building an ONNX graph node by node, and starting it in onnxruntime."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import onnx
from onnx import helper, numpy_helper

from tracker.base.arrays import Array
from tracker.base.telemetry import load_onnxruntime

RUNTIME = "com.microsoft"  # the domain of onnxruntime's own operators
_OPERATOR_SET = 17
_FILE_VERSION = 8


class Graph:
    """Collects nodes. Each method returns the name by which later nodes refer to its result."""

    def __init__(self) -> None:
        self._inputs: list[onnx.ValueInfoProto] = []
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []

    def input(self, name: str, shape: Sequence[int | str], kind: type = np.float32) -> str:
        """A name in the shape allows any length."""
        number = helper.np_dtype_to_tensor_dtype(np.dtype(kind))
        self._inputs.append(helper.make_tensor_value_info(name, number, shape))
        return name

    def node(self, operator: str, inputs: list[str], **attributes: Any) -> str:
        name = f"{operator}{len(self._nodes)}"
        self._nodes.append(helper.make_node(operator, inputs, [name], **attributes))
        return name

    def constant(self, values: Array) -> str:
        return self.whole(values.astype(np.float32))

    def whole(self, values: Array) -> str:
        """A constant that keeps its type."""
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(values, name))
        return name

    def serialised(self, name: str, outputs: Sequence[str]) -> bytes:
        number = onnx.TensorProto.FLOAT
        results = [helper.make_tensor_value_info(output, number, None) for output in outputs]
        graph = helper.make_graph(self._nodes, name, self._inputs, results, self._constants)
        operators = [helper.make_opsetid("", _OPERATOR_SET), helper.make_opsetid(RUNTIME, 1)]
        model = helper.make_model(graph, opset_imports=operators, ir_version=_FILE_VERSION)
        return model.SerializeToString()


def start_session(model: bytes, threads: int = 1) -> Any:
    """The model, ready to run. With one thread it runs on the caller's, beside other trackers."""
    onnxruntime = load_onnxruntime()  # here, so that only running a network needs it
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.inter_op_num_threads = 1
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")  # idle threads rest
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
