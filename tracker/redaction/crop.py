"""A steady crop that follows one target. Its size never changes, and it never leaves the frame."""

import math
import re
from collections.abc import Generator
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.text import parse_number
from tracker.project.project import Project, Track
from tracker.project.trajectory import Trajectory, has_box
from tracker.project.untracked import with_keyframes
from tracker.redaction.painting import Painter
from tracker.tracking.boxes import centers
from tracker.video.excerpt import write_excerpt
from tracker.video.source import Video

Size = tuple[int, int]  # width, height

SHAPES = ("9:16", "4:5", "1:1", "16:9")  # the usual ones; any other may be given
DEFAULT_SHAPE = "9:16"
_SMALLEST_SIDE, _LARGEST_SIDE = 16, 8192
_STEADYING_S = 0.5  # the standard deviation of the Gaussian that smooths the path
_LEEWAY = 0.8  # the share of the room around the target that it may stray across
_CORRECTIONS = 6


class Crop(NamedTuple):
    """What the user has chosen, as typed."""

    shape: str = DEFAULT_SHAPE  # WIDTH:HEIGHT
    zoom: float = 1.0
    size: str | None = None  # WIDTHxHEIGHT, to which it is resized; this gives the shape too

    def window(self, project: Project) -> Size:
        """In the video's pixels: the largest of its shape that fits, divided by the zoom."""
        across, down = self.resized() or _sides_of(self.shape)
        if not self.zoom >= 1:
            raise InputError("A crop cannot be larger than the frame; give a zoom of 1 or more.")
        video = project.video
        ratio = across / down / video.pixel_aspect
        height = min(video.height, video.width / ratio) / self.zoom if 0 < ratio < math.inf else 0.0
        width = height * ratio
        if not (width >= _SMALLEST_SIDE and height >= _SMALLEST_SIDE):
            raise InputError(
                f"That crop has a side under {_SMALLEST_SIDE} pixels; zoom less, or make it squarer."
            )
        return _even(width, video.width), _even(height, video.height)

    def resized(self) -> Size | None:
        """In square pixels."""
        if not self.size:
            return None
        found = re.fullmatch(r"\s*([0-9]{1,5})\s*[xX×]\s*([0-9]{1,5})\s*", self.size)
        width, height = map(int, found.groups()) if found else (0, 0)
        if not all(
            _SMALLEST_SIDE <= side <= _LARGEST_SIDE and side % 2 == 0 for side in (width, height)
        ):
            raise InputError(
                f"{self.size!r} is not a size; give two even sides from {_SMALLEST_SIDE} to "
                f"{_LARGEST_SIDE}, such as 1080x1920."
            )
        return width, height


def _sides_of(shape: str) -> list[float]:
    sides = [parse_number(side) for side in shape.split(":")]
    usable = [side for side in sides if side is not None and 0 < side < math.inf]
    if len(sides) != 2 or len(usable) != 2:
        raise InputError(f"{shape!r} is not a shape; write it as WIDTH:HEIGHT, such as 9:16.")
    return usable


def _even(side: float, limit: int) -> int:
    """H.264 needs even sides."""
    return 2 * min(round(side / 2), limit // 2)


def crop_frames(project: Project, target_id: int | None = None) -> Array:
    """From the target's first result to its last, within the range. No id means the first target.

    Those on which it is marked absent are left out, since they can show only someone else.
    """
    target, _, trajectory = _followed(project, target_id)
    present = ~target.is_absent(np.arange(project.frame_count))
    results = trajectory.frames[present[trajectory.frames]]
    frames = project.frames_in_range(results[0], results[-1])
    if not present[frames].any():
        raise InputError(
            f"{target.name} is absent throughout the range; choose another, or clear it."
        )
    return frames[present[frames]]


def crop_path(project: Project, size: Size, target_id: int | None = None) -> Array:
    """The crop's centre on each of `crop_frames`: (frames, 2), in pixels. It jumps at a cut."""
    frames = crop_frames(project, target_id)
    trajectory = _followed(project, target_id).trajectory
    shots = np.split(frames, 1 + np.flatnonzero(np.diff(project.shots_of(frames))))
    return np.vstack([_path_in_shot(project, trajectory, each, size) for each in shots])


def _path_in_shot(project: Project, trajectory: Trajectory, frames: Array, size: Size) -> Array:
    """The target's path, smoothed; or the frame's middle if the shot has no box.

    Wherever smoothing would let the target slip out of the crop, the path is pulled back and
    smoothed again, less each time. Across lost frames it moves evenly.
    """
    # Outside the range too, in case it is lost all through that.
    shot = trajectory.within(*project.shot_at(frames[0]))
    is_known = has_box(trajectory.held[shot])
    if not is_known.any():
        return np.tile([project.video.width / 2, project.video.height / 2], (len(frames), 1))
    times_s = project.times_s[frames]
    known_s = project.times_s[trajectory.frames[shot][is_known]]
    known = trajectory.held["box"][shot][is_known]
    boxes = np.column_stack([np.interp(times_s, known_s, each) for each in known.T])
    _, box_sizes = np.hsplit(boxes, 2)

    nearest = np.divide(size, 2)
    farthest = (project.video.width, project.video.height) - nearest
    leeway = _LEEWAY * np.maximum(nearest - box_sizes / 2, 0)
    low = np.clip(centers(boxes) - leeway, nearest, farthest)
    high = np.clip(centers(boxes) + leeway, nearest, farthest)

    path = np.clip(centers(boxes), nearest, farthest)
    if len(frames) == 1:
        return path
    width_frames = min(len(frames), _STEADYING_S / np.median(np.diff(times_s)))
    path = _smoothed(path, width_frames)
    for _ in range(_CORRECTIONS):
        width_frames /= 1.5
        # Twice the shortfall, since smoothing spreads a correction and so lowers its peak.
        path += _smoothed(2 * (np.clip(path, low, high) - path), width_frames)
    return np.clip(path, low, high)


def export_cropped(
    video: Video,
    project: Project,
    path: Path,
    crop: Crop,
    target_id: int | None = None,
    painter: Painter | None = None,
    sound: bool = True,
) -> Generator[int, None, None]:
    """Write an MP4, and yield the number of each frame as it is added."""
    window, resized = crop.window(project), crop.resized()
    frames = video.frames(crop_frames(project, target_id))
    crop_centers = crop_path(project, window, target_id)
    with write_excerpt(video, path, resized or window, sound, is_square=bool(resized)) as add:
        for frame, (x, y) in zip(frames, crop_centers.tolist(), strict=True):
            image = painter.covered(frame) if painter else frame.image
            # Whole pixels would make a slow pan judder. OpenCV counts from pixel centres.
            image = cv2.getRectSubPix(image, window, (x - 0.5, y - 0.5))
            if resized:
                smoothing = cv2.INTER_AREA if resized < window else cv2.INTER_CUBIC
                image = cv2.resize(image, resized, interpolation=smoothing)
            add(frame, image)
            yield frame.index


def _smoothed(path: Array, width_frames: float) -> Array:
    from scipy.ndimage import gaussian_filter1d  # here, so that the window does not wait for it

    return gaussian_filter1d(path, width_frames, axis=0, mode="nearest")


def _followed(project: Project, target_id: int | None) -> Track:
    if target_id is None and project.targets:
        target_id = project.targets[0].id
    track = None if target_id is None else with_keyframes(project).main_track(target_id)
    if track is None or np.isnan(track.trajectory.boxes).all():
        raise InputError("The crop has no box to follow; box or track its target first.")
    return track
