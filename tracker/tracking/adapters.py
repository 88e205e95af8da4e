"""Our trackers in the shapes that OpenCV and the GOT-10k toolkit expect."""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.tracking.registry import (
    DEFAULT_PRESET,
    DEFAULT_TRACKER,
    create_tracker,
    default_preset,
)
from tracker.video.images import read_image


class OpenCVTracker:
    """Stands in for `cv2.TrackerCSRT_create()`. The arguments are those of `create_tracker`."""

    def __init__(
        self,
        name: str = DEFAULT_TRACKER,
        preset: str | None = None,
        seed: int = 0,
        **settings: Any,
    ) -> None:
        self._tracker = create_tracker(name, preset, seed, **settings)

    def init(self, image: Image, box: Iterable[float]) -> None:
        self._tracker.init(image, box)

    def update(self, image: Image) -> tuple[bool, tuple[int, int, int, int]]:
        box = self._tracker.update(image).box
        return (True, box.rounded()) if box else (False, (0, 0, 0, 0))


class Got10kTracker:
    """For the toolkit's experiments. Images are PIL, RGB; while lost, the last box stands."""

    is_deterministic = True

    def __init__(
        self,
        name: str = DEFAULT_TRACKER,
        preset: str | None = None,
        seed: int = 0,
        **settings: Any,
    ) -> None:
        self.name = f"swarmtrack-{name}"
        if preset is None and (preset := default_preset(name, settings)) != DEFAULT_PRESET:
            self.name += f"@{preset}"  # the toolkit files its results under this name
        self._tracker = create_tracker(name, preset, seed, **settings)

    def init(self, image: Any, box: Iterable[float]) -> None:
        self._box = np.array(self._tracker.init(_bgr(image), box).box)

    def update(self, image: Any) -> Array:
        if box := self._tracker.update(_bgr(image)).box:
            self._box = np.array(box)
        return self._box.copy()

    def track(
        self, img_files: Sequence[str], box: Iterable[float], visualize: bool = False
    ) -> tuple[Array, Array]:
        """Boxes (frames, 4) and seconds (frames,). `visualize` is accepted, and shows nothing."""
        boxes = np.empty((len(img_files), 4))
        seconds = np.empty(len(img_files))
        for index, file in enumerate(img_files):
            image = read_image(Path(file))[..., ::-1]
            started = time.perf_counter()
            if index:
                self.update(image)
            else:
                self.init(image, box)
            seconds[index] = time.perf_counter() - started
            boxes[index] = self._box
        return boxes, seconds


def _bgr(image: Any) -> Image:
    rgb = image if isinstance(image, np.ndarray) else np.asarray(image.convert("RGB"))
    return rgb[..., ::-1] if rgb.ndim == 3 else rgb
