"""`swarmtrack track` and `export`."""

from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tracker.base.errors import InputError
from tracker.base.text import parse_numbers
from tracker.cli import options
from tracker.cli.keyframes import Keyframes, add_keyframes
from tracker.cli.measuring import MarkedFrame, MeasuringFlags
from tracker.cli.output_flags import OutputFlags, given
from tracker.tracking.fallback import require_models

if TYPE_CHECKING:
    from tracker.tracking.outlines import Outline
    from tracker.video.source import Video

_FRAMES = "Frames"


def track(
    video: options.Video,
    box: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y,W,H", help="A target, in pixels from 0. Repeat for several."),
    ] = None,
    point: Annotated[
        list[str] | None,
        typer.Option(metavar="X,Y", help="In place of a box: the object under that pixel."),
    ] = None,
    name: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="A name for each --box, in order.")
    ] = None,
    keyframe: Keyframes = None,
    label: Annotated[
        list[str] | None,
        typer.Option(metavar="CLASS", help="A class for CVAT: one for all, or one for each --box."),
    ] = None,
    template: Annotated[
        Path | None, typer.Option(metavar="IMAGE", help="A picture of the target, to search for.")
    ] = None,
    frame: Annotated[
        int | None,
        typer.Option(metavar="K", help="The frame of the boxes, from 0.", rich_help_panel=_FRAMES),
    ] = None,
    both_ways: options.BothWays = False,
    backwards: Annotated[
        bool, typer.Option("--backwards", help="Track towards the start.", rich_help_panel=_FRAMES)
    ] = False,
    frame_range: options.Range = None,
    step: options.Step = 1,
    tracker: options.Trackers = None,
    preset: options.Preset = None,
    particles: options.Particles = None,
    seed: options.Seed = 0,
    assignments: options.Assignments = None,
    *,
    measuring: MeasuringFlags,
    output_flags: OutputFlags,
) -> None:
    """Follow targets through a video, and write their trajectories."""
    from tracker.cli.outputs import Outputs
    from tracker.project import edits, planning, starting
    from tracker.project.files.storage import is_project
    from tracker.project.project import Project
    from tracker.tracking.boxes import Box
    from tracker.video.images import read_image
    from tracker.video.opening import open_video

    if is_project(video):
        raise InputError(f"{video} is a project; track it again with `swarmtrack export --rerun`.")
    count = len(box or []) + len(point or [])
    if bool(count) == bool(template):
        raise InputError(
            "Say what to follow with --box X,Y,W,H or --point X,Y, or else --template IMAGE."
        )
    if template and keyframe:
        raise InputError("--keyframe adds to a --box; give the first box in place of --template.")
    if name and len(name) != (count or 1):
        raise InputError("There must be one --name for each --box; add or remove one.")
    if label and len(label) not in (1, (count or 1)):
        raise InputError("Give one --label for all the targets, or one for each --box.")
    if both_ways and backwards:
        raise InputError("--both-ways and --backwards are alternatives; give only one of them.")
    boxes = [Box(*parse_numbers(text, 4, "--box X,Y,WIDTH,HEIGHT")) for text in box or []]
    points = [parse_numbers(text, 2, "--point X,Y") for text in point or []]
    setup = options.setup_of(tracker, preset, seed, particles, assignments).changed(
        direction="both" if both_ways else "backwards" if backwards else "forwards",
        step=step,
        range=frame_range and parse_numbers(frame_range, 2, "--range FIRST,LAST"),
    )
    outputs = Outputs(output_flags)

    with open_video(video) as source:
        outputs.check(*source.files, *given(template), *measuring.inputs)
        project = Project.of(source)
        project.setup = setup
        first, last = project.frame_range
        start = frame if frame is not None else last if backwards else first
        edits.require_frames(project, start, first)
        if not first <= start <= last:
            raise InputError(f"Frame {start} is outside --range; choose from {first} to {last}.")
        ids = [edits.add_target(project, name[n] if name else None) for n in range(count or 1)]
        for target_id, target_label in zip(ids, cycle(label or [])):
            edits.change_target(project, target_id, label=target_label)
        measuring.apply(project, start)
        if template:
            starting.set_template(project, ids[0], read_image(template, source.stretch), start)
        else:
            for target_id, each in zip(ids, boxes, strict=False):
                edits.set_keyframe(project, target_id, start, each)
            for target_id, outline in zip(
                ids[len(boxes) :], _outlines(source, start, points), strict=True
            ):
                edits.set_outline(project, target_id, start, outline)
            add_keyframes(project, keyframe or [])
        if output_flags.hides:  # a face is there before its box, too
            project.setup = project.setup.changed(direction="both")
        outputs.produce(project, source, planning.plan_all(project))


def _outlines(video: "Video", frame: int, points: list[list[float]]) -> "list[Outline]":
    """Of the object under each pixel."""
    if not points:
        return []
    from tracker.tracking.segmenting.selecting import Click, Selector

    selector = Selector(video[frame].image)
    return [selector.outline([Click(x // 1 + 0.5, y // 1 + 0.5)]) for x, y in points]


def export(
    project_file: Annotated[Path, typer.Argument(metavar="PROJECT", help="A saved project.")],
    rerun: Annotated[
        bool, typer.Option("--rerun", help="First track again from the keyframes or the template.")
    ] = False,
    video: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where the project's video has moved to.")
    ] = None,
    frame: MarkedFrame = None,
    *,
    measuring: MeasuringFlags,
    output_flags: OutputFlags,
) -> None:
    """Export a saved project, as it is or tracked again."""
    from tracker.cli.outputs import Outputs
    from tracker.cli.surveying import video_of
    from tracker.project.files.storage import load_project
    from tracker.project.planning import plan_all
    from tracker.project.starting import recover_templates

    project = load_project(project_file)
    measuring.apply(project, frame)
    outputs = Outputs(output_flags)
    outputs.check(video or project.video_path, *measuring.inputs, project_file=project_file)
    with video_of(project, output_flags, rerun, video) as source:
        if source and rerun:
            require_models(project.setup.specs())
            recover_templates(project, source)
            if output_flags.hides:
                project.setup = project.setup.changed(direction="both")
        outputs.produce(project, source, plan_all(project) if rerun else [])
