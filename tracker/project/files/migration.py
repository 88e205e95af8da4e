"""Bringing the documents of earlier formats up to the current one, a version at a time."""

from typing import Any

from tracker.project.edits import apply_marks, flag_beside
from tracker.project.project import Project
from tracker.project.trajectory import Trajectory, has_box
from tracker.tracking.boxes import iou

Document = dict[str, Any]

VERSION = 4
_JUMP_BELOW = 0.5  # of the overlap between the next two boxes


def migrated(document: Document) -> Document:
    """Whatever a version adds and is not set here has a default, which is what its absence meant."""
    if document.get("version") == 1:
        document = document | {"version": 2, "ground_truth": None}
    if document.get("version") == 2:
        document = _with_origins(document) | {"version": 3}
    if document.get("version") == 3:
        document = _with_comparison_marked(_with_decimal_points(_with_marks_placed(document))) | {
            "version": 4,
            "is_measured_as_stored": True,
            "has_all_cuts": False,  # it was not searched for dissolves
            "is_scanned": any(dict(target).get("lifetime") for target in document["targets"]),
        }
    if document.get("version") != VERSION:
        raise ValueError("it has no format version")
    return document


def _with_origins(document: Document) -> Document:
    """Format 2 has the settings of a result's latest run. They go to each row that a tracker made."""
    origins: list[Document] = []
    results = []
    for result in document["results"]:
        origin = {"settings": result["settings"]}
        if origin not in origins:
            origins.append(origin)
        place = origins.index(origin)
        rows = [
            [*rest, ess, ms, None if ess is None and ms is None else place, False]
            for *rest, ess, ms in result["rows"]
        ]
        results.append(result | {"rows": rows})
    return document | {"origins": origins, "results": results}


def _with_marks_placed(document: Document) -> Document:
    """Format 3 does not say on which frame a mark was drawn. The first box's is the likeliest."""
    keyframes = (
        int(n) for target in document["targets"] for n in dict(target).get("keyframes", ())
    )
    frame = next(keyframes, 0)
    return document | {
        "calibration": dict(document["calibration"]) | {"frame": frame, "origin_frame": frame},
        "zones": [dict(zone) | {"frame": frame} for zone in document.get("zones", ())],
    }


def _with_decimal_points(document: Document) -> Document:
    """A setting's comma was always decimal, even in 1,494, which is now refused as unclear."""
    setup = dict(document["setup"])
    setup["settings"] = {
        key: value.replace(",", ".") if isinstance(value, str) else value
        for key, value in dict(setup.get("settings", {})).items()
    }
    return document | {"setup": setup}


def _with_comparison_marked(document: Document) -> Document:
    """Format 3's took a tracker's seeds for rival targets, which only `classic` and OpenCV ignore."""
    if not (comparison := document.get("comparison")):
        return document
    presets = {dict(entry["origin"]["settings"]).get("preset") for entry in comparison["entries"]}
    mark = {"runs_interfered": bool(presets - {"classic", None})}
    return document | {"comparison": comparison | mark}


def find_unmended(project: Project) -> None:
    """Formats 1 and 2 do not say if a correction was tracked again. If not, the path jumps to it."""
    for track in project.tracks():
        for frame in track.target.keyframes:
            if any(_jumps(track.trajectory, frame, way, project.setup.step) for way in (-1, 1)):
                flag_beside(track, frame)
                apply_marks(project, track.target.id)


def _jumps(trajectory: Trajectory, keyframe: int, way: int, step: int) -> bool:
    """Whether the box beside the keyframe is far from it, for the pace of the next."""
    first, last = sorted((keyframe, keyframe + 2 * way * step))
    rows = trajectory.held[trajectory.within(first, last)][::way][:3]
    if len(rows) < 3 or not has_box(rows).all():
        return False
    to_keyframe, to_next = iou(rows["box"][:-1], rows["box"][1:])
    return bool(to_keyframe < _JUMP_BELOW * to_next)
