"""A project as the values that its file holds, and the checks on the values that are read.

A value that fails a check raises `ValueError`, or the error of whatever could not use it.
`storage` turns each of these into one sentence.
"""

import math
import os
from collections.abc import Iterator
from itertools import chain, pairwise
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from tracker.base.arrays import Array
from tracker.base.limits import MAX_FRAME_SIDE, MAX_FRAMES, MAX_MEASURES, MAX_TARGETS
from tracker.base.settings import Settings, require_known
from tracker.project import packed_outlines
from tracker.project.camera_path import CameraPath
from tracker.project.edits import require_frames
from tracker.project.found_faces import FoundFaces
from tracker.project.kept_repeats import Comparison
from tracker.project.origin import Origin
from tracker.project.parts import (
    Calibration,
    FitRequest,
    FrameNumber,
    Gauge,
    Name,
    Setup,
    Target,
    VideoFacts,
    Zone,
)
from tracker.project.pictures.differences import UNKNOWN, Differences
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.project.trajectory import (
    EMPTY_ROW,
    NO_ORIGIN,
    NO_OUTLINE,
    STATUSES,
    Trajectory,
    has_box,
)
from tracker.tracking.estimate import Status
from tracker.tracking.registry import split_name

# A stored row is the frame, the status, these numbers, the origin, and whether it is unmended.
_BOX = slice(0, 4)
_FIGURE_COLUMNS = {"confidence": 4, "ess": 5, "ms": 6}
_NUMBERS = 7
_DEEPEST_SETTINGS = 8  # real ones are flat; very deep ones could be read but not saved again


class Head(Settings):
    """The parts of the file that are small enough for pydantic to check."""

    video_path: str = Field(min_length=1, pattern="^[^\\x00]*$")
    video: VideoFacts
    targets: tuple[Target, ...] = Field(max_length=MAX_TARGETS)
    setup: Setup
    calibration: Calibration
    chosen_tracker: str | None = None
    zones: tuple[Zone, ...] = Field((), max_length=MAX_MEASURES)
    gauges: tuple[Gauge, ...] = Field((), max_length=MAX_MEASURES)
    fits: tuple[FitRequest, ...] = Field((), max_length=MAX_MEASURES)
    origins: tuple[Origin, ...] = ()
    comparison: Comparison | None = None
    found_cuts: tuple[FrameNumber, ...] = ()
    dissolves: tuple[tuple[FrameNumber, FrameNumber], ...] = ()
    has_all_cuts: bool = False
    edited_cuts: dict[FrameNumber, bool] = Field(default_factory=dict)
    is_scanned: bool = False
    face_finder: Name | None = None
    tagged_rate: float = Field(0.0, ge=0, le=1e9)
    is_measured_as_stored: bool = False


def used_origins(project: Project) -> dict[int, int]:
    """From the place of each origin that a row refers to, to its place in the file."""
    used = {place for each in project.trajectories.values() for place in each.origins}
    return {place: stored for stored, place in enumerate(sorted(used))}


def stored_rows(trajectory: Trajectory, origins: dict[int, int]) -> Iterator[list[Any]]:
    """Each frame of a result, as the file holds it. `origins` is from `used_origins`."""
    for frame, row in zip(trajectory.frames.tolist(), trajectory.held, strict=True):
        box, confidence, ess, ms, status, origin, unmended, _ = row.tolist()
        figures = (*box.tolist(), confidence, ess, ms)
        yield [frame, STATUSES[status], *figures, origins.get(origin), unmended]


def stored_outlines(project: Project, trajectory: Trajectory) -> Iterator[list[Any]]:
    """Each frame that has an outline, with its text."""
    places = trajectory.held["outline"]
    for row in np.flatnonzero(places != NO_OUTLINE):
        yield [int(trajectory.frames[row]), project.outlines[places[row]]]


def stored_truth(truth: Array | None) -> list[list[float] | None] | None:
    """A box for each frame, or None where the target is absent."""
    if truth is None:
        return None
    return [box if all(map(math.isfinite, box)) else None for box in truth.tolist()]


def stored_faces(project: Project) -> Iterator[list[Any]]:
    """Each frame that was searched, and then its faces."""
    for frame, faces in sorted(project.found_faces.by_frame.copy().items()):
        yield [frame, *faces.tolist()]


def stored_differences(project: Project) -> list[list[int]]:
    """From frame 0, up to the last that is known."""
    rows = project.differences.rows(project.frame_count)
    return rows[: np.flatnonzero(rows[:, 0] != UNKNOWN).max(initial=-1) + 1].tolist()


