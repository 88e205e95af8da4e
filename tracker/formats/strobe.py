"""A strobe picture: the targets at equal steps of time, on one steady background."""

from collections.abc import Generator
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from tracker.base.arrays import Array, Image
from tracker.base.errors import InputError
from tracker.base.files import write_bytes
from tracker.formats.canvas import Canvas, bgr
from tracker.formats.formats import require_results
from tracker.measurement import survey
from tracker.measurement.lens import lens_of
from tracker.measurement.markings import MEASURE_COLOUR
from tracker.measurement.steadying import from_scene, marked_frames, to_scene
from tracker.project.outlines import instances_on
from tracker.project.project import Project
from tracker.project.staleness import MARK, Staleness
from tracker.project.timing import first_showings, frame_seconds, real_times
from tracker.project.untracked import with_keyframes
from tracker.rendering.scene import Label
from tracker.tracking.boxes import Box, centers
from tracker.video.source import Frame, Video

SUFFIXES = ".png", ".jpg", ".jpeg"
_FEWEST, _MOST = 6, 40  # images, when the step is chosen for the user
_APART = 1.3  # box sizes between neighbouring images
_BACKDROP_FRAMES = 7  # their median leaves out whatever moves
_WIDEST = 1.5  # frames by which a pan may extend the picture on each side
_MARGIN = 0.2  # of a box, since a target overhangs it
_DIFFERENT = 12, 30  # levels from the backdrop, over which a pixel fades in
_CELL = 8  # pixels, between the places at which a warp is worked out


def check_strobe_name(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"A strobe picture is PNG or JPEG; end {path.name} in .png or .jpg.")


def export_strobe(
    video: Video, project: Project, path: Path, every: int | None = None
) -> Generator[None, None, None]:
    """`every` is in frames; None spaces the images just apart. It yields about once a frame."""
    check_strobe_name(path)
    require_results(project)
    project = with_keyframes(project)
    project = project.only([each for each in project.main_tracks() if not each.target.hidden])
    if project.calibration.camera == "auto" and not marked_frames(project):
        first = int(next(iter(project.tracked_frames()), 0))
        steadied = project.calibration.changed(camera="moving", frame=first)
        project = replace(project, calibration=steadied)
    if survey.lacks_camera_path(project):
        yield from survey.survey_camera(video, project)
    frames, step_s = _moments(project, every)
    view = _view(project, frames)
    spread = frames[
        np.unique(np.linspace(0, len(frames) - 1, _BACKDROP_FRAMES).round().astype(int))
    ]
    backdrop = _median([_warped(project, frame, view) for frame in video.frames(spread)])
    picture = backdrop.copy()
    for frame, instances in zip(video.frames(frames), instances_on(project, frames), strict=True):
        for instance in instances:
            _expose(picture, backdrop, view, project, frame, instance.box)
        yield
    picture = cv2.resize(picture, (round(view.width * video.pixel_aspect), int(view.height)))
    _caption(Canvas(picture, view), project, step_s)
    write_bytes(path, cv2.imencode(path.suffix.lower(), picture)[1].tobytes())


def _moments(project: Project, every: int | None) -> tuple[Array, float]:
    """The frames that fall at equal steps of time, and that step in seconds."""
    first, last = project.frame_range
    paths = []
    for track in project.tracks():
        rows = track.trajectory.within(first, last)
        frames, boxes = track.trajectory.frames[rows], track.trajectory.held["box"][rows]
        places = to_scene(project, centers(boxes), frames)
        if (seen := ~np.isnan(places[:, 0])).any():
            paths.append((frames[seen], places[seen] / np.median(boxes[seen, 2:], axis=0)))
    frames = np.unique(np.concatenate([np.empty(0, int), *(each for each, _ in paths)]))
    frames = frames[first_showings(real_times(project, frames), np.ones(len(frames), bool))]
    if len(frames) < 2:
        raise InputError(
            "A strobe picture needs a target on several frames whose backgrounds match; "
            "track it first, or say that the camera is still."
        )
    times_s = real_times(project, frames)
    gap_s = float(np.median(np.diff(times_s)))
    if every:
        steps = max(1, round(every * frame_seconds(project) / gap_s))
    else:
        steps = _steps_apart(max((sizes for _, sizes in paths), key=len))
    step_s = steps * gap_s
    wanted = np.arange(times_s[0], times_s[-1] + gap_s / 2, step_s)
    nearest = ((times_s[:-1] + times_s[1:]) / 2).searchsorted(wanted)
    return np.unique(frames[nearest[np.abs(times_s[nearest] - wanted) < gap_s / 2]]), step_s


