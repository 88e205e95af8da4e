"""A data set for training a detector: frames as pictures, with their labels as COCO or YOLO."""

import os
import re
from collections.abc import Generator, Iterable
from pathlib import Path

import cv2
from pydantic import Field

from tracker.base.errors import InputError
from tracker.base.limits import MAX_FRAMES
from tracker.base.settings import Settings, setting
from tracker.formats.dataset_frames import choose_frames
from tracker.formats.dataset_layouts import LAYOUTS, PICTURE, Dataset, Format, Label, Source
from tracker.formats.folders import Contents, Draft, ExportFolder, video_key
from tracker.project.outlines import Instance, instances_on
from tracker.project.project import Project
from tracker.project.untracked import with_keyframes
from tracker.video.source import Video

_JPEG_QUALITY = 95


class DatasetOptions(Settings):
    """What the user can choose about a data set."""

    format: Format = Field("coco", description="How the labels are written.")
    every: int = setting(1, "1 takes every frame, 2 every second frame, and so on.", 1, MAX_FRAMES)


def check_dataset(
    folder: Path, options: DatasetOptions, inputs: Iterable[Path], project: Project | None = None
) -> list[Path]:
    """Refuse a folder that cannot take it. Returns the files of this video's earlier export.

    Without the project, only the files that all videos share can be checked.
    """
    layout = LAYOUTS[options.format]
    with ExportFolder(folder, "data set", Dataset).locked() as contents:
        _require_format(contents, options.format)
        if project is None:
            contents.check(layout.listings, inputs)
            return []
        if os.path.realpath(folder / "images") == os.path.realpath(project.video_path):
            raise InputError(f"{folder} holds the video's own pictures; give another folder.")
        earlier = _files_of(contents.manifest, video_key(project))
        name = _name_of(project)
        wanted = {each.format(name, 0) for each in layout.frame_files}
        for each in layout.frame_files:
            found = folder.glob(each.replace("{:06}", "[0-9]" * 6).format(name))
            wanted |= {f"{path.parent.name}/{path.name}" for path in found}
        contents.check({*layout.listings, *earlier, *wanted}, inputs)
    return [folder / each for each in earlier]


def export_dataset(
    video: Video, project: Project, folder: Path, options: DatasetOptions
) -> Generator[int, None, None]:
    """Yield each frame's number as it is written. They reach the folder together, after the last."""
    project = with_keyframes(project)
    frames, _, untracked = choose_frames(project, options.every)
    if not len(frames):
        if untracked:
            raise InputError(
                "No frame has a sure result for every target; "
                "track each target, accept its doubts or mark it absent, and export again."
            )
        raise InputError("No frame is free of doubt; correct or accept some, and export again.")
    check_dataset(folder, options, [], project)
    destination = ExportFolder(folder, "data set", Dataset)
    name, size = _name_of(project), (video.width, video.height)
    labels = {}
    with destination.drafting() as draft:
        pairs = zip(video.frames(frames), instances_on(project, frames), strict=True)
        for frame, instances in pairs:
            _, data = cv2.imencode(".jpg", frame.image, [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])
            draft.write(PICTURE.format(name, frame.index), data.tobytes())
            labels[frame.index] = [label for each in instances if (label := _label(each, size))]
            yield frame.index
        with destination.locked() as contents:
            _require_format(contents, options.format)  # another export may have come first
            source = Source(name, size, _ids(contents.manifest, project), labels)
            _add(contents, draft, project, source, options.format)


def _add(
    contents: Contents[Dataset], draft: Draft, project: Project, source: Source, format: Format
) -> None:
    """Commit the draft's pictures, with the labels of the data set as it then is."""
    earlier, key = contents.manifest, video_key(project)
    others = _remaining(contents)
    others.pop(key, None)
    own_classes = [track.target.label or track.target.name for track in project.main_tracks()]
    classes = list(dict.fromkeys([*(earlier.classes if others else []), *own_classes]))
    sources = dict(sorted((others | {key: source}).items(), key=lambda pair: pair[1].ids))
    dataset = Dataset(format=format, classes=classes, sources=sources)
    theirs = {name for other in others for name in _files_of(earlier, other)}
    for name, text in LAYOUTS[format].files(dataset):
        data = text.encode()
        # Another video's labels change only between boxes and polygons, and never once edited.
        if name not in theirs or (not contents.holds(name, data) and contents.is_as_written(name)):
            draft.write(name, data)
    contents.commit(draft, _files_of(earlier, key), dataset)


def _remaining(contents: Contents[Dataset]) -> dict[str, Source]:
    """The sources, less the pictures that the user has deleted."""
    present = {f"images/{path.name}" for path in contents.path.glob("images/*.jpg")}
    sources = {}
    for key, source in contents.manifest.sources.items():
        frames = (each for each in source.labels if PICTURE.format(source.name, each) in present)
        if labels := {frame: source.labels[frame] for frame in frames}:
            sources[key] = source._replace(labels=labels)
    return sources


def _require_format(contents: Contents[Dataset], wanted: Format) -> None:
    for name, layout in LAYOUTS.items():
        if name != wanted and (
            os.path.lexists(contents.path / layout.listings[0])
            or (contents.manifest.format == name and _remaining(contents))
        ):
            raise InputError(
                f"{contents.path} holds a {name.upper()} data set; "
                f"give another folder for {wanted.upper()}."
            )


def _files_of(dataset: Dataset, key: str) -> list[str]:
    """Those that were written for this video, under whatever name it had."""
    ending = f"-{_tag(key)}"
    return [name for name in dataset.files if name.rpartition("-")[0].endswith(ending)]


def _name_of(project: Project) -> str:
    """In lower-case ASCII, which every disk and every reader takes alike."""
    words = re.findall("[a-z0-9]+", project.video_path.stem[:40].lower()) or ["video"]
    return "-".join([*words, _tag(video_key(project))])


def _tag(key: str) -> str:
    return key[:12]


def _ids(dataset: Dataset, project: Project) -> tuple[int, int]:
    """A video keeps its own, so that results which name a picture by its id stay true."""
    if earlier := dataset.sources.get(video_key(project)):
        return earlier.ids
    last = max((source.ids[1] for source in dataset.sources.values()), default=0)
    return last + 1, last + project.frame_count


def _label(instance: Instance, size: tuple[int, int]) -> Label | None:
    target, box, outline = instance
    visible = box.within(*size)
    if min(visible.size) <= 0:
        return None
    polygons = [each.ravel().round(2).tolist() for each in outline.polygons()] if outline else []
    return Label(target.id, target.label or target.name, visible, polygons)
