"""`swarmtrack info`."""

import json
from typing import Annotated

import typer

from tracker.cli import options
from tracker.cli.console import run_with_progress, warn


def info(
    video: options.Video,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    cuts: Annotated[
        bool, typer.Option("--cuts", help="Read every frame, and list the first of each new shot.")
    ] = False,
) -> None:
    """Show a video's frame count, size, rate and length, and any capture rate that it states."""
    from tracker.project.cuts import find_all_cuts
    from tracker.project.project import Project
    from tracker.video.opening import open_video

    with open_video(video) as source:
        facts: dict[str, object] = {
            "frames": len(source),
            "width": source.width,
            "height": source.height,
            "fps": round(source.fps, 6),
            "last_time_s": round(float(source.times_s[-1]), 6),
            "pixel_aspect": round(source.pixel_aspect, 6),
        }
        if source.tagged_rate:
            facts["capture_rate"] = source.tagged_rate
        if cuts:
            project = Project.of(source)
            run_with_progress(find_all_cuts(source, project), len(source), "Finding cuts")
            facts["cuts"] = project.cuts
        warn(*source.warnings)
    print(json.dumps(facts) if as_json else "\n".join(f"{k:<13}{v}" for k, v in facts.items()))
