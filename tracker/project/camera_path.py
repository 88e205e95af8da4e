"""How the camera moved, as a project keeps it. `measurement/camera/` works it out."""

from dataclasses import dataclass

import numpy as np

from tracker.base.arrays import Array

UNTOLD = -1


@dataclass(frozen=True, eq=False)
class CameraPath:
    """Frames whose backgrounds could be matched share a scene, and can be mapped onto each other."""

    first: int  # the frame of the first row
    scenes: Array  # (frames,): each one's number, or UNTOLD
    to_scene: Array  # (frames, 3, 3): homographies of straightened pixels; I for a still camera
    curvature: float = 0.0  # of the lens, by which they were straightened

    def covers(self, first: int, last: int) -> bool:
        return self.first <= first and last < self.first + len(self.scenes)

    def between(self, sources: Array, frame: int) -> Array:
        """Homographies (sources, 3, 3) onto this frame's pixels; NaN from another scene."""
        homographies = np.full((len(sources), 3, 3), np.nan)
        homographies[sources == frame] = np.eye(3)
        if self.covers(frame, frame) and self.scenes[frame - self.first] != UNTOLD:
            rows = np.clip(sources - self.first, 0, len(self.scenes) - 1)
            row = frame - self.first
            shared = (rows == sources - self.first) & (self.scenes[rows] == self.scenes[row])
            homographies[shared] = np.linalg.inv(self.to_scene[row]) @ self.to_scene[rows[shared]]
        return homographies
