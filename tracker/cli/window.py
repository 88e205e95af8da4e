"""`swarmtrack gui`."""

from pathlib import Path
from typing import Annotated

import typer

from tracker.base.errors import InputError


def gui(
    video: Annotated[
        Path | None, typer.Argument(help="A video, a folder of images or a project.")
    ] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Open a built-in clip, with the chapter's four trackers.")
    ] = False,
) -> None:
    """Open the window."""
    from tracker.gui.platform import check_display

    if video is not None and not video.exists():
        raise InputError(f"There is no file at {video}; check the path.")
    check_display()

    from tracker.gui.application import run_window

    raise typer.Exit(run_window(video, demo))
