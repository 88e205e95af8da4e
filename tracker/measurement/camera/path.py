"""The camera's path through a clip."""

from collections.abc import Generator, Iterable

import numpy as np

from tracker.measurement.lens import Lens
from tracker.project.camera_path import CameraPath
from tracker.video.source import Frame


def follow_camera(frames: Iterable[Frame], lens: Lens) -> Generator[None, None, CameraPath]:
    """It yields once for each of these consecutive frames."""
    indices = []
    for frame in frames:
        indices.append(frame.index)
        yield
    still = np.tile(np.eye(3), (len(indices), 1, 1))
    return CameraPath(indices[0], np.zeros(len(indices), int), still, lens.curvature)
