"""The video with its targets covered. `hiding` says where they, or other faces, may still be seen."""

from collections.abc import Generator
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.project.export.formats import require_results
from tracker.project.project import Project
from tracker.redaction.painting import Painter
from tracker.video.excerpt import write_excerpt
from tracker.video.source import Video


def covered_frames(project: Project) -> Array:
    """All the frames of the project's range, whether or not they were tracked."""
    first, last = project.frame_range
    return np.arange(first, last + 1)


def export_covered(
    video: Video, project: Project, path: Path, painter: Painter, sound: bool = True
) -> Generator[int, None, None]:
    """Write an MP4, and yield the number of each frame as it is added."""
    require_results(project)
    with write_excerpt(video, path, (video.width, video.height), sound) as add:
        for frame in video.frames(covered_frames(project)):
            add(frame, painter.covered(frame))
            yield frame.index
