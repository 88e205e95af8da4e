"""Which part of each frame hides a target, and the stretches on which that cannot be known.

The cover errs on the safe side. The less that is known about a frame, the more is covered:

- On a frame with a sure box, that box with a margin.
- On a frame that a step skipped between two sure boxes, both and all between them.
- On an uncertain or a lost frame, also the nearest boxes and the nearest sure boxes on each side,
  with twice the margin. Likewise beside a correction that has not been tracked again.
- On a frame that was never tracked likewise, but only the boxes within a second of it.
- On a frame that the user marked absent, nothing.

Wherever the margin is doubled, the cover is only a guess. That is a gap.
"""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.project.parts import Target
from tracker.project.project import Project, Track
from tracker.project.spans import Span, spans_of
from tracker.project.trajectory import UNTRACKED, Trajectory, with_status
from tracker.project.untracked import with_keyframes
from tracker.tracking.estimate import Status

DEFAULT_MARGIN = 0.5  # on each side, as a share of the box's size
_WIDEST_MARGIN = 10
_REACH_S = 1.0

Reason = Literal["lost", "not tracked", "uncertain", "not tracked again since a correction"]


class Gap(NamedTuple):
    """A stretch on which a target may be seen in the blurred video. As text it is a sentence."""

    target: Target
    span: Span
    reason: Reason
    times_s: tuple[float, float]  # of its first and last frame, in the blurred video

    def __str__(self) -> str:
        start_s, end_s = self.times_s
        when = f"{start_s:.2f} s" if start_s == end_s else f"{start_s:.2f} to {end_s:.2f} s"
        return f"{self.target.name} may be visible on {self.span} ({when}): it is {self.reason}."


def check_margin(margin: float) -> None:
    if not 0 <= margin <= _WIDEST_MARGIN:
        raise InputError(
            f"The margin is a share of the box's size; give one from 0 to {_WIDEST_MARGIN}."
        )


def covers(project: Project, margin: float = DEFAULT_MARGIN) -> Iterator[Array]:
    """For each track, its cover's left, top, right and bottom: (frames, 4), NaN where none."""
    check_margin(margin)
    project = with_keyframes(project)
    # Until the user has chosen among the trackers, any of them may be the one that is right.
    tracks = project.main_tracks() if project.chosen_tracker else project.tracks()
    return (_cover(project, track, margin) for track in tracks)


def uncovered(project: Project) -> list[Gap]:
    """Every stretch of the project's range on which a target may be seen, in frame order.

    It goes by the main tracker. Another may be sure only because it cannot tell when it is wrong.
    """
    project = with_keyframes(project)
    first, last = project.frame_range
    times_s = project.times_s - project.times_s[first]
    main_tracks = {track.target.id: track for track in project.main_tracks()}
    gaps = []
    for target in project.targets:
        track = main_tracks.get(target.id) or Track(target, "", Trajectory(project.frame_count))
        exposed = ~absent_frames(project, target) & ~_sure_throughout(project, track)
        exposed[:first] = False
        exposed[last + 1 :] = False
        lost = _near(project, track, track.trajectory.has_status(Status.LOST))
        uncertain = _near(project, track, track.trajectory.has_status(Status.UNCERTAIN)) & ~lost
        unmended = _near(project, track, track.trajectory.rows["unmended"]) & ~lost & ~uncertain
        reasons: dict[Reason, Array] = {
            "lost": lost,
            "uncertain": uncertain,
            "not tracked again since a correction": unmended,
            "not tracked": ~(lost | uncertain | unmended),
        }
        for reason, mask in reasons.items():
            for span in spans_of(exposed & mask):
                when = float(times_s[span.first]), float(times_s[span.last])
                gaps.append(Gap(target, span, reason, when))
    return sorted(gaps, key=lambda gap: gap.span)


class _Neighbours(NamedTuple):
    """For each frame, the nearest marked frame on each side, itself included; −1 if there is none."""

    before: Array
    after: Array

    @classmethod
    def among(cls, marked: Array) -> "_Neighbours":
        frames = np.arange(len(marked))
        before = np.maximum.accumulate(np.where(marked, frames, -1))
        after = np.minimum.accumulate(np.where(marked, frames, len(marked))[::-1])[::-1]
        return cls(before, np.where(after == len(marked), -1, after))

    def are_within(self, step: int) -> Array:
        return (self.before >= 0) & (self.after >= 0) & (self.after - self.before <= step)


def _sure(track: Track) -> Array:
    rows = track.trajectory.rows
    return with_status(rows, Status.TRACKED, Status.MANUAL) & ~rows["unmended"]


def _results_around(track: Track) -> _Neighbours:
    return _Neighbours.among(track.trajectory.rows["status"] != UNTRACKED)


def _sure_throughout(project: Project, track: Track) -> Array:
    """The frames that have a sure box, or that a step skipped between two."""
    results = _results_around(track)
    sure = _sure(track)
    return results.are_within(project.setup.step) & sure[results.before] & sure[results.after]


def _near(project: Project, track: Track, marked: Array) -> Array:
    """The marked frames, and those that a step skipped beside one."""
    results = _results_around(track)
    has_it = marked & ~absent_frames(project, track.target)
    return results.are_within(project.setup.step) & (has_it[results.before] | has_it[results.after])


def absent_frames(project: Project, target: Target) -> Array:
    """A mask (frames,) of those on which the user has marked the target absent."""
    absent = np.zeros(project.frame_count, bool)
    for stretch in target.stretches:
        if stretch.kind == "absent":
            absent[stretch.first : stretch.last + 1] = True
    return absent


def _cover(project: Project, track: Track, margin: float) -> Array:
    corners, sizes = np.hsplit(track.trajectory.boxes, 2)
    sure = _sure(track)
    margins = np.where(_sure_throughout(project, track), margin, 2 * margin)[:, None]
    was_followed = _results_around(track).are_within(project.setup.step)
    low = np.full_like(corners, np.nan)
    high = np.full_like(corners, np.nan)
    # On a frame with a sure box, all four of these are the frame itself.
    for nearest in (*_Neighbours.among(sure), *_Neighbours.among(~np.isnan(corners[:, 0]))):
        is_recent = np.abs(project.times_s[nearest] - project.times_s) <= _REACH_S
        counts = ((nearest >= 0) & (was_followed | is_recent))[:, None]
        np.fmin(low, corners[nearest] - margins * sizes[nearest], out=low, where=counts)
        np.fmax(high, corners[nearest] + (1 + margins) * sizes[nearest], out=high, where=counts)
    cover = np.hstack([low, high])
    cover[absent_frames(project, track.target)] = np.nan
    return cover