def _steps_apart(path: Array) -> int:
    """The fewest samples over which a path (samples, 2), in box sizes, mostly clears its own box."""
    most = max(1, len(path) // (_FEWEST - 1))
    for steps in range(-(-len(path) // _MOST), most):
        if np.percentile(np.abs(np.diff(path[::steps], axis=0)).max(axis=1), 25) >= _APART:
            return steps
    return most


def _view(project: Project, frames: Array) -> Box:
    """In scene pixels: what the frames show together, to whole pixels."""
    size = np.array([project.video.width, project.video.height])
    rim = np.array([[0.5, 0], [1, 0.5], [0.5, 1], [0, 0.5]]) * size
    seen = np.vstack([to_scene(project, rim, frame) for frame in frames.tolist()])
    low = np.maximum(np.nanmin(seen, axis=0), -_WIDEST * size).round()
    high = np.minimum(np.nanmax(seen, axis=0), (1 + _WIDEST) * size).round()
    return Box(*low.tolist(), *(high - low).tolist())


def _warped(project: Project, frame: Frame, view: Box) -> Image:
    """This frame within the view, as BGRA whose alpha is 255 where the frame has the pixel."""
    left, top, width, height = view.rounded()
    columns, rows = (_CELL * (np.arange(side // _CELL + 3) - 0.5) for side in (width, height))
    grid = np.dstack(np.meshgrid(left + columns, top + rows))
    sources = np.nan_to_num(from_scene(project, grid, frame.index), nan=-1e4) - 0.5
    dense = cv2.resize(sources.astype(np.float32), None, fx=_CELL, fy=_CELL)
    places = dense[_CELL : _CELL + height, _CELL : _CELL + width]
    opaque = cv2.cvtColor(frame.image, cv2.COLOR_BGR2BGRA)
    return cv2.remap(opaque, places, None, cv2.INTER_LINEAR)


def _median(layers: list[Image]) -> Image:
    """Of those that have each pixel. One that none has is black."""
    stack = np.stack(layers)
    is_missing = stack[..., 3] < 255
    stack[is_missing] = 255
    stack.sort(axis=0)
    counts = len(layers) - is_missing.sum(axis=0)
    middle = np.take_along_axis(stack[..., :3], np.maximum(counts - 1, 0)[None, ..., None] // 2, 0)
    return np.where(counts[..., None] > 0, middle[0], 0).astype(np.uint8)


def _expose(
    picture: Image, backdrop: Image, view: Box, project: Project, frame: Frame, box: Box
) -> None:
    """Add what differs from the backdrop around the box, so that images may overlap."""
    corners = to_scene(project, box.corners(), frame.index) - view[:2]
    if np.isnan(corners).any():
        return
    margin = 2 + _MARGIN * np.ptp(corners, axis=0)
    left, top = np.maximum(corners.min(axis=0) - margin, 0).astype(int)
    right, bottom = np.minimum(corners.max(axis=0) + margin, view.size).astype(int)
    if right <= left or bottom <= top:
        return
    area = np.s_[top:bottom, left:right]
    patch = _warped(project, frame, Box(view.x + left, view.y + top, right - left, bottom - top))
    difference = cv2.absdiff(patch[..., :3], backdrop[area]).max(axis=2)
    opacity = np.interp(cv2.blur(difference, (3, 3)), _DIFFERENT, (0, 1)) * (patch[..., 3] == 255)
    picture[area] = np.rint(
        picture[area] + opacity[..., None] * (patch[..., :3] - 1.0 * picture[area])
    )


def _caption(canvas: Canvas, project: Project, step_s: float) -> None:
    calibration = project.calibration
    stale = f" ({MARK})" * Staleness(project).touches(None)
    canvas.legend([Label(f"Every {step_s:.3g} s{stale}", "#ffffff")])
    if calibration.line:
        ends = lens_of(project).straightened(np.array(calibration.line))
        canvas.line(ends, bgr(MEASURE_COLOUR))
        length = f"{calibration.length:g} {calibration.unit}"
        canvas.text(ends.mean(axis=0), length, bgr(MEASURE_COLOUR))
