"""What a face finder has seen, kept so that no frame is searched twice."""

from dataclasses import dataclass, field

import numpy as np

from tracker.base.arrays import Array

NO_FACES = np.empty((0, 5))


@dataclass
class FoundFaces:
    """A face is x, y, width and height in pixels, and the finder's score from 0 to 1."""

    finder: str | None = None
    by_frame: dict[int, Array] = field(default_factory=dict)
    """(faces, 5) for every frame that has been searched."""

    def on(self, frame: int) -> Array:
        return self.by_frame.get(frame, NO_FACES)

    @property
    def has_any(self) -> bool:
        return any(map(len, self.by_frame.values()))

    def unsearched(self, frames: Array, finder: str) -> Array:
        """Of these frames, by that finder."""
        searched = list(self.by_frame) if finder == self.finder else []
        return frames[~np.isin(frames, searched)]

    def add(self, finder: str, frame: int, faces: Array) -> None:
        """Another finder's results go."""
        if finder != self.finder:
            self.finder, self.by_frame = finder, {}
        self.by_frame[frame] = faces
