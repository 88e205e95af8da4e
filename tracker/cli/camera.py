"""`swarmtrack camera`."""

import sys
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from tracker.base.errors import InputError
from tracker.base.files import check_writable
from tracker.base.text import parse_numbers
from tracker.cli import options
from tracker.cli.console import warn
from tracker.cli.output_flags import OutputFlags
from tracker.tracking.registry import CAMERA_PRESET


def camera(
    box: Annotated[str, typer.Option(metavar="X,Y,W,H", help="The target on the first frame.")],
    out: options.Out = None,
    device: Annotated[
        int, typer.Option(metavar="N", min=0, max=99, help="The camera's number.")
    ] = 0,
    seconds: Annotated[
        float | None, typer.Option(metavar="T", min=0, help="Stop after this long, not at Ctrl-C.")
    ] = None,
    record: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the video, MP4.")
    ] = None,
    tracker: options.Trackers = None,
    preset: options.NamedPreset = CAMERA_PRESET,
    particles: options.Particles = None,
    seed: options.Seed = 0,
    assignments: options.Assignments = None,
    table_format: options.Format = None,
    save: options.Save = None,
) -> None:
    """Track live from a camera, dropping frames rather than lagging."""
    from tracker.cli.outputs import Outputs
    from tracker.project.live import LiveRun
    from tracker.project.running import failures_in
    from tracker.tracking.boxes import Box

    outputs = Outputs(OutputFlags(table=out, table_format=table_format, save=save))
    outputs.check(*filter(None, [record]))
    if record:
        check_writable(record)
    elif save:
        raise InputError("A project needs its video; add --record FILE.")
    run = LiveRun(device, options.setup_of(tracker, preset, seed, particles, assignments), record)
    run.aim(Box(*parse_numbers(box, 4, "--box X,Y,WIDTH,HEIGHT")))
    with closing(run.frames()) as results, suppress(KeyboardInterrupt):
        for result in results:
            if result.frame.index == 0:
                print("Tracking; Ctrl-C stops.", file=sys.stderr)
            warn(*failures_in(result))
            if seconds is not None and result.frame.time_s >= seconds:
                break
    if run.interruption:
        warn(run.interruption)
    if run.project:
        with outputs.keeping(run.project):
            outputs.produce(run.project, None, [])
