"""A video whose frames have their covers, so that whatever is made from it has them too."""

from collections.abc import Generator
from contextlib import closing
from pathlib import Path

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.formats.formats import require_results
from tracker.project.project import Project
from tracker.redaction.painting import Painter
from tracker.video.excerpt import write_excerpt
from tracker.video.sound import Sound
from tracker.video.source import Video

_FACTS = (
    *("width", "height", "times_s", "pixel_aspect", "stretch", "clock_start_s", "last_duration_s"),
    *("files", "warnings", "tagged_rate"),
)


class CoveredVideo(Video):
    """It reads through the bare video, which stays its owner's to close."""

    def __init__(self, bare: Video, painter: Painter) -> None:
        super().__init__(bare.path)
        for name in _FACTS:
            setattr(self, name, getattr(bare, name))
        self.bare = bare
        self.painter = painter

    def _read(self, index: int) -> Image:
        covers = self.painter.covers
        if covers.has_every_face and index not in covers.project.found_faces.by_frame:
            raise InputError(f"Frame {index} has not been searched for faces; find them first.")
        return self.painter.covered(next(self.bare.frames([index])))

    def require_unchanged(self) -> None:
        self.bare.require_unchanged()


def require_something_to_cover(project: Project) -> None:
    if not (project.is_scanned and project.found_faces.has_any):
        require_results(project)


def export_covered(
    video: CoveredVideo, project: Project, path: Path, sound: bool = True
) -> Generator[int, None, None]:
    """Write an MP4 of the project's range, and yield the number of each frame as it is added."""
    require_something_to_cover(project)
    with write_excerpt(video, path, (video.width, video.height), sound) as add:
        for frame in video.frames(project.frames_in_range(0, project.frame_count)):
            add(frame, frame.image)
            yield frame.index


def what_is_kept(project: Project, video: Video | None, keeps_sound: bool) -> str:
    """For the user to read after an export. Give no video for one that can have no sound."""
    names = ", ".join(target.name for target in project.targets if target.kept)
    who = f"Kept uncovered: {names}." if names else "Nobody is kept uncovered."
    if video is None:
        return who
    if not (keeps_sound and _has_sound(video)):
        return f"{who} There is no sound."
    return f"{who} The sound was kept, and a voice can identify someone."


def _has_sound(video: Video) -> bool:
    if video.clock_start_s is None:
        return False
    with closing(Sound(video.path)) as sound:
        return sound.exists
