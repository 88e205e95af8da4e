"""A steady crop that follows one target. Its size never changes, and it never leaves the picture."""

import math
import re
from collections import Counter
from collections.abc import Generator
from pathlib import Path
from typing import Literal, NamedTuple, get_args

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.base.settings import require_known
from tracker.base.text import parse_number
from tracker.project.project import Project, Track
from tracker.project.trajectory import has_box
from tracker.project.untracked import with_keyframes
from tracker.redaction.bars import Area, picture_area
from tracker.tracking.boxes import centers
from tracker.video.excerpt import write_excerpt
from tracker.video.source import Frame, Video

Size = tuple[int, int]  # width, height
Elsewhere = Literal["wide", "drop"]

ELSEWHERE = get_args(Elsewhere)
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
    elsewhere: Elsewhere = "wide"  # what becomes of the frames that are without the target

    def window(self, project: Project, area: Area | None = None) -> Size:
        """In the video's pixels: the largest of its shape that fits, divided by the zoom.

        Without an area it fits the whole frame, which checks the choices before a video is read.
        """
        across, down = self.resized() or _sides_of(self.shape)
        require_known(self.elsewhere, ELSEWHERE, "choice for the shots without the target")
        if not self.zoom >= 1:
            raise InputError("A crop cannot be larger than the frame; give a zoom of 1 or more.")
        room = area or project.video
        ratio = across / down / project.video.pixel_aspect
        height = min(room.height, room.width / ratio) / self.zoom if 0 < ratio < math.inf else 0.0
        width = height * ratio
        if not (width >= _SMALLEST_SIDE and height >= _SMALLEST_SIDE):
            raise InputError(
                f"That crop has a side under {_SMALLEST_SIDE} pixels; zoom less, or make it squarer."
            )
        return _even(width, room.width), _even(height, room.height)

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


class _Presence(NamedTuple):
    """Where the target is."""

    frames: Array  # those that the crop is written from, rising
    is_followed: Array  # (the video's frames,); False where it is elsewhere
    boxed: Array  # the frames on which it has a box and is not absent, rising
    boxes: Array  # (boxed, 4)


def crop_frames(
    project: Project, target_id: int | None = None, elsewhere: Elsewhere = "wide"
) -> Array:
    """A plan's `frames`, for which no video is needed. No id is as for `followed`."""
    return _presence(project, target_id, elsewhere).frames


def _presence(project: Project, target_id: int | None, elsewhere: Elsewhere) -> _Presence:
    target, _, trajectory = followed(project, target_id)
    every = np.arange(project.frame_count)
    is_present = ~target.is_absent(every)
    is_known = has_box(trajectory.held) & is_present[trajectory.frames]
    boxed = trajectory.frames[is_known]
    if not len(boxed):
        raise InputError(f"{target.name} is absent wherever it has a box; box it where it is seen.")
    shots = project.shots_of(every)
    is_followed = is_present & np.isin(shots, shots[boxed])

    # Lost frames next to the first and last box are kept, since it is probably still in view.
    away = every[~is_followed]
    first = np.max(away[away < boxed[0]] + 1, initial=trajectory.frames[0])
    last = np.min(away[away > boxed[-1]] - 1, initial=trajectory.frames[-1])
    frames = project.frames_in_range(first, last)
    if elsewhere == "drop":
        frames = frames[is_followed[frames]]
    if not len(frames):
        raise InputError(
            f"{target.name} is absent throughout the range; choose another, or clear it."
        )
    return _Presence(frames, is_followed, boxed, trajectory.held["box"][is_known])


