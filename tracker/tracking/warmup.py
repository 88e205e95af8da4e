"""Compiling the trackers' kernels, or loading them from the cache, before they are needed."""

import numpy as np

from tracker.tracking.registry import PRESETS, create_tracker


def compile_kernels() -> None:
    image = np.random.default_rng(0).integers(256, size=(96, 128, 3), dtype=np.uint8)
    for preset in PRESETS:
        tracker = create_tracker(preset=preset)
        tracker.init(image, (40, 30, 24, 24))
        tracker.update(image)
