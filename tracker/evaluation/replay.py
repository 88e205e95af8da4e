"""A video for going over the same frames many times."""

from typing import Self

from tracker.base.arrays import Image
from tracker.video.source import Video

MEMORY_BYTES = 256 * 2**20


class Replay(Video):
    """It keeps the first frames that are read, as many as fit, and decodes only the others again.

    Keeping the latest would be of no use: each pass would drop a frame just before the next came to it.
    """

    def __init__(self, source: Video) -> None:
        super().__init__(source.path, source.files if source.path.is_dir() else None)
        self.width, self.height, self.times_s = source.width, source.height, source.times_s
        self.warnings = source.warnings
        self._source = source
        self._kept: dict[int, Image] = {}  # shared with its other readers

    def another(self) -> Self:
        other = super().another()
        other._source = self._source.another()
        return other

    def keyframe_before(self, index: int) -> int:
        return self._source.keyframe_before(index)

    def _read(self, index: int) -> Image:
        if index in self._kept:
            return self._kept[index].copy()
        image = next(self._source.frames([index])).image
        if (len(self._kept) + 1) * image.nbytes <= MEMORY_BYTES:
            self._kept[index] = image.copy()
        return image

    def _release(self) -> None:
        super()._release()
        self._source.close()