def _differences_of(stored: list[list[int]], frame_count: int) -> Differences:
    rows = np.array(stored, np.int32).reshape(len(stored), 2)
    if len(rows) > frame_count or (rows < UNKNOWN).any():
        raise ValueError("its frames' differences are impossible")
    return Differences(rows)


def stored_camera_path(path: CameraPath | None) -> dict[str, Any] | None:
    """A row is a frame, its scene and its homography, and holds until the next row."""
    if path is None:
        return None
    rows = np.column_stack([path.scenes, path.to_scene.reshape(-1, 9)])
    changes = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
    return {
        "curvature": path.curvature,
        "last": path.first + len(rows) - 1,
        "rows": [[path.first + int(n), int(rows[n, 0]), *rows[n, 1:].tolist()] for n in changes],
    }


def _camera_path_of(stored: dict[str, Any] | None) -> CameraPath | None:
    if stored is None:
        return None
    rows = np.array(stored["rows"], float).reshape(-1, 11)
    starts = np.append(rows[:, 0], stored["last"] + 1)
    homographies = rows[:, 2:].reshape(-1, 3, 3)
    is_ordered = len(rows) and 0 <= starts[0] < starts[-1] <= MAX_FRAMES
    if not (is_ordered and np.isfinite(rows).all() and np.linalg.det(homographies).all()):
        raise ValueError("the camera's path is impossible")
    places = np.repeat(np.arange(len(rows)), np.diff(starts).astype(int))
    scenes = rows[places, 1].astype(int)
    return CameraPath(int(starts[0]), scenes, homographies[places], float(stored["curvature"]))


def project_of(document: dict[str, Any], folder: Path) -> Project:
    """The project in a document of the current format. `folder` is the one that holds its file."""
    _require_shallow(document["setup"])
    _require_shallow(document["origins"])
    _require_shallow(document.get("comparison"))
    head = Head.model_validate({key: document[key] for key in Head.model_fields if key in document})
    project = Project(
        video_path=Path(os.path.normpath(folder / head.video_path)),
        video=head.video,
        times_s=_times_of(document["times_s"]),
        targets=head.targets,
        setup=head.setup,
        calibration=head.calibration,
        chosen_tracker=head.chosen_tracker,
        zones=head.zones,
        gauges=head.gauges,
        fits=head.fits,
        comparison=head.comparison,
        origins=list(head.origins),
        found_cuts=head.found_cuts,
        dissolves=tuple(Span(*each) for each in head.dissolves),
        has_all_cuts=head.has_all_cuts,
        edited_cuts=head.edited_cuts,
        found_faces=FoundFaces(head.face_finder, _faces_of(document.get("found_faces", []))),
        is_scanned=head.is_scanned,
        camera_path=_camera_path_of(document.get("camera_path")),
        differences=_differences_of(document.get("differences", []), len(document["times_s"])),
        tagged_rate=head.tagged_rate,
        is_measured_as_stored=head.is_measured_as_stored,
    )
    require_frames(project, *head.found_cuts, *head.edited_cuts, *chain(*head.dissolves))
    require_frames(project, *project.found_faces.by_frame)
    require_frames(project, head.calibration.time_zero, project.frame_range[0])
    _check_targets(project)
    _check_measures(project)
    project.truth = _truth_of(document["ground_truth"], project.frame_count)
    _check_results(project, document["results"])
    for result in document["results"]:
        trajectory = Trajectory(project.frame_count)
        _fill(trajectory, result["rows"], len(project.origins))
        _add_outlines(project, trajectory, result.get("outlines", []))
        project.trajectories[result["target"], result["tracker"]] = trajectory
    return project


def _require_shallow(value: Any, depth: int = 0) -> None:
    if depth > _DEEPEST_SETTINGS:
        raise ValueError("its settings are nested too deeply")
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            _require_shallow(inner, depth + 1)


def _times_of(stored: list[float]) -> Array:
    times_s = np.array(stored, float)
    rising = times_s.ndim == 1 and np.isfinite(times_s).all() and (np.diff(times_s) > 0).all()
    if not rising or not 0 < len(times_s) <= MAX_FRAMES:
        raise ValueError("its frame times do not rise")
    return times_s


def _faces_of(stored: list[list[Any]]) -> dict[int, Array]:
    by_frame = {int(n): np.array(faces, float).reshape(len(faces), 5) for n, *faces in stored}
    faces = np.vstack([np.empty((0, 5)), *by_frame.values()])
    if not ((np.abs(faces) <= MAX_FRAME_SIDE).all() and (faces[:, 2:4] > 0).all()):
        raise ValueError("a found face has an impossible box")
    return by_frame


