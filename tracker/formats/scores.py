"""Each track against the ground truth, for the report and the workbook."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.project.project import Project, Track
from tracker.project.repeats.standings import kept
from tracker.project.staleness import MARK, Staleness
from tracker.project.success import Errors
from tracker.project.timing import real_times

SCORE_COLUMNS = ("target", "tracker", "frames", "auc", "mean_error_px", "out_of_date")
ERROR_COLUMNS = ("frame", "real_time_s", "target", "tracker", "iou", "error_px", "out_of_date")


class Scored(NamedTuple):
    """A track, and its errors on each of its frames."""

    track: Track
    errors: Errors


def scored_tracks(project: Project, truth: Array | None) -> list[Scored]:
    """The first target's, if they have a result on any frame with a true box."""
    if truth is None or not project.targets:
        return []
    scored = [
        Scored(track, Errors.of(track.trajectory.held["box"], truth[track.trajectory.frames]))
        for track in project.tracks(project.targets[0].id)
    ]
    return [each for each in scored if each.errors.visible.any()]


def score_rows(project: Project) -> Iterator[list[Any]]:
    """Under SCORE_COLUMNS."""
    staleness = Staleness(project)
    for track, errors in scored_tracks(project, project.truth):
        distances_px = errors.distance_px[~np.isnan(errors.distance_px)]
        mean_px = float(distances_px.mean()) if len(distances_px) else None
        figures = [int(errors.visible.sum()), kept(errors.auc), kept(mean_px)]
        mark = MARK if staleness.mask(track).any() else None
        yield [track.target.name, track.tracker, *figures, mark]


def error_rows(project: Project) -> Iterator[list[Any]]:
    """Under ERROR_COLUMNS, for the frames that have a true box."""
    staleness = Staleness(project)
    for track, errors in scored_tracks(project, project.truth):
        frames = track.trajectory.frames
        columns = (frames, real_times(project, frames), *errors, staleness.mask(track))
        scored = (column[errors.visible].tolist() for column in columns)
        for frame, time_s, overlap, distance_px, is_stale in zip(*scored, strict=True):
            about = [frame, round(time_s, 6), track.target.name, track.tracker]
            yield [*about, kept(overlap), kept(distance_px), MARK if is_stale else None]
