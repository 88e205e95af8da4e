"""The outlines as a folder of indexed pictures, as the DAVIS benchmark has them."""

import io
import os
import re
from collections.abc import Generator, Iterable
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.formats.folders import ExportFolder, Manifest, video_key
from tracker.project.outlines import Instance, has_outlines, instances_on
from tracker.project.project import Project

_LAST_NUMBER = 255
_MASK_NAME = re.compile(r"\d{5,}\.png")


class _Masks(Manifest):
    video: str = ""


def checked_mask_paths(
    project: Project, folder: Path, inputs: Iterable[Path] = (), will_run: bool = False
) -> list[Path]:
    """The files of `export_masks`. With `will_run`, the setup's trackers may yet give outlines."""
    will_outline = will_run and any(spec.engine.gives_outlines for spec in project.setup.specs())
    if not (will_outline or has_outlines(project)):
        raise InputError("There are no outlines to write as masks; track with the preset precise.")
    if any(target_id > _LAST_NUMBER for target_id, _ in project.trajectories):
        raise InputError(f"A mask can number only {_LAST_NUMBER} targets; start another project.")
    if os.path.realpath(folder) == os.path.realpath(project.video_path):
        raise InputError(f"{folder} holds the video's own pictures; give another folder.")
    with ExportFolder(folder, "masks", _Masks).locked() as contents:
        there = _masks_there(project, folder, contents.manifest)
        contents.check({_name(0), *there}, inputs)
    return [folder / _name(frame) for frame in range(project.frame_count)]


def export_masks(project: Project, folder: Path) -> Generator[None, None, None]:
    """Yields after each frame. The masks reach the folder together, after the last."""
    import PIL.Image  # here, so that the window starts without it

    destination = ExportFolder(folder, "masks", _Masks)
    palette = _palette()
    with destination.drafting() as draft:
        for frame, instances in enumerate(instances_on(project, np.arange(project.frame_count))):
            picture = PIL.Image.fromarray(_numbered(project, instances))
            picture.putpalette(palette)
            file = io.BytesIO()
            picture.save(file, "PNG", compress_level=3)
            draft.write(_name(frame), file.getvalue())
            yield
        with destination.locked() as contents:
            earlier = _masks_there(project, folder, contents.manifest)
            contents.commit(draft, earlier, _Masks(video=video_key(project)))


def _name(frame: int) -> str:
    return f"{frame:05}.png"


def _masks_there(project: Project, folder: Path, manifest: _Masks) -> set[str]:
    """Those beyond the video's last frame too, since a reader would take them for its own."""
    names = {path.name for path in folder.glob("*.png") if _MASK_NAME.fullmatch(path.name)}
    if manifest.video != video_key(project) and names & manifest.files.keys():
        raise InputError(f"{folder} holds another video's masks; give each video its own folder.")
    return names


def numbered(project: Project, frame: int) -> Array:
    """(height, width): each pixel's target, or 0. Where two overlap, the smaller is in front."""
    return _numbered(project, next(instances_on(project, np.array([frame]))))


def _numbered(project: Project, instances: list[Instance]) -> Array:
    masks = {target.id: outline.mask() for target, _, outline in instances if outline}
    numbers = np.zeros((project.video.height, project.video.width), np.uint8)
    for target_id in sorted(masks, key=lambda each: -np.count_nonzero(masks[each])):
        numbers[masks[target_id]] = target_id
    return numbers


def _palette() -> bytes:
    """PASCAL VOC's: a number's bits go to red, green and blue by turns, from the highest place."""
    numbers = np.arange(_LAST_NUMBER + 1)[:, None]
    levels = sum((numbers >> (3 * turn + np.arange(3)) & 1) << (7 - turn) for turn in range(3))
    return np.asarray(levels, np.uint8).tobytes()
