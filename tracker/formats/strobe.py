"""A strobe picture: the targets at equal steps of time, on one steady background."""

from collections.abc import Generator
from pathlib import Path

from tracker.project.project import Project
from tracker.video.source import Video


def export_strobe(
    video: Video, project: Project, path: Path, every: int | None = None
) -> Generator[None, None, None]:
    """`every` is in frames; None spaces the images just apart. It yields at most once a frame."""
    yield
