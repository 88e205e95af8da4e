"""Files that hold only every second frame, or every third, and so on."""

from pathlib import Path

import numpy as np

from tracker.project.importing.found import FoundTrack, FoundTracks
from tracker.project.project import Project

_LARGEST_STEP = 10_000  # as in a project's setup


def step_of(tracks: list[FoundTrack]) -> int:
    """The gap between most of a track's neighbouring boxes, over all tracks; 1 if there is none."""
    gaps = [np.diff(sorted(track.boxes)) for track in tracks]
    sizes, counts = np.unique(np.concatenate([[], *gaps]), return_counts=True)
    is_regular = counts.sum() > 1 and 2 * counts.max() > counts.sum()
    step = int(sizes[counts.argmax()]) if is_regular else 1
    return step if step <= _LARGEST_STEP else 1


def must_interpolate(project: Project, step: int) -> bool:
    """A project has one step, and raising it would change what its own results and runs mean."""
    has_work = bool(project.trajectories) or any(target.keyframes for target in project.targets)
    return has_work and step > project.setup.step


def step_warnings(found: FoundTracks, project: Project, path: Path) -> list[str]:
    """What the user must be told of a step that is larger than the project's."""
    if found.step <= project.setup.step:
        return []
    outcome = f"the project's frame step is now {found.step}"
    if must_interpolate(project, found.step):
        outcome = "those between are interpolated, since the project has a smaller frame step"
    return [f"{path.name} has boxes {found.step} frames apart; {outcome}."]