def _check_targets(project: Project) -> None:
    ids = {target.id for target in project.targets}
    names = {target.name for target in project.targets}
    if min(len(ids), len(names)) < len(project.targets):
        raise ValueError("two targets share an id or a name")
    for target in project.targets:
        require_frames(project, *target.starts, *(target.lifetime or ()))
        if not all(min(box.size) > 0 for box in target.keyframes.values()):
            raise ValueError("a keyframe's box has no area")
        stretches = sorted(target.stretches, key=lambda stretch: stretch.first)
        for stretch in stretches:
            require_frames(project, stretch.first, stretch.last)
        if any(later.first <= earlier.last for earlier, later in pairwise(stretches)):
            raise ValueError("two marked ranges of a target overlap")


def _check_measures(project: Project) -> None:
    if project.chosen_tracker is not None:
        split_name(project.chosen_tracker)
    if len({zone.name for zone in project.zones}) < len(project.zones):
        raise ValueError("two zones share a name")
    ids = {target.id for target in project.targets}
    calibration = project.calibration
    require_frames(project, calibration.frame, calibration.origin_frame)
    require_frames(project, *(each.frame for each in project.zones))
    if calibration.landmark not in (None, *ids):
        raise ValueError("its fixed point is no target")
    if not all(ids.issuperset(gauge.targets) for gauge in project.gauges):
        raise ValueError("a distance or an angle belongs to no target")
    for fit in project.fits:
        require_frames(project, *(fit.frames or ()))
        if not ids.issuperset(fit.targets):
            raise ValueError("a fit belongs to no target")
    if project.comparison:
        require_frames(project, *project.comparison.frames)


def _truth_of(stored: list[list[float] | None] | None, frame_count: int) -> Array | None:
    if stored is None:
        return None
    if not isinstance(stored, list) or len(stored) != frame_count:
        raise ValueError("its ground truth does not have a row for each frame")
    present = [frame for frame, box in enumerate(stored) if box is not None]
    boxes = np.array([stored[frame] for frame in present], float)
    if present and (boxes.shape != (len(present), 4) or not np.isfinite(boxes).all()):
        raise ValueError("its ground truth has an impossible box")
    truth = np.full((frame_count, 4), np.nan)
    truth[present] = boxes.reshape(-1, 4)
    return truth


def _check_results(project: Project, results: list[dict[str, Any]]) -> None:
    ids = {target.id for target in project.targets}
    seen = set()
    for result in results:
        split_name(result["tracker"])
        if result["target"] not in ids:
            raise ValueError("a result belongs to no target")
        key = (result["target"], result["tracker"])
        if key in seen:
            raise ValueError("two results have the same target and tracker")
        seen.add(key)


def _fill(trajectory: Trajectory, stored: list[list[Any]], origin_count: int) -> None:
    frames = np.array([frame for frame, *_ in stored], np.intp)
    names = [str(status) for _, status, *_ in stored]
    for name in set(names):
        require_known(name, STATUSES, "status")
    codes = {str(status): code for code, status in enumerate(STATUSES)}
    statuses = np.array([codes[name] for name in names], np.int8)
    numbers = np.array([rest for _, _, *rest, _, _ in stored], float).reshape(len(stored), _NUMBERS)
    origins = [origin for *_, origin, _ in stored]
    if not set(origins) <= {None, *range(origin_count)}:
        raise ValueError("a result refers to settings that are not there")
    boxed = statuses != codes[Status.LOST]
    boxes = numbers[boxed, _BOX]
    confidences = numbers[:, _FIGURE_COLUMNS["confidence"]]
    finite = np.isfinite(boxes).all() and np.isfinite(confidences).all()
    if not finite or (frames < 0).any() or (frames >= trajectory.frame_count).any():
        raise ValueError("a result has an impossible frame, box or confidence")
    rows = np.full(len(frames), EMPTY_ROW)
    rows["status"] = statuses
    rows["box"][boxed] = boxes
    rows["origin"] = [NO_ORIGIN if origin is None else origin for origin in origins]
    rows["unmended"] = [bool(unmended) for *_, unmended in stored]
    for name, column in _FIGURE_COLUMNS.items():
        rows[name] = numbers[:, column]
    frames, latest = np.unique(frames[::-1], return_index=True)  # should a frame be given twice
    trajectory.put(frames, rows[::-1][latest])


def _add_outlines(project: Project, trajectory: Trajectory, stored: list[list[Any]]) -> None:
    texts = {int(frame): packed_outlines.checked(text) for frame, text in stored}
    if not texts:
        return
    frames = np.array(list(texts), np.intp)
    rows = trajectory.rows_at(frames)
    if not has_box(rows).all():
        raise ValueError("an outline has no box")
    rows["outline"] = len(project.outlines) + np.arange(len(rows))
    project.outlines += texts.values()
    trajectory.put(frames, rows)
