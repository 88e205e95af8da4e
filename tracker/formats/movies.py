"""The annotated video and the GIF. Both yield as they go; closed early, they write nothing."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.files import write_bytes
from tracker.formats.drawing import Grid, Look, Size, annotate, colours_of, grid_of
from tracker.formats.formats import require_results
from tracker.formats.gif import encode_gif, paletted
from tracker.measurement.arrows import Arrows
from tracker.project.project import Project
from tracker.project.untracked import with_keyframes
from tracker.video.excerpt import write_excerpt
from tracker.video.source import Frame, Video

GIF_SECONDS = 10
GIF_FPS = 15
GIF_SIDE = 640


@contextmanager
def annotated_writer(
    video: Video, project: Project, path: Path, look: Look, sound: bool = True
) -> Iterator[Callable[[Frame], None]]:
    """Yield `add(frame)`. The first frame added is at time 0."""
    look = replace(look, arrows=Arrows(project))
    grid = grid_of(project, look)
    size = video.width * grid.columns, video.height * grid.rows
    with write_excerpt(video, path, size, sound) as write:
        yield lambda frame: write(frame, annotate(frame, project, look))


def movie_frames(project: Project, gif: bool = False, in_range: bool = False) -> Array:
    """From the first tracked frame to the last. A GIF takes fewer, and only its first seconds.

    With `in_range`, the frames outside the project's range are left out, as the window wants. On the
    command line the range says only which frames to track, so every stored result is shown.
    """
    require_results(project)
    tracked = with_keyframes(project).tracked_frames()
    frames = np.arange(tracked[0], tracked[-1] + 1)
    if in_range:
        frames = project.frames_in_range(tracked[0], tracked[-1])
    if not gif:
        return frames
    times = project.times_s[frames] - project.times_s[frames[0]]
    _, firsts = np.unique(np.floor(times[times < GIF_SECONDS] * GIF_FPS + 1e-6), return_index=True)
    return frames[firsts]


def export_video(
    video: Video,
    project: Project,
    path: Path,
    look: Look,
    sound: bool = True,
    in_range: bool = False,
) -> Generator[int, None, None]:
    """Write an MP4, and yield the number of each frame as it is added."""
    with annotated_writer(video, with_keyframes(project), path, look, sound) as add:
        for frame in video.frames(movie_frames(project, in_range=in_range)):
            add(frame)
            yield frame.index


def export_gif(
    video: Video, project: Project, path: Path, look: Look, in_range: bool = False
) -> Generator[int, None, None]:
    """Write a short GIF, and yield the number of each frame as it is added."""
    project = with_keyframes(project)
    look = replace(look, arrows=Arrows(project))
    indices = movie_frames(project, gif=True, in_range=in_range)
    panel_size = _gif_panel_size(video, grid_of(project, look))
    colours = colours_of(project)
    pictures = []
    for frame in video.frames(indices):
        pictures.append(paletted(annotate(frame, project, look, panel_size), colours))
        yield frame.index
    times_s = video.times_s[indices]
    last = int(movie_frames(project, in_range=in_range)[-1])
    end_s = min(video.end_s(last), times_s[0] + GIF_SECONDS)
    write_bytes(path, encode_gif(pictures, times_s, end_s))


def _gif_panel_size(video: Video, grid: Grid) -> Size:
    """With square pixels, and small enough for the whole grid to fit in `GIF_SIDE`."""
    width = video.width * video.pixel_aspect
    shrink = min(1.0, GIF_SIDE // grid.columns / width, GIF_SIDE // grid.rows / video.height)
    return max(1, round(width * shrink)), max(1, round(video.height * shrink))
