"""Searching frames for faces. A face is x, y, width, height and a score from 0 to 1."""

from collections import deque
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.threads import usable_cores
from tracker.project.cuts import note_transition
from tracker.project.found_faces import NO_FACES
from tracker.project.project import Project
from tracker.redaction import cascade, yunet
from tracker.running.scheduling import use_one_opencv_thread
from tracker.tracking.boxes import MIN_SIDE, Box, checked_image
from tracker.video.cuts import CutDetector
from tracker.video.source import Frame, Video

FINDERS = ("yunet", "cascade")  # the default first
WITHOUT_YUNET = "Faces are being found with OpenCV's cascade, which misses more faces than YuNet."
THOROUGH_EVERY = 5  # frames; a small face that shows for fewer may be missed
_TURNS = 1, 2, 3
_MOST_THREADS = 4  # decoding feeds no more


class Finder(NamedTuple):
    """YuNet, given the file of the model `faces`, or else the cascade."""

    model: Path | None

    @property
    def name(self) -> str:
        return FINDERS[self.model is None]

    def in_picture(self, image: Image) -> list[Box]:
        """The boxes of its most thorough search, the largest first."""
        boxes = (
            Box(*face[:4]) for face in self._faces(checked_image(image), True, _TURNS).tolist()
        )
        return sorted(boxes, key=lambda box: -box.width * box.height)

    def in_video(self, frame: Frame) -> Array:
        """(faces, 5). Frames share the dear searches out: each has one turn, and some every size."""
        turn = _TURNS[frame.index % len(_TURNS)]
        return self._faces(frame.image, frame.index % THOROUGH_EVERY == 0, (turn,))

    def _faces(self, image: Image, is_thorough: bool, turns: tuple[int, ...]) -> Array:
        if self.model:
            return _distinct(yunet.detect(image, self.model, is_thorough, turns), image)
        return _distinct(cascade.detect(image), image) if is_thorough else NO_FACES


def _distinct(faces: Array, image: Image) -> Array:
    """The likeliest of each face's boxes, within the picture."""
    faces = faces[np.argsort(-faces[:, 4], kind="stable")]
    low = np.maximum(faces[:, :2], 0)
    high = np.minimum(faces[:, :2] + faces[:, 2:4], image.shape[1::-1])
    faces = np.column_stack([low, high - low, faces[:, 4]])[(high - low).min(axis=1) >= MIN_SIDE]
    distinct = []
    while len(faces):
        distinct.append(best := faces[0])
        ends = np.minimum(faces[:, :2] + faces[:, 2:4], best[:2] + best[2:4])
        shared = np.maximum(ends - np.maximum(faces[:, :2], best[:2]), 0).prod(axis=1)
        faces = faces[shared < faces[:, 2:4].prod(axis=1) / 2]  # the others lie mostly within it
    return np.reshape(distinct, (-1, 5)).round(2)


def frames_to_search(project: Project, finder: str, frames: Array, all_of_them: bool) -> Array:
    """Of these frames, those that are yet to be. To list faces, the thorough searches are enough."""
    is_due = (frames % THOROUGH_EVERY == 0) | (frames == frames[0]) | all_of_them
    return project.found_faces.unsearched(frames[is_due], finder)


def search(
    video: Video, project: Project, frames: Array, finder: Finder
) -> Generator[None, None, None]:
    """Note the faces of these frames, and the cuts among them. It yields once for each."""
    use_one_opencv_thread()
    threads = min(usable_cores(), _MOST_THREADS)
    waiting: deque[tuple[int, Future[Array]]] = deque()
    cuts, previous = None, -1
    with ThreadPoolExecutor(threads, "finding") as pool:
        for frame in video.frames(frames):
            waiting.append((frame.index, pool.submit(finder.in_video, frame)))
            if cuts and frame.index == previous + 1:
                change = cuts.change_to(frame.image)
                note_transition(project, change.transition(previous, frame.index))
            else:
                cuts = CutDetector(frame.image)
            previous = frame.index
            while len(waiting) > (threads if frame.index < frames[-1] else 0):
                index, faces = waiting.popleft()
                project.found_faces.add(finder.name, index, faces.result())
                yield
    project.has_all_cuts |= len(frames) == project.frame_count
