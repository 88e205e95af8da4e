"""What every kind of video offers: a length, times, and exact access to upright frames."""

import copy
import operator
import os
import threading
from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.base.limits import MAX_FRAME_SIDE
from tracker.video.changes import WatchedFile
from tracker.video.forks import never_free_in_a_fork
from tracker.video.levels import Levels

ASSUMED_FPS = 25
CACHE_BYTES = 128 * 2**20
CAPTURE_RATE_ADVICE = "give the true rate with --capture-rate, or Capture rate in the window"


@dataclass(frozen=True)
class Frame:
    """One picture of a video, with its number and its time."""

    index: int
    time_s: float  # from the first frame
    image: Image  # upright BGR


def assumed_rate_warning(path: Path, fps: float) -> str:
    """What to say of frames that come with no times."""
    name = path.absolute().name
    return (
        f"{name} has no timestamps; {fps:.4g} frames a second is assumed, so {CAPTURE_RATE_ADVICE}."
    )


def check_size(path: Path, width: int, height: int) -> None:
    """Refuse a picture that is over the limit, before it is decoded."""
    if max(width, height) > MAX_FRAME_SIDE:
        raise InputError(
            f"{path} is {width}×{height}, over the limit of {MAX_FRAME_SIDE} a side; scale it down."
        )


class FrameCache:
    """The most recently used pictures, up to a number of bytes."""

    def __init__(self, limit_bytes: int) -> None:
        self._limit_bytes = limit_bytes
        self._images: OrderedDict[int, Image] = OrderedDict()

    def get(self, index: int) -> Image | None:
        if index in self._images:
            self._images.move_to_end(index)
        return self._images.get(index)

    def put(self, index: int, image: Image) -> None:
        self._images[index] = image
        while len(self._images) > max(1, self._limit_bytes // image.nbytes):
            self._images.popitem(last=False)


class Video(ABC):
    """`len(video)`, `video[i]` and iteration. Each frame's image is the caller's own to draw on."""

    width: int
    height: int
    times_s: Array  # (frames,), rising from 0
    pixel_aspect: float = 1.0  # a pixel's width over its height, on the upright frame
    stretch: Levels | None = None  # the part of a deep video's range that is shown, if not all
    clock_start_s: float | None = None  # frame 0 on its file's clock; None if it can have no sound
    last_duration_s: float | None = None  # how long the last frame is shown, if the file says
    tagged_rate: float = 0.0  # the frames a second at which it was shot, if its times are not real

    def __init__(self, path: Path, images: list[Path] | None = None) -> None:
        """`images` are the files of a folder, one for each frame."""
        self.path = path
        self.files = images or [path]  # those that hold the pictures
        self.warnings: list[str] = []
        self._watched = [WatchedFile(file, by_content=not images) for file in self.files]
        self._process = os.getpid()
        self._start_reader()

    def _start_reader(self) -> None:
        """Set up what two readers of one video do not share."""
        self._cache = FrameCache(CACHE_BYTES)
        self._lock = threading.Lock()
        never_free_in_a_fork(self)

    @abstractmethod
    def _read(self, index: int) -> Image:
        """The upright picture of a frame that exists."""

    def _release(self) -> None:
        """Let go of what reading has opened or kept."""
        self._cache = FrameCache(CACHE_BYTES)

    def close(self) -> None:
        """Release the file and the cache. Reading again reopens it."""
        if os.getpid() == self._process:
            with self._lock:
                self._release()

    def another(self) -> Self:
        """A second reader of the same video, for another thread. Warnings are shared."""
        self._require_own_process()
        other = copy.copy(self)
        other._start_reader()
        return other

    def require_unchanged(self) -> None:
        """Refuse a video that was replaced or changed after it was opened. Every read does too."""
        for file in self._watched:
            file.require_unchanged()

    def _require_own_process(self) -> None:
        if os.getpid() != self._process:
            raise InputError(
                f"{self.path} was opened before this process was forked; "
                "open it again in this process."
            )

    @contextmanager
    def _reading(self, index: int) -> Iterator[None]:
        """Hold the reader, and see that the frame comes from the file that was opened."""
        self._require_own_process()
        file = self._watched[index if len(self._watched) > 1 else 0]
        with self._lock:
            file.require_unchanged()
            try:
                yield
            finally:
                file.require_unchanged()  # a change in mid-read is also the cause of any failure

    @property
    def fps(self) -> float:
        """The mean frame rate."""
        return (len(self) - 1) / float(self.times_s[-1]) if len(self) > 1 else float(ASSUMED_FPS)

    def end_s(self, index: int) -> float:
        """When a frame stops being shown, on the clock of `times_s`."""
        if index + 1 < len(self):
            return float(self.times_s[index + 1])
        return float(self.times_s[-1]) + (self.last_duration_s or 1 / self.fps)

    def keyframe_before(self, index: int) -> int:
        """The frame that decoding must start from to reach `index`."""
        return index

    def frames(self, indices: Iterable[int]) -> Iterator[Frame]:
        """These frames. They bypass the cache, so a pass over a long video keeps memory flat."""
        for index in map(int, indices):
            with self._reading(index):
                image = self._read(index)
            yield Frame(index, float(self.times_s[index]), image)

    def __getitem__(self, index: int) -> Frame:
        index = operator.index(index)
        if not -len(self) <= index < len(self):
            raise IndexError(f"Frame {index} is outside the video's frames, 0 to {len(self) - 1}.")
        index %= len(self)
        with self._reading(index):
            image = self._cache.get(index)
            if image is None:
                image = self._read_for_cache(index)
                self._cache.put(index, image)
        return Frame(index, float(self.times_s[index]), image.copy())

    def _read_for_cache(self, index: int) -> Image:
        return self._read(index)

    def warn(self, message: str) -> None:
        """Add to `warnings`, once. The list can grow while frames are read or tracked."""
        if message not in self.warnings:
            self.warnings.append(message)

    def has_warned(self, opening: str) -> bool:
        """Whether there is a warning that starts with these words."""
        return any(warning.startswith(opening) for warning in self.warnings)

    def __len__(self) -> int:
        return len(self.times_s)

    def __iter__(self) -> Iterator[Frame]:
        return self.frames(range(len(self)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
