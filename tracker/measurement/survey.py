"""What measuring has to learn from the pictures. It is worked out once, and the project keeps it."""

from collections.abc import Generator, Iterable, Iterator
from itertools import islice

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement import time_notes
from tracker.measurement.camera.path import follow_camera
from tracker.measurement.lens import lens_of
from tracker.measurement.steadying import marked_frames, needs_camera_path, reference_frame
from tracker.project.pictures.differences import LONGEST_HOLD, UNKNOWN, Differences, held_frames
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.project.untracked import with_keyframes
from tracker.video.source import Frame, Video

_MARGIN = 2 * LONGEST_HOLD  # frames around the tracked ones, which show a hold's ends and the beat


def span_to_survey(project: Project) -> Span:
    """It holds every frame that a survey may read."""
    ends = [*_camera_span(project), *(_tracked_span(project, _MARGIN) or ())]
    return Span(min(ends), max(ends))


def _camera_span(project: Project) -> Span:
    tracked = project.tracked_frames().tolist()
    ends = [*project.frame_range, *marked_frames(project), reference_frame(project)]
    ends += tracked[:1] + tracked[-1:]
    return Span(min(ends), max(ends))


def is_due(project: Project) -> bool:
    """Whether the project's measurements may change once it is surveyed."""
    return project.is_measured_as_stored or lacks_camera_path(project) or lacks_differences(project)


def survey(video: Video, project: Project) -> Generator[None, None, None]:
    """It yields at most once for each frame of `span_to_survey`."""
    found = Differences()
    is_unread = _unknown(project, _MARGIN) & lacks_differences(project)
    is_unread[:-1] |= is_unread[1:]  # a difference is between two frames
    to_read = np.flatnonzero(is_unread)
    if lacks_camera_path(project):
        span = _camera_span(project)
        before = to_read[to_read < span.first]
        after = to_read[to_read > span.last]
        indices = [*before, *range(span.first, span.last + 1), *after]
        frames = _noting(video.frames(indices), found)
        yield from (None for _ in islice(frames, len(before)))
        within = islice(frames, span.last + 1 - span.first)
        project.camera_path = yield from follow_camera(within, lens_of(project))
    else:
        frames = _noting(video.frames(to_read), found)
    yield from (None for _ in frames)
    project.differences = project.differences.joined(found, project.frame_count)
    project.tagged_rate = video.tagged_rate
    project.is_measured_as_stored = False


def survey_camera(video: Video, project: Project) -> Generator[None, None, None]:
    """The part of a survey that needs no results. It changes the project only at its end."""
    span, found = _camera_span(project), Differences()
    frames = _noting(video.frames(range(span.first, span.last + 1)), found)
    project.camera_path = yield from follow_camera(frames, lens_of(project))
    project.differences = project.differences.joined(found, project.frame_count)


def notes(project: Project) -> list[str]:
    """What the user should know of how the times were come by, as sentences."""
    return time_notes.notes(project)


def adopt_survey(project: Project, surveyed: Project) -> None:
    """Take what a survey found on a copy of the project."""
    project.camera_path = surveyed.camera_path
    project.differences = project.differences.joined(surveyed.differences, project.frame_count)
    project.tagged_rate = surveyed.tagged_rate
    project.is_measured_as_stored = surveyed.is_measured_as_stored


def lacks_camera_path(project: Project) -> bool:
    if not needs_camera_path(project):
        return False
    path = project.camera_path
    is_current = path and path.curvature == lens_of(project).curvature
    return not (path and is_current and path.covers(*_camera_span(project)))


def lacks_differences(project: Project) -> bool:
    """Those around the tracked frames are needed only if some of the tracked ones hold still."""
    span = _tracked_span(project, 0)
    if not span or not _unknown(project, _MARGIN).any():
        return False
    sizes = project.differences.sizes(project.frame_count)[span.frames]
    return bool(_unknown(project, 0).any() or held_frames(sizes).any())


def _tracked_span(project: Project, margin: int) -> Span | None:
    frames = with_keyframes(project).tracked_frames()
    if len(frames) < 2:
        return None
    return Span(
        max(0, int(frames[0]) - margin), min(project.frame_count - 1, int(frames[-1]) + margin)
    )


def _unknown(project: Project, margin: int) -> Array:
    """A mask (frames,) of those in and around the tracks whose differences are not known."""
    unknown = np.zeros(project.frame_count, bool)
    if span := _tracked_span(project, margin):
        unknown[span.first + 1 : span.last + 1] = True
    return unknown & (project.differences.sizes(project.frame_count) == UNKNOWN)


def _noting(frames: Iterable[Frame], found: Differences) -> Iterator[Frame]:
    from tracker.video.stillness import with_differences  # so that reading a project stays quick

    for frame, difference in with_differences(frames):
        if difference:
            found.note(*difference)
        yield frame
