"""Compiling the trackers' kernels, or loading them from the cache, before they are needed."""

from contextlib import suppress

import numpy as np

from tracker.base.errors import InputError
from tracker.tracking.registry import CHAPTER_TRACKERS, PRESETS, create_tracker


def compile_kernels() -> None:
    image = np.random.default_rng(0).integers(256, size=(96, 128, 3), dtype=np.uint8)
    for preset in PRESETS:
        # A preset that cannot load says so when the user asks for it.
        with suppress(InputError):
            for name in CHAPTER_TRACKERS:
                tracker = create_tracker(name, preset)
                tracker.init(image, (40, 30, 24, 24))
                tracker.update(image)
                tracker.update(np.zeros_like(image))  # lost, so that the search is compiled too
