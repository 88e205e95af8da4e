"""The stretches on which a target's cover is only a guess, or is missing."""

from typing import Literal, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.parts import Target
from tracker.project.project import Project
from tracker.project.spans import Span, spans_of
from tracker.project.trajectory import Trajectory, is_sure, with_status
from tracker.project.untracked import with_keyframes
from tracker.redaction.target_covers import results_around
from tracker.tracking.estimate import Status

Reason = Literal["lost", "not tracked", "uncertain", "not tracked again since a correction"]


class Gap(NamedTuple):
    """A stretch on which a target may be seen in the covered video. As text it is a sentence."""

    target: Target
    span: Span
    reason: Reason
    when: str

    def __str__(self) -> str:
        return (
            f"{self.target.name} may be visible on {self.span} ({self.when}): it is {self.reason}."
        )


def uncovered(project: Project) -> list[Gap]:
    """Every stretch of the project's range on which a target may be seen, in frame order.

    It goes by the main tracker. Another may be sure only because it cannot tell when it is wrong.
    """
    project = with_keyframes(project)
    first, last = project.frame_range
    trajectories = {track.target.id: track.trajectory for track in project.main_tracks()}
    gaps = []
    for target in project.targets:
        frames = np.arange(first, last + 1)
        frames = frames[:0] if target.kept else frames[~target.is_absent(frames)]
        trajectory = trajectories.get(target.id) or Trajectory(project.frame_count)
        for reason, mask in _reasons(project, trajectory, frames).items():
            exposed = np.zeros(project.frame_count, bool)
            exposed[frames[mask]] = True
            gaps += [Gap(target, span, reason, when(project, span)) for span in spans_of(exposed)]
    return sorted(gaps, key=lambda gap: gap.span)


def when(project: Project, span: Span, written: Array | None = None) -> str:
    """Its times in a video of the `written` frames, or else in one that starts with the range."""
    times_s, ends = project.times_s, list(span)
    if written is None:
        start_s, end_s = times_s[ends] - times_s[project.frame_range[0]]
    else:
        durations_s = times_s[written[:-1] + 1] - times_s[written[:-1]]
        start_s, end_s = np.r_[0, durations_s.cumsum()][written.searchsorted(ends)]
    return f"{start_s:.2f} s" if start_s == end_s else f"{start_s:.2f} to {end_s:.2f} s"


def _reasons(project: Project, trajectory: Trajectory, frames: Array) -> dict[Reason, Array]:
    """Masks of the frames. One that a step skipped shares the reason of a result beside it."""
    rows, was_followed = results_around(project, trajectory, frames)
    marks: dict[Reason, Array] = {
        "lost": with_status(rows, Status.LOST),
        "uncertain": with_status(rows, Status.UNCERTAIN),
        "not tracked again since a correction": rows["unmended"],
    }
    unexplained = ~(was_followed & is_sure(rows).all(axis=0))
    reasons = {}
    for reason, marked in marks.items():
        reasons[reason] = unexplained & was_followed & marked.any(axis=0)
        unexplained &= ~reasons[reason]
    return reasons | {"not tracked": unexplained}
