"""A TIFF file, read as a video."""

from functools import reduce
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.video.pillow import reading
from tracker.video.sequence import ImageSequence
from tracker.video.source import ASSUMED_FPS, assumed_rate_warning
from tracker.video.tiff.contents import read_contents
from tracker.video.tiff.pages import PageReader


class TiffStack(ImageSequence):
    """A frame from each time point or, with `by_page`, from each page at the assumed rate."""

    def __init__(self, path: Path, by_page: bool = False) -> None:
        super().__init__(path)
        contents = read_contents(path, by_page)
        self._frames = contents.frames
        if contents.times_s is not None:
            self.times_s = contents.times_s
        else:
            self.times_s = np.arange(len(self._frames)) / ASSUMED_FPS
            if len(self) > 1:
                self.warn(assumed_rate_warning(path, ASSUMED_FPS))
        self.warnings += contents.warnings
        self._measure(images_a_frame=len(self._frames[0]))

    def _start_reader(self) -> None:
        super()._start_reader()
        self._reader: PageReader | None = None

    def _release(self) -> None:
        super()._release()
        if self._reader is not None:
            self._reader.close()
        self._reader = None

    def _pixels(self, index: int) -> Array:
        if self._reader is None:
            self._reader = PageReader(self.path)
        with reading(self.path):
            return reduce(np.fmax, map(self._reader.read, self._frames[index]))
