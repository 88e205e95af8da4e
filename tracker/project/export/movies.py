"""The annotated video and the GIF. Both yield as they go; closed early, they write nothing."""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from pathlib import Path

import cv2
import imageio.v3 as iio
import numpy as np

from tracker.base.arrays import Array
from tracker.base.files import replacing
from tracker.project.export.drawing import Look, annotate, grid_of
from tracker.project.export.formats import require_results
from tracker.project.export.untracked import with_keyframes
from tracker.project.project import Project
from tracker.video.source import Frame, Video
from tracker.video.writer import write_video

GIF_SECONDS, GIF_FPS, GIF_SIDE = 10, 15, 640


@contextmanager
def annotated_writer(
    video: Video, project: Project, path: Path, look: Look
) -> Iterator[Callable[[Frame], None]]:
    """Yield `add(frame)`. The first frame added is at time 0."""
    _, columns, rows = grid_of(project, look)
    size = video.width * columns, video.height * rows
    with write_video(path, size, video.fps, video.pixel_aspect) as write:
        start_s: float | None = None

        def add(frame: Frame) -> None:
            nonlocal start_s
            start_s = frame.time_s if start_s is None else start_s
            write(annotate(frame, project, look), frame.time_s - start_s)

        yield add


def movie_frames(project: Project, gif: bool = False) -> Array:
    """From the first tracked frame to the last. A GIF takes fewer, and only its first seconds."""
    require_results(project)
    tracked = with_keyframes(project).tracked_frames()
    if not gif:
        return tracked
    times = project.times_s[tracked] - project.times_s[tracked[0]]
    _, firsts = np.unique(np.floor(times[times < GIF_SECONDS] * GIF_FPS + 1e-6), return_index=True)
    return tracked[firsts]


def export_video(
    video: Video, project: Project, path: Path, look: Look
) -> Generator[int, None, None]:
    with annotated_writer(video, with_keyframes(project), path, look) as add:
        for frame in video.frames(movie_frames(project)):
            add(frame)
            yield frame.index


def export_gif(
    video: Video, project: Project, path: Path, look: Look
) -> Generator[int, None, None]:
    project = with_keyframes(project)
    pictures, indices = [], movie_frames(project, gif=True)
    for frame in video.frames(indices):
        image = annotate(frame, project, look)
        width, height = image.shape[1] * video.pixel_aspect, image.shape[0]
        shrink = min(1.0, GIF_SIDE / max(width, height))
        size = math.ceil(width * shrink), math.ceil(height * shrink)
        pictures.append(cv2.resize(image, size, interpolation=cv2.INTER_AREA)[..., ::-1])
        yield frame.index
    # A GIF's clock ticks in 10 ms: round the times, not the gaps, so that no error adds up.
    gaps_ms = np.maximum(20, 10 * np.diff(np.rint(100 * project.times_s[indices]))).tolist()
    durations = [*gaps_ms, gaps_ms[-1]] if gaps_ms else 100
    with replacing(path) as draft:
        data = iio.imwrite("<bytes>", pictures, extension=".gif", duration=durations, loop=0)
        draft.write_bytes(data)
