"""The outlines as a folder of indexed pictures, as the DAVIS benchmark has them."""

import io
import os
from collections.abc import Generator, Iterable
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.files import check_all_writable, make_folder, write_bytes
from tracker.project.outlines import has_outlines, outline_on
from tracker.project.project import Project
from tracker.project.skipped import filled_boxes
from tracker.tracking.boxes import Box

_LAST_NUMBER = 255


def _paths(project: Project, folder: Path) -> list[Path]:
    return [folder / f"{frame:05}.png" for frame in range(project.frame_count)]


def checked_mask_paths(
    project: Project, folder: Path, inputs: Iterable[Path] = (), will_run: bool = False
) -> list[Path]:
    """The files of `export_masks`. With `will_run`, the setup's trackers may yet give outlines."""
    will_outline = will_run and any(spec.engine.gives_outlines for spec in project.setup.specs())
    if not (will_outline or has_outlines(project)):
        raise InputError("There are no outlines to write as masks; track with the preset precise.")
    if any(target_id > _LAST_NUMBER for target_id, _ in project.trajectories):
        raise InputError(f"A mask can number only {_LAST_NUMBER} targets; start another project.")
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder} is a file; give a folder for the masks.")
    if os.path.realpath(folder) == os.path.realpath(project.video_path):
        raise InputError(f"{folder} holds the video's own pictures; give another folder.")
    if folder.is_dir():
        first, *others = _paths(project, folder)
        check_all_writable([first, *filter(Path.exists, others)], inputs)
    else:
        check_all_writable([folder])
    return _paths(project, folder)


def export_masks(project: Project, folder: Path) -> Generator[None, None, None]:
    """Yields after each frame."""
    import PIL.Image  # here, so that the window starts without it

    make_folder(folder)
    palette = _palette()
    for frame, path in enumerate(_paths(project, folder)):
        picture = PIL.Image.fromarray(numbered(project, frame))
        picture.putpalette(palette)
        file = io.BytesIO()
        picture.save(file, "PNG", compress_level=3)
        write_bytes(path, file.getvalue())
        yield


def numbered(project: Project, frame: int) -> Array:
    """(height, width): each pixel's target, or 0. Where two overlap, the smaller is in front."""
    masks = {}
    for track in project.main_tracks():
        (box,) = filled_boxes(project, track.trajectory, np.array([frame])).tolist()
        if not np.isnan(box).any() and (outline := outline_on(project, track, frame, Box(*box))):
            masks[track.target.id] = outline.mask()
    numbers = np.zeros((project.video.height, project.video.width), np.uint8)
    for target_id in sorted(masks, key=lambda each: -np.count_nonzero(masks[each])):
        numbers[masks[target_id]] = target_id
    return numbers


def _palette() -> bytes:
    """PASCAL VOC's: a number's bits go to red, green and blue by turns, from the highest place."""
    numbers = np.arange(_LAST_NUMBER + 1)[:, None]
    levels = sum((numbers >> (3 * turn + np.arange(3)) & 1) << (7 - turn) for turn in range(3))
    return np.asarray(levels, np.uint8).tobytes()
