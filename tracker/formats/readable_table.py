"""The table for a person: the chosen quantities, with their units, one target after another."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tracker.formats.tables import measured_cell
from tracker.measurement.quantities import CHOICES, TIME_TITLE, chosen_quantities, readings
from tracker.measurement.series import Series
from tracker.project.project import Project
from tracker.project.staleness import MARK, Staleness
from tracker.project.timing import real_times
from tracker.project.trajectory import STATUSES
from tracker.project.untracked import with_keyframes
from tracker.tracking.registry import tracker_entry


def readable_table(project: Project) -> tuple[list[str], Iterator[list[Any]]]:
    """Its header and its rows. Trackers are named if there are several. A missing value is None."""
    project = with_keyframes(project)
    keys = chosen_quantities(project)
    names = ["Target", "Tracker"] if len(project.tracker_names()) > 1 else ["Target"]
    staleness = Staleness(project)

    def rows() -> Iterator[list[Any]]:
        for track in project.tracks():
            target, tracker, trajectory = track
            named = [target.name, tracker_entry(tracker).label][: len(names)]
            measured = readings(Series(project, trajectory, target=target), keys)
            figures = np.column_stack([real_times(project, trajectory.frames), *measured.values()])
            about = trajectory.frames.tolist(), trajectory.held["status"], staleness.mask(track)
            for own, frame, place, is_stale in zip(figures, *about, strict=True):
                status = f"{STATUSES[place]}, {MARK}" if is_stale else str(STATUSES[place])
                yield [*named, *map(measured_cell, own.tolist()), frame, status]

    titles = [CHOICES[key].title(project) for key in keys]
    return [*names, TIME_TITLE, *titles, "Frame", "Status"], rows()
