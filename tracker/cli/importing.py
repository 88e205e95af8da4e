"""`swarmtrack import`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from tracker.cli.console import warn
from tracker.cli.measuring import MarkedFrame, MeasuringFlags
from tracker.cli.output_flags import OutputFlags


def import_(
    source: Annotated[
        Path, typer.Argument(metavar="VIDEO|PROJECT", help="The video, or a project to add to.")
    ],
    tracks: Annotated[
        Path, typer.Argument(metavar="TRACKS", help="CVAT for video 1.1, or MOTChallenge.")
    ],
    frame: MarkedFrame = None,
    *,
    measuring: MeasuringFlags,
    output_flags: OutputFlags,
) -> None:
    """Read tracks from a CVAT or MOT file, to save as a project, measure or export."""
    from tracker.cli.outputs import Outputs
    from tracker.cli.surveying import video_of
    from tracker.project.files.storage import is_project, load_project
    from tracker.project.importing.tracks import add_tracks, read_tracks
    from tracker.project.project import Project
    from tracker.video.opening import open_video

    outputs = Outputs(output_flags)
    inputs = [tracks, *measuring.inputs]
    with ExitStack() as stack:
        video = None
        if is_project(source):
            project = load_project(source)
            outputs.check(project.video_path, *inputs, project_file=source)
        else:
            video = stack.enter_context(open_video(source))
            outputs.check(*video.files, *inputs)
            project = Project.of(video)
        found = read_tracks(tracks, project)
        warn(*found.warnings)
        add_tracks(project, found)
        measuring.apply(project, frame)
        if video is None:
            video = stack.enter_context(video_of(project, output_flags, is_needed=False))
        outputs.produce(project, video, [])
