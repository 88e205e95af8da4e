"""A project's cuts. A cut is given as the first frame of a new shot."""

from collections.abc import Generator, Iterable
from typing import TYPE_CHECKING

from tracker.base.errors import InputError
from tracker.project.edits import apply_marks, require_frames
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.video.source import Frame

if TYPE_CHECKING:
    from tracker.video.cuts import Transition


def scan_for_cuts(frames: Iterable[Frame]) -> Generator["Transition | None", None, None]:
    """For each of these consecutive frames, the transition that it ends, if any."""
    from tracker.video.cuts import Change, CutDetector  # so that reading a project stays quick

    detector = None
    for frame in frames:
        change = detector.change_to(frame.image) if detector else Change()
        yield change.transition(frame.index - 1, frame.index)
        detector = detector or CutDetector(frame.image)


def note_transition(project: Project, transition: "Transition | None") -> None:
    """One that a run or a scan has come upon. It is a fact of the video, so no undo takes it back."""
    if transition is None or project.has_all_cuts:
        return
    first, last = transition.start, transition.end - 1
    if first > last:
        project.found_cuts = tuple(sorted({*project.found_cuts, first}))
        return
    # A dissolve is told on several frames, each time with a little more of it.
    apart = [each for each in project.dissolves if each.last < first or last < each.first]
    ends = [first, last, *(end for each in project.dissolves if each not in apart for end in each)]
    project.dissolves = tuple(sorted([*apart, Span(min(ends), max(ends))]))


def find_all_cuts(frames: Iterable[Frame], project: Project) -> Generator[None, None, None]:
    """Given all the video's frames, it yields once for each."""
    for transition in scan_for_cuts(frames):
        note_transition(project, transition)
        yield
    project.has_all_cuts = True


def toggle_cut(project: Project, frame: int) -> None:
    """The edit that adds a cut just before this frame, or removes the one that is there."""
    require_frames(project, frame)
    if frame == 0:
        raise InputError("A cut lies before a frame; go to the first frame of the new shot.")
    project.edited_cuts = project.edited_cuts | {frame: frame not in project.cuts}
    apply_marks(project)
