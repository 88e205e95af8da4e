"""What measuring has to learn from the pictures. It is worked out once, and the project keeps it."""

from collections.abc import Generator

from tracker.measurement.camera.path import follow_camera
from tracker.measurement.lens import lens_of
from tracker.measurement.steadying import marked_frames, needs_camera_path, reference_frame
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.video.source import Video


def span_to_survey(project: Project) -> Span:
    tracked = project.tracked_frames().tolist()
    ends = [*project.frame_range, *marked_frames(project), reference_frame(project)]
    ends += tracked[:1] + tracked[-1:]
    return Span(min(ends), max(ends))


def is_due(project: Project) -> bool:
    """Whether the project's measurements may change once it is surveyed."""
    return lacks_camera_path(project)


def survey(video: Video, project: Project) -> Generator[None, None, None]:
    """It yields at most once for each frame of `span_to_survey`."""
    if lacks_camera_path(project):
        yield from survey_camera(video, project)
    project.is_measured_as_stored = False


def survey_camera(video: Video, project: Project) -> Generator[None, None, None]:
    """The part of a survey that needs no results. It changes the project only at its end."""
    span = span_to_survey(project)
    frames = video.frames(range(span.first, span.last + 1))
    project.camera_path = yield from follow_camera(frames, lens_of(project))


def notes(project: Project) -> list[str]:
    """What the user should know of how the times were come by, as sentences."""
    return []


def adopt_survey(project: Project, surveyed: Project) -> None:
    """Take what a survey found on a copy of the project."""
    project.camera_path = surveyed.camera_path
    project.is_measured_as_stored = surveyed.is_measured_as_stored


def lacks_camera_path(project: Project) -> bool:
    if not needs_camera_path(project):
        return False
    path = project.camera_path
    is_current = path and path.curvature == lens_of(project).curvature
    return not (path and is_current and path.covers(*span_to_survey(project)))
