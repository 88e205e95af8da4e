"""SAM 2.1 (Ravi and others, 2024), written out as ONNX graphs from its publisher's weights."""
