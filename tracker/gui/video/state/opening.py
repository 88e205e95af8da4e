"""Opening a video or a project for the window. It runs on a worker."""

from dataclasses import dataclass
from pathlib import Path

from tracker.base.assets import BUILT_IN_VIDEOS, DESERT_PRESET, DESERT_VIDEO
from tracker.base.errors import InputError
from tracker.project import edits
from tracker.project.comparing import add_rivals, set_preset
from tracker.project.files.recovery import Autosave
from tracker.project.files.storage import digest_of, is_project, link_video, load_project
from tracker.project.importing.truth import truth_beside, truth_for
from tracker.project.parts import Setup
from tracker.project.project import Project
from tracker.tracking.boxes import Box
from tracker.tracking.registry import DEFAULT_TRACKER
from tracker.video.opening import open_video
from tracker.video.source import Video


@dataclass
class Opened:
    """What was read from `path`, ready for a workspace."""

    path: Path
    project: Project
    video: Video | None = None  # None if it must be located; `problem` says why
    problem: str = ""
    project_file: Path | None = None  # where Save writes
    file_digest: str | None = None  # of the version of `project_file` that this work comes from
    moved_to: Path | None = None  # where the user said that the project's video is now
    unsaved: bool = False
    orphan: Autosave | None = None  # the autosave that this was recovered from
    is_next: bool = False  # whether it is to have the setup of the video on show

    def is_out_of_date(self) -> bool:
        """Whether the project file has been written since it was read."""
        return self.path == self.project_file and digest_of(self.path) != self.file_digest


def open_any(path: Path, moved_to: Path | None, orphan: Autosave | None) -> Opened:
    """Open a project, an autosave, a video or a folder of images."""
    if orphan or is_project(path):
        opened = _open_project(path, moved_to, orphan)
    else:
        video = open_video(path)
        opened = Opened(path, Project.of(video), video)
        opened.project.setup = Setup(trackers=(DEFAULT_TRACKER,), direction="both")
        if path == DESERT_VIDEO:
            set_preset(opened.project, DESERT_PRESET)
            add_rivals(opened.project)
    if opened.video is None:
        return opened

    project = opened.project
    if project.truth is None and (truth_file := truth_beside(project.video_path)):
        try:
            project.truth = truth_for(truth_file, project.frame_count)
        except InputError as error:
            opened.video.warn(str(error))
    if not project.targets:
        target = edits.add_target(project, "face" if path in BUILT_IN_VIDEOS else None)
        if path in BUILT_IN_VIDEOS and project.truth is not None:
            edits.set_keyframe(project, target, 0, Box(*project.truth[0].tolist()))
    return opened


def _open_project(path: Path, moved_to: Path | None, orphan: Autosave | None) -> Opened:
    path = path.absolute()
    digest = digest_of(path)  # before reading, so that a write in between shows as a change
    opened = Opened(path, load_project(path), moved_to=moved_to, orphan=orphan)
    opened.unsaved = bool(orphan or moved_to)
    if orphan:
        description = orphan.description()
        opened.project_file = description.origin
        opened.file_digest = description.origin_digest
    else:
        opened.project_file = path
        opened.file_digest = digest

    expected = moved_to or opened.project.video_path
    if not expected.exists():
        opened.problem = f"The project's video is no longer at {expected}."
        return opened
    try:
        opened.video = link_video(opened.project, moved_to)
    except InputError as error:
        opened.problem = str(error)
    return opened
