"""Carrying pixels between frames, so that they stay on the same thing as the camera moves.

*Scene pixels* are those of the reference frame, with the lens's curvature taken out. All measuring
is done in them. With a still camera and no curvature they are each frame's own.
"""

from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.lens import lens_of
from tracker.project.project import Project
from tracker.project.skipped import filled_boxes
from tracker.project.spans import Span, spans_of
from tracker.project.trajectory import Trajectory
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import centers

_SLANT = np.radians(15)
_RESIZED = 0.15  # in log height
Frames = Array | int  # one for each point, or one for all


class Untold(NamedTuple):
    """Frames that have no measurements, since the camera's motion cannot be told on them."""

    span: Span
    reason: str

    def __str__(self) -> str:
        return f"Nothing is measured on {self.span}: {self.reason}."


def marked_frames(project: Project) -> list[int]:
    """Those on which the scale or plane, the origin and each zone were drawn, in that order."""
    calibration = project.calibration
    return [
        *[calibration.frame] * calibration.has_scale,
        *[calibration.origin_frame] * bool(calibration.origin),
        *(zone.frame for zone in project.zones),
    ]


def reference_frame(project: Project) -> int:
    return next(iter(marked_frames(project)), project.calibration.frame)


def needs_camera_path(project: Project) -> bool:
    calibration = project.calibration
    if calibration.landmark is not None or calibration.camera == "still":
        return False
    return calibration.camera == "moving" or bool(marked_frames(project))


def to_scene(project: Project, pixels: Array, frames: Frames) -> Array:
    """Pixels (..., 2) of these frames to the scene's; NaN where that cannot be told."""
    straight = lens_of(project).straightened(pixels)
    return _carried(project, straight, frames, reference_frame(project))


def path_in_scene(project: Project, trajectory: Trajectory) -> Array:
    """The centres (results, 2) in the scene; NaN where they cannot be measured."""
    path = to_scene(project, centers(trajectory.held["box"]), trajectory.frames)
    return np.where(_has_left_the_plane(project, trajectory)[:, None], np.nan, path)


def _has_left_the_plane(project: Project, trajectory: Trajectory) -> Array:
    """A mask (results,). One scale assumes a plane that faces the reference frame.

    As the camera turns by θ, that plane is seen at a slant, and an error in it grows as tan θ. The
    target must then show that it is in the plane, by keeping its size there.
    """
    boxes, frames = trajectory.held["box"], trajectory.frames
    homographies = homographies_onto(project, frames, reference_frame(project))
    if homographies is None or project.calibration.plane:
        return np.zeros(len(frames), bool)
    pixels = lens_of(project).straightened(centers(boxes))
    here, right, below = (transformed(homographies, pixels + by) for by in np.eye(3, 2, -1))
    across, down = (np.linalg.norm(each - here, axis=1) for each in (right, below))
    is_slanted = np.abs(np.log(across / down)) > -np.log(np.cos(_SLANT))
    sizes = np.log(down * boxes[:, 3])
    facing = sizes[~is_slanted & np.isfinite(sizes)]
    return is_slanted & ~(np.abs(sizes - (np.median(facing) if len(facing) else np.nan)) < _RESIZED)


def from_scene(project: Project, pixels: Array, frames: Frames) -> Array:
    """The inverse of `to_scene`."""
    homographies = homographies_onto(project, frames, reference_frame(project))
    if homographies is not None:
        pixels = transformed(np.linalg.inv(homographies), pixels)
    return lens_of(project).bent(pixels)


def onto_frame(project: Project, pixels: Array, sources: Frames, frame: int) -> Array:
    """Where the things at these pixels (..., 2) of the source frames are on another frame."""
    homographies = homographies_onto(project, sources, frame)
    if homographies is None:
        return pixels
    lens = lens_of(project)
    return lens.bent(transformed(homographies, lens.straightened(pixels)))


def homographies_onto(project: Project, sources: Frames, frame: int) -> Array | None:
    """(..., 3, 3), of straightened pixels; NaN if it cannot be told. None if nothing moves."""
    each = np.atleast_1d(sources)
    if project.calibration.landmark is not None:
        homographies = _by_landmark(project, project.calibration.landmark, each, frame)
    elif project.camera_path and needs_camera_path(project):
        homographies = project.camera_path.between(each, frame)
    else:
        return None
    if (homographies == np.eye(3)).all():
        return None
    return homographies.reshape(*np.shape(sources), 3, 3)


def transformed(homographies: Array, points: Array) -> Array:
    """Points (..., 2) by one homography (3, 3), or each by its own. One behind the camera is NaN."""
    homogeneous = (homographies[..., :2] @ points[..., None])[..., 0] + homographies[..., 2]
    weight = homogeneous[..., 2:]
    return homogeneous[..., :2] / np.where(weight > 0, weight, np.nan)


def untold(project: Project) -> list[Untold]:
    """Of the frames in the range, in order."""
    first, last = project.frame_range
    frames, reference = np.arange(first, last + 1), reference_frame(project)
    calibration = project.calibration
    if calibration.origin and not _is_told(project, calibration.origin_frame, reference):
        reason = "the origin was placed where the scale's background does not show; place it again"
        return [Untold(Span(first, last), reason)]
    is_untold = ~_is_told(project, frames, reference)
    if calibration.landmark is not None:
        name = (project.whole or project).target(calibration.landmark).name
        reasons = {f"the fixed point, {name}, has no box there or on frame {reference}": is_untold}
    else:
        is_cut_off = project.shots_of(frames) != project.shots_of(np.array(reference))
        reasons = {
            f"a cut parts them from frame {reference}, where you calibrated": is_untold
            & is_cut_off,
            "too little background shows to tell how the camera moved; "
            "name a fixed point, or say that the camera is still": is_untold & ~is_cut_off,
        }
        for target, _, trajectory in project.main_tracks():
            has_left = trajectory.frames[_has_left_the_plane(project, trajectory)]
            reason = (
                f"the camera has turned, and {target.name} has left the scale's plane; mark a plane"
            )
            reasons[reason] = np.isin(frames, has_left)
    return sorted(
        Untold(Span(first + start, first + end), reason)
        for reason, mask in reasons.items()
        for start, end in spans_of(mask)
    )


def _is_told(project: Project, sources: Frames, frame: int) -> Array:
    homographies = homographies_onto(project, sources, frame)
    if homographies is None:
        return np.ones(np.shape(sources), bool)
    return np.asarray(np.isfinite(homographies).all(axis=(-2, -1)))


def _carried(project: Project, straight: Array, sources: Frames, frame: int) -> Array:
    homographies = homographies_onto(project, sources, frame)
    return straight if homographies is None else transformed(homographies, straight)


def _by_landmark(project: Project, target_id: int, sources: Array, frame: int) -> Array:
    """One point tells only how the picture shifted."""
    homographies = np.tile(np.eye(3), (len(sources), 1, 1))
    frames, places = np.unique(np.append(sources, frame), return_inverse=True)
    track = with_keyframes(project.whole or project).main_track(target_id)
    boxes = filled_boxes(project, track.trajectory, frames) if track else np.nan
    seen = lens_of(project).straightened(centers(np.broadcast_to(boxes, (len(frames), 4))))[places]
    homographies[:, :2, 2] = np.where((sources == frame)[:, None], 0, seen[-1] - seen[:-1])
    homographies[np.isnan(homographies).any(axis=(1, 2))] = np.nan
    return homographies