class CropPlan:
    """What the crop shows on each frame. It reads a few frames of each shot, and keeps no video."""

    frames: Array  # those that are written, rising
    views: Array  # (frames, 4): the box that each one shows, in the video's pixels
    is_wide: Array  # (frames,): whether that is the whole picture, for want of the target
    size: Size  # of every picture
    is_square: bool  # whether its pixels are made square; if not, they have the video's shape
    pixel_aspect: float
    duration_s: float

    def __init__(
        self, video: Video, project: Project, crop: Crop, target_id: int | None = None
    ) -> None:
        crop.window(project)
        presence = _presence(project, target_id, crop.elsewhere)
        self.frames = presence.frames
        self.is_wide = ~presence.is_followed[self.frames]
        self.views = np.empty((len(self.frames), 4))
        self.duration_s = sum(
            video.end_s(int(run[-1])) - float(video.times_s[run[0]])
            for run in _runs(self.frames, self.frames - np.arange(len(self.frames)))
        )

        windows: Counter[Size] = Counter()
        for shot in _runs(self.frames, project.shots_of(self.frames)):
            first, last = project.shot_at(shot[0])
            in_shot = slice(*presence.boxed.searchsorted((first, last + 1)))
            known_s, known = project.times_s[presence.boxed[in_shot]], presence.boxes[in_shot]
            area = _area_holding(known, video, shot)
            self.views[self.frames.searchsorted(shot)] = area
            window = crop.window(project, area)
            present = shot[presence.is_followed[shot]]
            windows[window] += len(present)
            for run in _runs(present, present - np.arange(len(present))):
                times_s = project.times_s[run]
                # Across lost frames it moves evenly.
                boxes = np.column_stack([np.interp(times_s, known_s, each) for each in known.T])
                corners = _path(boxes, times_s, window, area) - np.divide(window, 2)
                sizes = np.broadcast_to(window, corners.shape)
                self.views[self.frames.searchsorted(run)] = np.hstack([corners, sizes])

        # The commonest, so that the fewest frames are resized.
        self.size = crop.resized() or max(windows, key=windows.__getitem__)
        self.is_square = bool(crop.size)
        self.pixel_aspect = 1.0 if self.is_square else video.pixel_aspect
        self._widening = video.pixel_aspect / self.pixel_aspect

    def picture(self, frame: Frame) -> Image:
        """What is written for one of `frames`: a new BGR image of `size`."""
        place = self.frames.searchsorted(frame.index)
        if place == len(self.frames) or self.frames[place] != frame.index:
            raise IndexError(f"Frame {frame.index} is not in the crop.")
        x, y, width, height = self.views[place].tolist()
        window = round(width), round(height)
        if self.is_wide[place]:
            return self._fitted(Area(round(x), round(y), *window).of(frame.image))
        # Whole pixels would make a slow pan judder. OpenCV counts from pixel centres.
        center = x + (width - 1) / 2, y + (height - 1) / 2
        return _resized(cv2.getRectSubPix(frame.image, window, center), self.size)

    def _fitted(self, image: Image) -> Image:
        """All of it, unstretched, in the middle of a black picture."""
        sides = np.array([image.shape[1] * self._widening, image.shape[0]])
        width, height = (max(1, round(side)) for side in sides * min(self.size / sides))
        full_width, full_height = self.size
        picture = np.zeros((full_height, full_width, 3), np.uint8)
        middle = Area((full_width - width) // 2, (full_height - height) // 2, width, height)
        middle.of(picture)[:] = _resized(image, (width, height))
        return picture


def export_cropped(
    video: Video, plan: CropPlan, path: Path, sound: bool = True
) -> Generator[int, None, None]:
    """Write an MP4 of this video's frames, and yield the number of each as it is added."""
    with write_excerpt(video, path, plan.size, sound, plan.is_square, closes_gaps=True) as add:
        for frame in video.frames(plan.frames):
            add(frame, plan.picture(frame))
            yield frame.index


def _runs(frames: Array, keys: Array) -> list[Array]:
    """The frames, split wherever their key changes."""
    return np.split(frames, 1 + np.flatnonzero(np.diff(keys))) if len(frames) else []


def _area_holding(boxes: Array, video: Video, frames: Array) -> Area:
    """The shot's picture. What the target is mostly found in is no bar, however black."""
    area = picture_area(video, frames)
    offsets = centers(boxes) - (area.x, area.y)
    is_outside = ((offsets < 0) | (offsets > (area.width, area.height))).any(axis=1)
    return Area(0, 0, video.width, video.height) if is_outside.sum() > len(boxes) / 2 else area


def _path(boxes: Array, times_s: Array, window: Size, area: Area) -> Array:
    """The crop's centres (frames, 2), in pixels, for a box on each of a run of frames.

    Wherever smoothing would let the target slip out of the crop, the path is pulled back and
    smoothed again, less each time.
    """
    _, box_sizes = np.hsplit(boxes, 2)
    half = np.divide(window, 2)
    nearest = np.add((area.x, area.y), half)
    farthest = np.add((area.x + area.width, area.y + area.height), -half)
    leeway = _LEEWAY * np.maximum(half - box_sizes / 2, 0)
    low = np.clip(centers(boxes) - leeway, nearest, farthest)
    high = np.clip(centers(boxes) + leeway, nearest, farthest)

    path = np.clip(centers(boxes), nearest, farthest)
    if len(boxes) == 1:
        return path
    width_frames = min(len(boxes), _STEADYING_S / np.median(np.diff(times_s)))
    path = _smoothed(path, width_frames)
    for _ in range(_CORRECTIONS):
        width_frames /= 1.5
        # Twice the shortfall, since smoothing spreads a correction and so lowers its peak.
        path += _smoothed(2 * (np.clip(path, low, high) - path), width_frames)
    return np.clip(path, low, high)


def _resized(image: Image, size: Size) -> Image:
    height, width = image.shape[:2]
    if (width, height) == size:
        return image
    is_shrunk = math.prod(size) < width * height
    return cv2.resize(image, size, interpolation=cv2.INTER_AREA if is_shrunk else cv2.INTER_CUBIC)


def _smoothed(path: Array, width_frames: float) -> Array:
    from scipy.ndimage import gaussian_filter1d  # here, so that the window does not wait for it

    return gaussian_filter1d(path, width_frames, axis=0, mode="nearest")


def followed(project: Project, target_id: int | None) -> Track:
    """No id means the first target that is kept, or else the first."""
    if target_id is None and project.targets:
        target_id = next((each for each in project.targets if each.kept), project.targets[0]).id
    track = None if target_id is None else with_keyframes(project).main_track(target_id)
    if track is None or np.isnan(track.trajectory.boxes).all():
        raise InputError("The crop has no box to follow; box or track its target first.")
    return track
