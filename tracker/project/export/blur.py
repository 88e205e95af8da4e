"""The video with its targets blurred. `cover.uncovered` lists where they may still be seen."""

import math
from collections.abc import Generator
from pathlib import Path

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.project.export.cover import DEFAULT_MARGIN, covers
from tracker.project.export.formats import require_results
from tracker.project.project import Project
from tracker.video.excerpt import write_excerpt
from tracker.video.source import Video

_CELLS = 4  # along each side of a cover


def blur_frames(project: Project) -> Array:
    """All the frames of the project's range, whether or not they were tracked."""
    first, last = project.frame_range
    return np.arange(first, last + 1)


def export_blurred(
    video: Video, project: Project, path: Path, margin: float = DEFAULT_MARGIN, sound: bool = True
) -> Generator[int, None, None]:
    """Write an MP4, and yield the number of each frame as it is added. Hidden targets count too."""
    require_results(project)
    all_covers = [_trimmed(cover) for cover in covers(project, margin)]
    with write_excerpt(video, path, (video.width, video.height), sound) as add:
        for frame in video.frames(blur_frames(project)):
            image = frame.image.copy()
            for first, cover in all_covers:
                place = frame.index - first
                if 0 <= place < len(cover) and not np.isnan(cover[place]).any():
                    _blur(image, *cover[place])
            add(frame, image)
            yield frame.index


def _trimmed(cover: Array) -> tuple[int, Array]:
    """Its first frame, and its rows from there to its last, so that short tracks take little room."""
    frames = np.flatnonzero(~np.isnan(cover[:, 0]))
    first, last = (int(frames[0]), int(frames[-1])) if len(frames) else (0, -1)
    return first, cover[first : last + 1].copy()


def _blur(image: Image, left: float, top: float, right: float, bottom: float) -> None:
    """Keep only the mean colours of a few cells. Unlike a Gaussian blur, that cannot be undone."""
    rows = slice(max(0, math.floor(top)), max(0, math.ceil(bottom)))
    columns = slice(max(0, math.floor(left)), max(0, math.ceil(right)))
    area = image[rows, columns]
    if not area.size:
        return
    height, width = area.shape[:2]
    # A cover that runs off the frame has fewer cells, not smaller ones.
    across = max(1, int(_CELLS * width / max(width, right - left)))
    down = max(1, int(_CELLS * height / max(height, bottom - top)))
    means = cv2.resize(area, (across, down), interpolation=cv2.INTER_AREA)
    area[:] = cv2.resize(means, (width, height), interpolation=cv2.INTER_CUBIC)
