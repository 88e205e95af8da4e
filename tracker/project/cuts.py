"""A project's cuts. A cut is given as the first frame of a new shot."""

from collections.abc import Generator

from tracker.base.errors import InputError
from tracker.project.edits import apply_marks, require_frames
from tracker.project.project import Project
from tracker.video.source import Video


def scan_for_cuts(video: Video) -> Generator[int | None, None, None]:
    """For each frame: its number if it starts a new shot, or else None."""
    from tracker.video.cuts import CutDetector  # here, so that reading a project stays quick

    detector = None
    for frame in video:
        yield frame.index if detector and detector.is_cut(frame.image) else None
        detector = detector or CutDetector(frame.image)


def note_cut(project: Project, frame: int | None) -> None:
    """One that a run or a scan has come upon. It is a fact of the video, so no undo takes it back."""
    if frame is not None and not project.has_all_cuts:
        project.found_cuts = tuple(sorted({*project.found_cuts, frame}))


def toggle_cut(project: Project, frame: int) -> None:
    """The edit that adds a cut just before this frame, or removes the one that is there."""
    require_frames(project, frame)
    if frame == 0:
        raise InputError("A cut lies before a frame; go to the first frame of the new shot.")
    project.edited_cuts = project.edited_cuts | {frame: frame not in project.cuts}
    apply_marks(project)
