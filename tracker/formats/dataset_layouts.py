"""What a data set holds, and the two ways of writing its labels."""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, Literal, NamedTuple

import cv2
import numpy as np
from pydantic import Field

from tracker.formats.folders import Manifest
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import joined

Format = Literal["coco", "yolo"]
Files = Iterator[tuple[str, str]]  # each one's name within the folder, and its text

_ONE_IN = 5  # of the videos, or of a lone video's frames, is for validation


class Label(NamedTuple):
    """One target on one picture, in pixels within it."""

    target_id: int
    kind: str  # its class
    box: tuple[float, float, float, float]
    polygons: list[list[float]]  # x, y, x, y, … for each piece of its outline, if it has one

    def shape(self) -> list[list[float]]:
        return self.polygons or [Box(*self.box).corners().ravel().round(2).tolist()]


class Source(NamedTuple):
    """One video's part of the data set."""

    name: str  # its files' names start with this
    size: tuple[int, int]  # width, height
    ids: tuple[int, int]  # COCO's for its first and last frame
    labels: dict[int, list[Label]]  # by frame, rising

    def kinds(self) -> set[str]:
        return {label.kind for labels in self.labels.values() for label in labels}


class Dataset(Manifest):
    """All that the label files are made from."""

    format: Format = "coco"
    classes: list[str] = Field(default_factory=list)
    sources: dict[str, Source] = Field(default_factory=dict)  # by the video's key

    def pictures(self) -> list[tuple[Source, int]]:
        return [(source, frame) for source in self.sources.values() for frame in source.labels]

    def splits(self) -> dict[str, list[tuple[Source, int]]]:
        """Neighbouring frames are nearly alike, so validation takes whole videos, or else a run."""
        pictures, sources = self.pictures(), list(self.sources.values())
        if len(sources) == 1:
            cut = max(len(pictures) * (_ONE_IN - 1) // _ONE_IN, 1)
            return {"train": pictures[:cut], "val": pictures[cut:]}
        # Training can best spare a short video whose classes another has too.
        videos_with = Counter(kind for source in sources for kind in source.kinds())
        sole = {kind for kind, count in videos_with.items() if count == 1}
        sources.sort(key=lambda source: (bool(source.kinds() & sole), len(source.labels)))
        spared = {source.name for source in sources[: max(len(sources) // _ONE_IN, 1)]}
        return {
            "train": [each for each in pictures if each[0].name not in spared],
            "val": [each for each in pictures if each[0].name in spared],
        }


class Layout(NamedTuple):
    """One row of the table of formats."""

    listings: tuple[str, ...]  # the files that all videos share; the first tells the format
    frame_files: tuple[str, ...]  # to fill in with a source's name and a frame
    files: Callable[[Dataset], Files]  # all but the pictures


PICTURE = "images/{}-{:06}.jpg"
_YOLO_LABELS = "labels/{}-{:06}.txt"


def _coco_files(dataset: Dataset) -> Files:
    numbers = {name: number for number, name in enumerate(dataset.classes, start=1)}
    header = {
        "info": {"description": "Exported by Swarmtrack"},
        "licenses": [],
        "categories": [{"id": n, "name": name, "supercategory": ""} for name, n in numbers.items()],
    }
    images = []
    annotations: list[dict[str, Any]] = []
    for source, frame in dataset.pictures():
        image = {
            "id": source.ids[0] + frame,
            "file_name": PICTURE.format(source.name, frame),
            "width": source.size[0],
            "height": source.size[1],
            "video": source.name,
            "frame": frame,
        }
        images.append(image)
        for label in source.labels[frame]:
            ids = {"image_id": image["id"], "category_id": numbers[label.kind]}
            annotations.append({"id": len(annotations) + 1} | ids | _coco_shape(label))
    for name, pictures in (dataset.splits() | {"annotations": dataset.pictures()}).items():
        wanted = {source.ids[0] + frame for source, frame in pictures}
        parts = {
            "images": [each for each in images if each["id"] in wanted],
            "annotations": [each for each in annotations if each["image_id"] in wanted],
        }
        yield f"{name}.json", json.dumps(header | parts) + "\n"


def _coco_shape(label: Label) -> dict[str, Any]:
    shape = label.shape()
    area = sum(cv2.contourArea(np.array(each, np.float32).reshape(-1, 2)) for each in shape)
    return {
        "bbox": [round(value, 2) for value in label.box],
        "area": round(area, 2),
        "segmentation": shape,
        "iscrowd": 0,
        "track_id": label.target_id,
    }


def _yolo_files(dataset: Dataset) -> Files:
    """Ultralytics wants all boxes or all polygons, so one outline makes polygons of the boxes too."""
    pictures = dataset.pictures()
    as_polygons = any(each.polygons for source, frame in pictures for each in source.labels[frame])
    numbers = {name: number for number, name in enumerate(dataset.classes)}
    for source, frame in pictures:
        lines = []
        for label in source.labels[frame]:
            if as_polygons:
                points = reduce(joined, (np.reshape(each, (-1, 2)) for each in label.shape()))
            else:
                points = np.array([Box(*label.box).center, label.box[2:]])
            shares = " ".join(f"{share:.6f}" for share in (points / source.size).ravel().tolist())
            lines.append(f"{numbers[label.kind]} {shares}\n")
        yield _YOLO_LABELS.format(source.name, frame), "".join(lines)
    # A JSON string is also one of YAML, and keeps a name such as "no" or "a: b" as text.
    names = (f"  {n}: {json.dumps(name, ensure_ascii=False)}\n" for name, n in numbers.items())
    yield "data.yaml", f"train: train.txt\nval: val.txt\nnames:\n{''.join(names)}"
    for name, part in dataset.splits().items():
        # Ultralytics reads a path that starts with ./ from the list's own folder.
        paths = (f"./{PICTURE.format(source.name, frame)}\n" for source, frame in part)
        yield f"{name}.txt", "".join(paths)


LAYOUTS = {
    "coco": Layout(("annotations.json", "train.json", "val.json"), (PICTURE,), _coco_files),
    "yolo": Layout(("data.yaml", "train.txt", "val.txt"), (PICTURE, _YOLO_LABELS), _yolo_files),
}
