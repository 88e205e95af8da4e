"""`swarmtrack faces`."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tracker.base.errors import InputError
from tracker.base.text import parse_numbers
from tracker.cli import options
from tracker.cli.console import run_with_progress
from tracker.cli.measuring import MeasuringFlags
from tracker.cli.output_flags import OutputFlags

if TYPE_CHECKING:
    from tracker.cli.outputs import Outputs
    from tracker.project.project import Project


def faces(
    source: Annotated[
        Path, typer.Argument(metavar="VIDEO|PROJECT", help="The video, or a project to add to.")
    ],
    frame_range: options.Range = None,
    preset: options.NamedPreset = "fast",
    seed: options.Seed = 0,
    *,
    measuring: MeasuringFlags,
    output_flags: OutputFlags,
) -> None:
    """Find every face and follow it, as the targets "face 1", "face 2" and so on."""
    from tracker.cli.hiding import choose_finder
    from tracker.cli.merging import merge
    from tracker.cli.outputs import Outputs
    from tracker.project.edits import require_frames
    from tracker.project.files.storage import is_project, link_video, load_project
    from tracker.project.planning import plan_all
    from tracker.project.project import Project
    from tracker.redaction.scanning import FaceScan
    from tracker.tracking.registry import PRESETS
    from tracker.video.opening import open_video

    setup = options.setup_of(None, preset, seed, None, None).changed(direction="both")
    outputs = Outputs(replace(output_flags, merge=None))  # that is done here, before any planning
    project = load_project(source) if is_project(source) else None
    with link_video(project) if project else open_video(source) as video:
        outputs.check(*video.files, *measuring.inputs, project_file=source if project else None)
        project = project or replace(Project.of(video), setup=setup)
        if frame_range:
            ends = parse_numbers(frame_range, 2, "--range FIRST,LAST")
            project.setup = project.setup.changed(range=ends)
        require_frames(project, project.frame_range[0])
        is_outlined = PRESETS[preset].gives_outlines
        _rehearse(project.copy(), measuring, output_flags, outputs, is_outlined)
        scan = FaceScan(video, project, choose_finder(output_flags, output_flags.hides), preset)
        with outputs.tracking(project):
            try:
                run_with_progress(scan.steps(), scan.step_count, "Following the faces")
            finally:
                scan.add_to(project)
        if not (project.targets or (output_flags.blur_out and project.found_faces.has_any)):
            raise InputError(f"No face was found in {source}; box any with `swarmtrack track`.")
        _print_targets(project)
        with outputs.keeping(project):
            measuring.apply(project)
            merge(output_flags, project)
            # The finder gives no outlines, so for those the tracker must see every frame.
            legs = plan_all(project) if is_outlined and project.targets else []
            outputs.produce(project, video, legs)


def _print_targets(project: "Project") -> None:
    from tracker.project.merging import appearances

    for target in (each for each in project.targets if each.keyframes):
        frame, box = min(target.keyframes.items())
        x, y = box.center
        spans = ", ".join(map(str, appearances(project, target.id)))
        print(f"{target.name}: {spans}; at {x:.0f}, {y:.0f} on frame {frame}")


def _rehearse(
    project: "Project",
    measuring: MeasuringFlags,
    flags: OutputFlags,
    outputs: "Outputs",
    is_tracked: bool,
) -> None:
    """Refuse a mistaken flag before the scan, by trying them all on as many faces as they name."""
    from tracker.cli.merging import merge
    from tracker.project.edits import set_keyframe
    from tracker.project.planning import plan_all
    from tracker.redaction.people import add_face
    from tracker.tracking.boxes import Box

    names = [*(flags.keep or []), *(flags.crop_target or []), *(flags.merge or [])]
    names += [*(measuring.distances or []), *(measuring.angles or [])]
    numbers = map(int, re.findall(r"\b[0-9]{1,4}\b", " ".join(names)))
    for _ in range(max(numbers, default=0) or 1):
        last_id = add_face(project)
    whole_frame = Box(0, 0, project.video.width, project.video.height)
    set_keyframe(project, last_id, project.frame_range[0], whole_frame)
    measuring.apply(project)
    merge(flags, project)
    outputs.check_against(project, plan_all(project) if is_tracked else [])
