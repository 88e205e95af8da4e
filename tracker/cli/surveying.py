"""Learning from the video what a command's measurements need, and saying what they lack."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tracker.base.errors import InputError
from tracker.cli.console import run_with_progress, warn
from tracker.cli.output_flags import OutputFlags
from tracker.formats.formats import FORMATS, choose_format
from tracker.measurement import survey
from tracker.measurement.changes import what_changed
from tracker.measurement.flattening import flattening
from tracker.measurement.steadying import marked_frames, untold
from tracker.project.files.storage import link_video
from tracker.project.project import Project
from tracker.project.untracked import with_keyframes
from tracker.video.source import Video


def measures(flags: OutputFlags, project: Project) -> bool:
    """Whether anything that the command writes or prints rests on a survey."""
    has_table = flags.table and FORMATS[choose_format(flags.table, flags.table_format)].measures
    figures = flags.figures or flags.measurement_tables or flags.report or flags.arrows
    is_marked = marked_frames(project) and (flags.save or flags.video_out or flags.gif)
    return bool(
        has_table
        or figures
        or is_marked
        or flags.fits
        or project.fits
        or project.zones
        or flags.strobe
    )


@contextmanager
def video_of(
    project: Project, flags: OutputFlags, is_needed: bool, path: Path | None = None
) -> Iterator[Video | None]:
    """A saved project's video, if the command has a use for it. A survey alone can go without."""
    with ExitStack() as stack:
        video = None
        if is_needed or path or flags.need_video:
            video = stack.enter_context(link_video(project, path))
        elif survey.is_due(project) and measures(flags, project):
            try:
                video = stack.enter_context(link_video(project))
            except InputError as error:
                if survey.lacks_camera_path(project) and not project.is_measured_as_stored:
                    raise InputError(
                        f"{error} Without it the camera's motion cannot be told; "
                        "if there was none, give --camera still."
                    ) from error
                taken = "each frame to be a new picture, shot at its timestamp"
                if survey.lacks_camera_path(project):
                    taken = f"the camera to be still, and {taken}"
                warn(f"{error} Until then, these numbers take {taken}.")
        yield video


def follow_camera(project: Project, video: Video) -> None:
    if survey.lacks_camera_path(project):
        run_with_progress(survey.survey_camera(video, project), _length(project), "Steadying")


def finish(project: Project, video: Video, before: Project) -> None:
    """`before` is the project as it was opened."""
    if survey.is_due(project):
        run_with_progress(survey.survey(video, project), _length(project), "Surveying")
    if changes := what_changed(before, project):
        warn(changes)


def warn_about_measurements(project: Project) -> None:
    warn(*map(str, untold(project)), *survey.notes(project))
    if warning := flattening(project, with_keyframes(project).tracks()):
        warn(f"{warning}; give a smaller --smoothing, or --smoothing auto.")


def _length(project: Project) -> int:
    first, last = survey.span_to_survey(project)
    return last - first + 1
