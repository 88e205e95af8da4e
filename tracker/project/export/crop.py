"""A steady crop that follows one target. Its size never changes, and it never leaves the frame."""

import math
from collections.abc import Generator
from pathlib import Path

import cv2
import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.text import parse_number
from tracker.project.export.cover import absent_frames
from tracker.project.project import Project, Track
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import centers
from tracker.video.excerpt import write_excerpt
from tracker.video.source import Video

SHAPES = ("9:16", "4:5", "1:1", "16:9")  # the usual ones; any other may be given
DEFAULT_SHAPE = "9:16"
_SMALLEST_SIDE = 16
_STEADYING_S = 0.5  # the standard deviation of the Gaussian that smooths the path
_LEEWAY = 0.8  # the share of the room around the target that it may stray across
_CORRECTIONS = 6


def crop_size(project: Project, shape: str = DEFAULT_SHAPE, zoom: float = 1.0) -> tuple[int, int]:
    """Width and height in pixels: the largest of this shape that fits, divided by `zoom`."""
    sides = [parse_number(side) for side in shape.split(":")]
    usable = [side for side in sides if side is not None and 0 < side < math.inf]
    if len(sides) != 2 or len(usable) != 2:
        raise InputError(f"{shape!r} is not a shape; write it as WIDTH:HEIGHT, such as 9:16.")
    if not zoom >= 1:
        raise InputError("A crop cannot be larger than the frame; give a zoom of 1 or more.")
    video = project.video
    across, down = usable
    ratio = across / down / video.pixel_aspect
    height = min(video.height, video.width / ratio) / zoom if 0 < ratio < math.inf else 0.0
    width = height * ratio
    if not (width >= _SMALLEST_SIDE and height >= _SMALLEST_SIDE):
        raise InputError(
            f"That crop has a side under {_SMALLEST_SIDE} pixels; zoom less, or make it squarer."
        )
    return _even(width, video.width), _even(height, video.height)


def _even(side: float, limit: int) -> int:
    """H.264 needs even sides."""
    return 2 * min(round(side / 2), limit // 2)


def crop_frames(project: Project, target_id: int | None = None) -> Array:
    """From the target's first result to its last, within the range. No id means the first target.

    Those on which it is marked absent are left out, since they can show only someone else.
    """
    target, _, trajectory = _followed(project, target_id)
    present = ~absent_frames(project, target)
    results = trajectory.frames[present[trajectory.frames]]
    frames = project.frames_in_range(results[0], results[-1])
    if not present[frames].any():
        raise InputError(
            f"{target.name} is absent throughout the range; choose another, or clear it."
        )
    return frames[present[frames]]


def crop_path(project: Project, size: tuple[int, int], target_id: int | None = None) -> Array:
    """The crop's centre on each of `crop_frames`: (frames, 2), in pixels.

    It is the target's path, smoothed. Wherever that would let the target slip out of the crop, the
    path is pulled back and smoothed again, less each time. Across lost frames it moves evenly.
    """
    frames = crop_frames(project, target_id)
    times_s = project.times_s[frames]
    boxes = _followed(project, target_id).trajectory.boxes
    known = ~np.isnan(boxes[:, 0])  # outside the range too, in case it is lost all through that
    known_s = project.times_s[known]
    boxes = np.column_stack([np.interp(times_s, known_s, each) for each in boxes[known].T])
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
    target_id: int | None = None,
    shape: str = DEFAULT_SHAPE,
    zoom: float = 1.0,
    sound: bool = True,
) -> Generator[int, None, None]:
    """Write an MP4, and yield the number of each frame as it is added."""
    size = crop_size(project, shape, zoom)
    frames = video.frames(crop_frames(project, target_id))
    crop_centers = crop_path(project, size, target_id)
    with write_excerpt(video, path, size, sound) as add:
        for frame, (x, y) in zip(frames, crop_centers.tolist(), strict=True):
            # Whole pixels would make a slow pan judder. OpenCV counts from pixel centres.
            add(frame, cv2.getRectSubPix(frame.image, size, (x - 0.5, y - 0.5)))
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
