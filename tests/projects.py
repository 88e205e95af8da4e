"""Projects with made-up results."""

from pathlib import Path

import numpy as np

from tracker import Estimate, Status
from tracker.project import edits
from tracker.project.packed_outlines import packed
from tracker.project.parts import VideoFacts
from tracker.project.project import Project
from tracker.project.trajectory import STATUSES, Trajectory, has_box, row_of
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline


def made_up(boxes, name="ball", times=None, pixel_aspect=1.0):
    """One target. A box of None is lost, and one of ... is untracked."""
    times = np.arange(len(boxes)) / 10 if times is None else times
    facts = VideoFacts(width=640, height=480, pixel_aspect=pixel_aspect)
    project = Project(Path("clip.mp4").absolute(), facts, times)
    add_track(project, name, boxes)
    return project


def add_track(project, name, boxes):
    trajectory = project.trajectories[edits.add_target(project, name), "pf-de"] = Trajectory(
        len(boxes)
    )
    for frame, box in enumerate(boxes):
        if box is not ...:
            found = (
                Estimate(Box(*box), 0.75, Status.TRACKED)
                if box
                else Estimate(None, 0.1, Status.LOST)
            )
            trajectory.put_row(frame, row_of(found))


def overwrite(trajectory, frames, **fields):
    """Give these frames' rows other values."""
    rows = trajectory.rows_at(np.array(frames))
    for name, value in fields.items():
        rows[name] = STATUSES.index(value) if name == "status" else value
    trajectory.put(frames, rows)


def state_of(project):
    rows = {key: _rows_of(project, each) for key, each in project.trajectories.items()}
    truth = None if project.truth is None else np.nan_to_num(project.truth, nan=-1).tolist()
    measures = project.chosen_tracker, project.zones, project.gauges, project.fits
    return project.targets, project.setup, project.calibration, rows, truth, measures


def _rows_of(project, trajectory):
    """With the origins themselves, since saving renumbers them."""
    rows = trajectory.rows.copy()
    origins = [project.origins[place] for place in rows["origin"].tolist() if place >= 0]
    rows["origin"] = rows["origin"].clip(max=0)
    return rows.tobytes(), origins


def outline_all(project):
    """Give every box the diamond that joins the middles of its sides."""
    diamond = np.array([[5, 0], [0, 5], [5, 10], [10, 5]], float)
    project.outlines.append(packed(Outline((diamond,), (10, 10)), Box(0, 0, 10, 10)))
    for trajectory in project.trajectories.values():
        boxed = trajectory.frames[has_box(trajectory.held)]
        overwrite(trajectory, boxed, outline=len(project.outlines) - 1)
