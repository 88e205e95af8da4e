"""A video that is about to be written. Its preview and its file come from the same parts."""

from collections.abc import Generator
from pathlib import Path
from typing import NamedTuple

import cv2

from tracker.base.arrays import Array, Image
from tracker.project.project import Project
from tracker.redaction.covered import CoveredVideo, export_covered
from tracker.redaction.crop import Crop, CropPlan, export_cropped
from tracker.redaction.painting import Painter
from tracker.tracking.boxes import Box
from tracker.video.source import Video

_AMBER = 1, 179, 245  # blue, green, red


class Framing(NamedTuple):
    """A crop, and whom it follows."""

    crop: Crop
    target_id: int

    def plan(self, video: Video, project: Project) -> CropPlan:
        """It reads frames, so it is not for the GUI thread."""
        with video.another() as reader:
            return CropPlan(reader, project, self.crop, self.target_id)


class Film(NamedTuple):
    """Of a copy of the project. It is covered, cropped, or both."""

    project: Project
    painter: Painter | None
    plan: CropPlan | None

    @property
    def frames(self) -> Array:
        project = self.project
        return self.plan.frames if self.plan else project.frames_in_range(0, project.frame_count)

    def picture(self, video: Video, index: int, marked: Box | None = None) -> Image:
        """One of `frames`, perhaps with a box drawn around something, which is then shown bare."""
        frame = next(self._shown(video).frames([index]))
        if marked:
            x, y, width, height = marked.within(video.width, video.height).rounded()
            inside = slice(y, y + height), slice(x, x + width)
            frame.image[inside] = next(video.frames([index])).image[inside]
            cv2.rectangle(frame.image, marked.rounded(), _AMBER, 1 + video.width // 400)
        return self.plan.picture(frame) if self.plan else frame.image

    def write(self, video: Video, path: Path, sound: bool) -> Generator[int, None, None]:
        shown = self._shown(video)
        if self.plan:
            return export_cropped(shown, self.plan, path, sound)
        assert isinstance(shown, CoveredVideo)
        return export_covered(shown, self.project, path, sound)

    def _shown(self, video: Video) -> Video:
        return CoveredVideo(video, self.painter) if self.painter else video
