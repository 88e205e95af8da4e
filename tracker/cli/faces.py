"""`swarmtrack faces`."""

from tracker.base.errors import InputError
from tracker.base.text import parse_numbers
from tracker.cli import options
from tracker.cli.console import run_with_progress
from tracker.cli.measuring import MeasuringFlags
from tracker.cli.output_flags import OutputFlags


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
    from tracker.project.hiding.scanning import FaceScan
    from tracker.project.project import Project
    from tracker.project.spans import Span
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
        scan = FaceScan(source, project, videos.best_finder(), preset)
        run_with_progress(scan.steps(), 2 * len(scan.frames), "Following the faces")
        if not project.targets:
            raise InputError(f"No face was found in {video}; box any with `swarmtrack track`.")
        for target in project.targets:
            frame, box = min(target.keyframes.items())
            x, y = box.center
            lifetime = Span(*target.lifetime or project.frame_range)
            print(f"{target.name}: {lifetime}; at {x:.0f}, {y:.0f} on frame {frame}")
        measuring.apply(project)
        outputs.produce(project, source, [], scan.faces)
