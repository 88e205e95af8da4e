"""Opening a video or a project for the window. It runs on a worker."""

from dataclasses import dataclass
from pathlib import Path

from tracker.base.arrays import Array
from tracker.base.assets import DEMO_VIDEO
from tracker.base.errors import InputError
from tracker.gui.video.autosave import Orphan
from tracker.project import edits
from tracker.project.parts import Setup
from tracker.project.project import Project
from tracker.project.storage import is_project, link_video, load_project
from tracker.project.truth import truth_beside, truth_for
from tracker.tracking.boxes import Box
from tracker.tracking.registry import CHAPTER_TRACKERS
from tracker.video.opening import open_video
from tracker.video.source import Video


@dataclass
class Opened:
    path: Path
    project: Project
    video: Video | None = None  # None if it must be located; `problem` says why
    problem: str = ""
    project_file: Path | None = None
    unsaved: bool = False
    truth: Array | None = None
    orphan: Orphan | None = None  # the autosave that this was recovered from


def open_any(path: Path, moved_to: Path | None, orphan: Orphan | None) -> Opened:
    if is_project(path):
        opened = Opened(path, load_project(path), orphan=orphan, unsaved=bool(orphan or moved_to))
        opened.project_file = orphan.origin if orphan else path
        expected = moved_to or opened.project.video_path
        if not expected.exists():
            opened.problem = f"The project's video is no longer at {expected}."
            return opened
        try:
            opened.video = link_video(opened.project, moved_to)
        except InputError as error:
            opened.problem = str(error)
            return opened
    else:
        video = open_video(path)
        opened = Opened(path, Project.of(video), video)
        opened.project.setup = Setup(trackers=CHAPTER_TRACKERS)

    project = opened.project
    assert opened.video
    if truth_file := truth_beside(project.video_path):
        try:
            opened.truth = truth_for(truth_file, project.frame_count)
        except InputError as error:
            opened.video.warnings.append(str(error))
    if not project.targets:
        target = edits.add_target(project, "face" if path == DEMO_VIDEO else None)
        if path == DEMO_VIDEO and opened.truth is not None:
            edits.set_keyframe(project, target, 0, Box(*opened.truth[0].tolist()))
    return opened
