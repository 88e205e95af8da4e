"""Bringing targets that were boxed, but never tracked, into measurements and exports."""

from dataclasses import replace

from tracker.project.edits import apply_marks
from tracker.project.project import Project
from tracker.project.trajectory import Trajectory
from tracker.tracking.registry import DEFAULT_TRACKER


def with_keyframes(project: Project) -> Project:
    """The project as it is exported: a target with keyframes alone has them as `manual` rows.

    The rows go under every tracker that has results, as a tracked target's keyframes do, so that
    picking out one tracker drops no target. `project` itself is not changed.
    """
    tracked = {target_id for target_id, _ in project.trajectories}
    untracked = [each for each in project.targets if each.keyframes and each.id not in tracked]
    if not untracked:
        return project
    trackers = project.tracker_names() or [next(iter(project.setup.trackers), DEFAULT_TRACKER)]
    added = {
        (target.id, tracker): Trajectory(project.frame_count)
        for target in untracked
        for tracker in trackers
    }
    apply_marks(replace(project, trajectories=added))
    return replace(project, trajectories=project.trajectories | added)
