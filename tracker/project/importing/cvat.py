"""Reading "CVAT for video 1.1". Frames and pixels count from 0.

As in CVAT, a box moves evenly to the track's next one, or stays until the job or task ends if
there is none. A box that is `outside` says that the object has gone.
"""

import math
import re
from collections import Counter
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from tracker.base.errors import InputError
from tracker.base.limits import MAX_NAME_LENGTH
from tracker.base.text import parse_number
from tracker.project.importing.found import (
    FoundBox,
    FoundTrack,
    FoundTracks,
    is_possible,
    require_room,
)
from tracker.project.importing.safe_xml import read_xml
from tracker.project.project import Project
from tracker.tracking.boxes import Box

_DOUBTED = 0.5  # the confidence of an uncertain box, for which the file has no number


class _Shape(NamedTuple):
    """One `box` element."""

    frame: int
    box: Box
    outside: bool
    is_uncertain: bool


class _Task(NamedTuple):
    """Where the annotated frames lie."""

    offset: int  # what the file adds to the video's frame numbers
    end: int  # the frame after its last, in the video


def read_cvat(path: Path, project: Project) -> FoundTracks:
    """A track for each of the file's tracks of boxes."""
    root = read_xml(path)
    _check_root(root, path)
    _check_size(root, path, project)
    task = _task_of(root, path, project)
    elements = root.findall("track")
    of_boxes = [element for element in elements if element.find("box") is not None]
    require_room(project, len(of_boxes), path)
    labels = [" ".join(element.get("label", "").split()) for element in of_boxes]
    sharing = Counter(labels)
    seen: Counter[str] = Counter()
    tracks = []
    for element, label in zip(of_boxes, labels, strict=True):
        seen[label] += 1
        name = label if label and sharing[label] == 1 else f"{label or 'target'} {seen[label]}"
        own_name = " ".join(_attribute(element, "name").split())[:MAX_NAME_LENGTH]
        shapes = sorted(_shape(box, task, path, project) for box in element.iterfind("box"))
        if any(earlier.frame == later.frame for earlier, later in pairwise(shapes)):
            raise InputError(f"In {path}, {name!r} has two boxes on one frame; remove one.")
        boxes = _interpolated(shapes, task.end, project.frame_count)
        # A target that had no class was exported with its name as its label.
        kind = label if label and label != own_name else None
        tracks.append(FoundTrack(own_name or name, kind, boxes))
    warnings = []
    if others := len(elements) - len(of_boxes):
        warnings.append(f"{others} of the tracks in {path.name} have no boxes, and are left out.")
    return FoundTracks(tracks, warnings)


def _check_root(root: Element, path: Path) -> None:
    if root.tag != "annotations":
        raise InputError(f"{path} is not from CVAT; choose an export as CVAT for video 1.1.")
    if root.find("image") is not None and root.find("track") is None:
        raise InputError(f"{path} is CVAT for images; export it as CVAT for video 1.1 instead.")
    if len({track.get("task_id") for track in root.iterfind("track")}) > 1:
        raise InputError(f"{path} holds several videos' tracks; export this video's task alone.")


def _descriptions(root: Element) -> list[Element]:
    """That of the tracks' job or task, last; in a project's export, after those of earlier tasks."""
    task_id = next((track.get("task_id") for track in root.iterfind("track")), None)
    tasks = root.findall("meta/project/tasks/task")
    for place, task in enumerate(tasks):
        if task.findtext("id", "").strip() == task_id:
            subset = task.findtext("subset")  # each subset numbers its frames anew
            return [each for each in tasks[: place + 1] if each.findtext("subset") == subset]
    return (root.findall("meta/job") or root.findall("meta/task"))[:1]


def _task_of(root: Element, path: Path, project: Project) -> _Task:
    def number(task: Element, name: str, default: int) -> int:
        text = task.findtext(name, "").strip().removeprefix("step=") or str(default)
        if not re.fullmatch("[0-9]{1,9}", text):
            raise InputError(f"{path} has {name} {text[:40]!r}; give it a whole number.")
        return int(text)

    *earlier, own = _descriptions(root) or [Element("task")]
    offset = sum(
        number(task, "start_frame", 0) + number(task, "frame_filter", 1) * number(task, "size", 0)
        for task in earlier
    )
    return _Task(offset, number(own, "stop_frame", project.frame_count - 1) + 1)


def _check_size(root: Element, path: Path, project: Project) -> None:
    own = [size for task in _descriptions(root)[-1:] for size in task.iterfind("original_size")]
    sizes = {
        (parse_number(size.findtext("width", "")), parse_number(size.findtext("height", "")))
        for size in own or root.iterfind("meta//original_size")
    }
    video = project.video
    for width, height in sizes:
        if width and height and (video.width, video.height) not in sizes:
            raise InputError(
                f"{path} was made on a {width:g}×{height:g} video, and this one is "
                f"{video.width}×{video.height}; open the video that it was made on."
            )


def _shape(element: Element, task: _Task, path: Path, project: Project) -> _Shape:
    def number(name: str, default: str = "") -> float:
        text = element.get(name, default)
        value = parse_number(text)
        if value is None or not math.isfinite(value):
            raise InputError(f"A box in {path} has {name}={text[:40]!r}; give it a number.")
        return value

    frame = number("frame") - task.offset
    outside = element.get("outside", "0").strip().lower() in ("1", "true")
    if not frame.is_integer() or frame < 0 or (frame >= project.frame_count and not outside):
        raise InputError(
            f"{path} has a box on frame {frame:g}, but this video's frames are 0 to "
            f"{project.frame_count - 1}; choose the file that was made for it."
        )
    left, top = number("xtl"), number("ytl")
    box = Box(left, top, number("xbr") - left, number("ybr") - top)
    if not is_possible(box):
        raise InputError(f"{path} has an impossible box on frame {frame:g}; correct its corners.")
    is_uncertain = _attribute(element, "uncertain").strip().lower() == "true"
    return _Shape(int(frame), _upright(box, number("rotation", "0")), outside, is_uncertain)


def _attribute(element: Element, name: str) -> str:
    """That of a box, or of a track's first box that has it."""
    return element.findtext(f".//attribute[@name='{name}']", "")


def _upright(box: Box, degrees: float) -> Box:
    """The box around one that is turned about its centre."""
    cos = abs(math.cos(math.radians(degrees)))
    sin = abs(math.sin(math.radians(degrees)))
    size = box.width * cos + box.height * sin, box.width * sin + box.height * cos
    return Box.around(box.center, size)


def _interpolated(shapes: list[_Shape], task_end: int, frame_count: int) -> dict[int, FoundBox]:
    end = shapes[-1]._replace(frame=max(task_end, shapes[-1].frame + 1))
    boxes = {}
    for shape, following in pairwise([*shapes, end]):
        if shape.outside:
            continue
        for frame in range(shape.frame, min(following.frame, frame_count)):
            share = (frame - shape.frame) / (following.frame - shape.frame)
            pairs = zip(shape.box, following.box, strict=True)
            box = Box(*(old + share * (new - old) for old, new in pairs))
            boxes[frame] = FoundBox(
                box, _DOUBTED if shape.is_uncertain else 1.0, shape.is_uncertain
            )
    return boxes
