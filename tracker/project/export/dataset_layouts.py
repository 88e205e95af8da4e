"""The two ways of writing a data set's labels."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np

from tracker.base.arrays import Array
from tracker.base.files import make_folder, write_text
from tracker.tracking.boxes import Box
from tracker.tracking.outlines import Outline

Size = tuple[int, int]  # width, height


class Labelled(NamedTuple):
    """One target on one picture."""

    target_id: int
    kind: str  # its class
    box: Box  # within the picture
    outline: Outline | None

    def pieces(self, size: Size) -> list[Array]:
        """The outline's outer rings (points, 2), within the picture. Neither format has holes."""
        rings = self.outline.rings if self.outline else ()
        areas = [cv2.contourArea(ring.astype(np.float32), oriented=True) for ring in rings]
        outer = max(areas, key=abs, default=0)
        pairs = zip(rings, areas, strict=True)
        return [ring.clip(0, size) for ring, area in pairs if area * outer > 0]


class Picture(NamedTuple):
    """One frame of the data set."""

    frame: int
    path: Path  # within the data set's folder
    labels: list[Labelled]


class Layout(NamedTuple):
    """One row of the table of formats."""

    listing: str  # the name of the file that lists the classes
    write: Callable[[Path, list[Picture], list[str], Size], None]


def _write_coco(folder: Path, pictures: list[Picture], classes: list[str], size: Size) -> None:
    width, height = size
    numbers = {name: number for number, name in enumerate(classes, start=1)}
    labels = ((picture, each) for picture in pictures for each in picture.labels)
    document = {
        "info": {"description": "Exported by Swarmtrack"},
        "licenses": [],
        "categories": [{"id": n, "name": name, "supercategory": ""} for name, n in numbers.items()],
        "images": [
            {
                "id": frame + 1,
                "file_name": path.as_posix(),
                "width": width,
                "height": height,
                "frame": frame,
            }
            for frame, path, _ in pictures
        ],
        "annotations": [
            {"id": number, "image_id": picture.frame + 1, "category_id": numbers[each.kind]}
            | _coco_shape(each, size)
            for number, (picture, each) in enumerate(labels, start=1)
        ],
    }
    write_text(folder / LAYOUTS["coco"].listing, json.dumps(document) + "\n")


def _coco_shape(labelled: Labelled, size: Size) -> dict[str, Any]:
    pieces = labelled.pieces(size)
    area = sum(cv2.contourArea(each.astype(np.float32)) for each in pieces)
    return {
        "bbox": [round(value, 2) for value in labelled.box],
        "area": round(area or labelled.box.width * labelled.box.height, 2),
        "segmentation": [each.ravel().round(2).tolist() for each in pieces],
        "iscrowd": 0,
        "track_id": labelled.target_id,
    }


def _write_yolo(folder: Path, pictures: list[Picture], classes: list[str], size: Size) -> None:
    """Ultralytics wants all boxes or all polygons, so one outline makes polygons of the boxes too."""
    as_polygons = any(each.outline for picture in pictures for each in picture.labels)
    numbers = {name: number for number, name in enumerate(classes)}
    make_folder(folder / "labels")
    for picture in pictures:
        lines = []
        for each in picture.labels:
            points = (
                _polygon(each, size) if as_polygons else np.array([each.box.center, each.box.size])
            )
            shares = " ".join(f"{share:.6f}" for share in (points / size).ravel())
            lines.append(f"{numbers[each.kind]} {shares}\n")
        write_text(folder / "labels" / f"{picture.path.stem}.txt", "".join(lines))
    # A JSON string is also one of YAML, and keeps a name such as "no" or "a: b" as text.
    names = (f"  {n}: {json.dumps(name, ensure_ascii=False)}\n" for name, n in numbers.items())
    index = f"train: images\nval: images\nnames:\n{''.join(names)}"
    write_text(folder / LAYOUTS["yolo"].listing, index)


def _polygon(labelled: Labelled, size: Size) -> Array:
    """Several pieces make one polygon by a path from the first to each, there and back."""
    pieces = labelled.pieces(size) or [labelled.box.corners()]
    if len(pieces) == 1:
        return pieces[0]
    return np.vstack([np.vstack([each, each[0], pieces[0][0]]) for each in pieces])


LAYOUTS = {
    "coco": Layout("annotations.json", _write_coco),
    "yolo": Layout("data.yaml", _write_yolo),
}
