"""Compiling the trackers' kernels, or loading them from the cache, before they are needed."""

from contextlib import suppress

import numpy as np

from tracker.tracking.registry import CHAPTER_TRACKERS, PRESETS, create_tracker


def compile_kernels() -> None:
    """Those of every preset, with each of the chapter's optimisers."""
    for preset, engine in PRESETS.items():
        for name in () if engine.gives_outlines else CHAPTER_TRACKERS:  # its kernels are robust's
            compile_tracker(name, preset)


def compile_tracker(name: str, preset: str) -> None:
    """Follow a spot that stays, flies off and vanishes, so that every part of the tracker runs."""
    scene = np.random.default_rng(0).integers(30, size=(96, 128, 3), dtype=np.uint8)
    # A tracker that fails says so in its own run, and must not keep the others from theirs.
    with suppress(Exception):
        tracker = create_tracker(name, preset)
        for frame, left in enumerate([40, 40, 80, 128, 128]):
            image = scene.copy()
            image[38:46, left : left + 8] = (60, 90, 255)
            if frame:
                tracker.update(image)
            else:
                tracker.init(image, (36, 34, 16, 16))
