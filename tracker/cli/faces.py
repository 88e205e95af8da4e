"""`swarmtrack faces`."""

import re
from typing import TYPE_CHECKING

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
    video: options.Video,
    frame_range: options.Range = None,
    preset: options.NamedPreset = "fast",
    seed: options.Seed = 0,
    *,
    measuring: MeasuringFlags,
    output_flags: OutputFlags,
) -> None:
    """Find every face and follow it, as the targets "face 1", "face 2" and so on."""
    from tracker.cli import videos
    from tracker.cli.outputs import Outputs
    from tracker.project.edits import require_frames
    from tracker.project.project import Project
    from tracker.project.spans import Span
    from tracker.redaction.scanning import FaceScan
    from tracker.video.opening import open_video

    setup = options.setup_of(None, preset, seed, None, None).changed(
        direction="both",
        range=frame_range and parse_numbers(frame_range, 2, "--range FIRST,LAST"),
    )
    outputs = Outputs(output_flags)
    with open_video(video) as source:
        outputs.check(*source.files, *measuring.inputs)
        project = Project.of(source)
        project.setup = setup
        require_frames(project, project.frame_range[0])
        _rehearse(project.copy(), measuring, output_flags, outputs)
        scan = FaceScan(source, project, videos.best_finder(), preset)
        with outputs.tracking(project):
            run_with_progress(scan.steps(), 2 * len(scan.frames), "Following the faces")
        if not project.targets:
            raise InputError(f"No face was found in {video}; box any with `swarmtrack track`.")
        for target in project.targets:
            frame, box = min(target.keyframes.items())
            x, y = box.center
            lifetime = Span(*target.lifetime or project.frame_range)
            print(f"{target.name}: {lifetime}; at {x:.0f}, {y:.0f} on frame {frame}")
        with outputs.keeping(project):
            measuring.apply(project)
            outputs.produce(project, source, [], scan.faces)


def _rehearse(
    project: "Project", measuring: MeasuringFlags, flags: OutputFlags, outputs: "Outputs"
) -> None:
    """Refuse a mistaken flag before the scan, by trying them all on as many faces as they name."""
    from tracker.redaction.scanning import add_face

    names = [*(flags.keep or []), flags.crop_target or ""]
    names += [*(measuring.distances or []), *(measuring.angles or [])]
    numbers = map(int, re.findall(r"\b[0-9]{1,4}\b", " ".join(names)))
    for _ in range(max(numbers, default=0) or 1):
        add_face(project)
    measuring.apply(project)
    outputs.check_against(project, [])
