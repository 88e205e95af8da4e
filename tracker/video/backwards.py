"""Reading a video backwards at about the cost of reading it forwards."""

import shutil
import tempfile
from collections.abc import Generator

import numpy as np

from tracker.base.arrays import Array
from tracker.video.source import Frame, Video

MEMORY_BYTES = 96 * 2**20
SPOOL_BYTES = 4 * 2**30


def frames_backwards(video: Video, indices: Array) -> Generator[Frame, None, None]:
    """The frames at the rising `indices`, last first.

    A stretch is decoded forwards once and handed out in reverse. One that is too long for memory,
    as a long GOP is, goes through a temporary file rather than being decoded again and again.
    """
    shape = (video.height, video.width, 3)
    frame_bytes = int(np.prod(shape))
    in_memory = max(1, MEMORY_BYTES // frame_bytes)
    room = min(SPOOL_BYTES, shutil.disk_usage(tempfile.gettempdir()).free // 4)
    stop = len(indices)
    while stop:
        gop_start = int(np.searchsorted(indices, video.keyframe_before(int(indices[stop - 1]))))
        start = max(0, min(max(gop_start, stop - room // frame_bytes), stop - in_memory))
        stretch = indices[start:stop]
        if len(stretch) <= in_memory:
            yield from reversed(list(video.frames(stretch)))
        else:
            with tempfile.TemporaryFile() as spool:
                for frame in video.frames(stretch):
                    spool.write(frame.image.data)
                for place, index in reversed(list(enumerate(stretch.tolist()))):
                    image = np.empty(shape, np.uint8)
                    spool.seek(place * frame_bytes)
                    spool.readinto(image.data)
                    yield Frame(index, float(video.times_s[index]), image)
        stop = start
