"""Edits that start a target from a picture of it, as the chapter does, or from its box again."""

from itertools import groupby

import numpy as np

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.project import edits
from tracker.project.project import Project
from tracker.project.template import Template
from tracker.project.trajectory import EMPTY_ROW, has_box
from tracker.tracking.boxes import MIN_SIDE, Box
from tracker.video.source import Video


def first_start(project: Project, target_id: int) -> int | None:
    """The frame of the target's template, or else of the keyframe that tracking sets out from."""
    target = project.target(target_id)
    if target.template:
        return target.template.frame
    first = max if project.setup.direction == "backwards" else min
    return first(target.keyframes, default=None)


def first_box(project: Project, target_id: int) -> Box | None:
    """The box that the user drew on `first_start`, even if a picture now stands in for it."""
    target = project.target(target_id)
    frame = first_start(project, target_id)
    if target.template:
        return target.template.replaces
    return None if frame is None else target.keyframes[frame]


def cut_out(image: Image, box: Box) -> Image:
    """The pixels of the box's visible part."""
    x, y, width, height = box.within(image.shape[1], image.shape[0]).rounded()
    return image[y : y + height, x : x + width]


def set_template(project: Project, target_id: int, picture: Image, frame: int) -> None:
    """Search for this picture on `first_start`, or on `frame` if the target has no start yet."""
    edits.require_unlocked(project, target_id)
    height, width = picture.shape[:2]
    video = project.video
    if width > video.width or height > video.height or min(width, height) < MIN_SIDE:
        raise InputError(
            f"The picture is {width}×{height} and the frame {video.width}×{video.height}; "
            "crop it to the target, at the size that the target has in the video."
        )
    if (start := first_start(project, target_id)) is not None:
        frame = start
    edits.require_frames(project, frame)
    target = project.target(target_id)
    if target.stretch_at(frame):
        raise InputError(f"Frame {frame} is in a marked range; remove the marks there first.")
    template = Template.of(picture, frame, first_box(project, target_id))
    if template != target.template:
        keyframes = {key: box for key, box in target.keyframes.items() if key != frame}
        edits.change_target(project, target_id, template=template, keyframes=keyframes)
        _outdate(project, target_id, frame)


def remove_template(project: Project, target_id: int) -> None:
    """The box that the picture stood in for is a keyframe again."""
    edits.require_unlocked(project, target_id)
    if template := project.target(target_id).template:
        edits.change_target(project, target_id, template=None)
        _outdate(project, target_id, template.frame)
        if template.replaces:
            edits.set_keyframe(project, target_id, template.frame, template.replaces)


def _outdate(project: Project, target_id: int, frame: int) -> None:
    for track in project.tracks(target_id):
        track.trajectory.put_row(frame, EMPTY_ROW)
        edits.flag_beside(track, frame)


def recover_templates(project: Project, video: Video) -> None:
    """Formats 1 and 2 kept no picture, so cut one from the result that was most like it.

    A search shows in the results as a row with particles but no time, since only updates are timed.
    """
    unstarted = (track for track in project.tracks() if not track.target.starts)
    for target, own in groupby(unstarted, lambda track: track.target):
        tracks = [track.trajectory for track in own]
        frames = np.concatenate([each.frames for each in tracks])
        rows = np.concatenate([each.held for each in tracks])
        is_search = ~np.isnan(rows["ess"]) & np.isnan(rows["ms"]) & ~rows["unmended"]
        if not (is_search.any() and has_box(rows).any()):
            continue
        start = int(frames[is_search][0])
        frames, rows = frames[has_box(rows)], rows[has_box(rows)]
        # The first box has the picture's size, which later ones may have grown out of.
        sizes = rows["box"][:, 2:]
        has_its_size = (sizes == sizes[np.abs(frames - start).argmin()]).all(axis=1)
        best = np.where(has_its_size, rows["confidence"], -1).argmax()
        picture = cut_out(video[int(frames[best])].image, Box(*rows["box"][best].tolist()))
        edits.change_target(project, target.id, template=Template.of(picture, start))
        video.warn(
            f"This project did not keep the picture that {target.name} was started from, "
            f"so tracking again uses its best box, on frame {frames[best]}, as the picture."
        )
