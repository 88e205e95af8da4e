"""How each tracker of a project did over the whole run."""

from typing import NamedTuple

import numpy as np

from tracker.evaluation.scores import Score, score
from tracker.project.project import Project, Track
from tracker.project.trajectory import STATUSES, with_status
from tracker.tracking.estimate import Status


class RunSummary(NamedTuple):
    """One tracker on one target."""

    track: Track
    frames: dict[Status, int]  # how many have each status
    seconds: float  # spent in the tracker
    ms_per_frame: float | None  # None if no frame was timed
    score: Score | None  # None without ground truth on its frames


def summarise_run(project: Project, target_id: int | None = None) -> list[RunSummary]:
    """A summary for each track of one target, or of all. Only frames with a result are scored."""
    summaries = []
    for track in project.tracks(target_id):
        rows = track.trajectory.held
        timings_ms = rows["ms"][~np.isnan(rows["ms"])]
        summaries.append(
            RunSummary(
                track=track,
                frames={status: int(with_status(rows, status).sum()) for status in Status},
                seconds=float(timings_ms.sum()) / 1000,
                ms_per_frame=float(timings_ms.mean()) if len(timings_ms) else None,
                score=_score(project, track),
            )
        )
    return summaries


def _score(project: Project, track: Track) -> Score | None:
    if project.truth is None or track.target.id != project.targets[0].id:
        return None
    frames = track.trajectory.frames
    truth = project.truth[frames]
    if np.isnan(truth).all():
        return None
    rows = track.trajectory.held
    statuses = [STATUSES[code] for code in rows["status"].tolist()]
    return score(rows["box"], truth, statuses)
