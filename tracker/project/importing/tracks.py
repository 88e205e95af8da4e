"""Adding the tracks of a CVAT or MOT file to a project, each as a new target.

An imported target has results but no keyframe, so tracking leaves it alone until the user draws
one. Its results are filed under the project's main tracker.
"""

import zipfile
import zlib
from dataclasses import replace
from itertools import chain, count, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tracker.base.errors import InputError
from tracker.base.text import MAX_TEXT_BYTES, read_text
from tracker.project.importing.cvat import read_cvat
from tracker.project.importing.found import FoundTrack, FoundTracks, require_room
from tracker.project.importing.mot import LABELS_FILE, SEQUENCE_FILE, read_mot
from tracker.project.importing.steps import must_interpolate, step_warnings
from tracker.project.parts import Target, target_colour
from tracker.project.project import Project
from tracker.project.skipped import filled_boxes
from tracker.project.trajectory import STATUSES, Trajectory, has_box, row_of
from tracker.tracking.estimate import Estimate, Status

# Where CVAT puts each format in the archive that it exports.
_CVAT_MEMBER = "annotations.xml"
_MOT_MEMBER = "gt/gt.txt"
_LABELS_MEMBER = f"gt/{LABELS_FILE}"


def import_tracks(project: Project, path: Path) -> list[int]:
    """Returns the new targets' ids."""
    return add_tracks(project, read_tracks(path, project))


def read_tracks(path: Path, project: Project) -> FoundTracks:
    """The format is told from the content. The project is only read."""
    if path.is_file() and zipfile.is_zipfile(path):
        return _read_archive(path, project)
    is_xml = read_text(path, lenient=True).lstrip().startswith("<")
    found = read_cvat(path, project) if is_xml else read_mot(path, project)
    tracks = [track for track in found.tracks if track.boxes]
    if not tracks:
        raise InputError(f"{path} holds no track of boxes; choose a CVAT for video or a MOT file.")
    require_room(project, len(tracks), path)
    warnings = found.warnings + step_warnings(found, project, path)
    return found._replace(tracks=tracks, warnings=warnings)


def add_tracks(project: Project, found: FoundTracks) -> list[int]:
    """Returns the new targets' ids. If any track is refused, none is added."""
    require_room(project, len(found.tracks), "The file")
    targets = _new_targets(project, found.tracks)
    tracker = project.main_tracker
    interpolating = must_interpolate(project, found.step)
    added = {}
    for target, track in zip(targets, found.tracks, strict=True):
        trajectory = added[target.id, tracker] = _trajectory(track, found.step, project.frame_count)
        if interpolating:
            _fill_skipped(trajectory, found.step, project)
    if not interpolating:
        project.setup = project.setup.changed(step=max(found.step, project.setup.step))
    project.targets += targets
    project.trajectories = project.trajectories | added
    return [target.id for target in targets]


def _new_targets(project: Project, tracks: list[FoundTrack]) -> tuple[Target, ...]:
    """All at once: `add_target` looks through every target for each that it adds."""
    taken = {target.name for target in project.targets}
    first_id = max((target.id for target in project.targets), default=0) + 1
    targets = []
    for new_id, track in enumerate(tracks, first_id):
        names = chain([track.name], (f"{track.name} ({number})" for number in count(2)))
        name = next(each for each in names if each not in taken)
        taken.add(name)
        colour = target_colour(new_id)
        values = {"id": new_id, "name": name, "colour": colour, "label": track.label}
        targets.append(Target.pick(values))
    return tuple(targets)


def _trajectory(track: FoundTrack, step: int, frame_count: int) -> Trajectory:
    frames = sorted(track.boxes)
    found = (track.boxes[frame] for frame in frames)
    boxes, confidences, uncertain = map(np.array, zip(*found, strict=True))
    lost = row_of(Estimate(None, 0.0, Status.LOST))
    rows = np.full(len(frames), lost)
    rows["box"] = boxes.round(3) + 0.0
    rows["confidence"] = confidences.round(4)
    rows["status"] = np.where(
        confidences == 1, STATUSES.index(Status.MANUAL), STATUSES.index(Status.TRACKED)
    )
    rows["status"][uncertain] = STATUSES.index(Status.UNCERTAIN)
    trajectory = Trajectory(frame_count)
    trajectory.put(np.array(frames), rows)
    gaps = (range(before + step, after, step) for before, after in pairwise(frames))
    trajectory.put(np.fromiter(chain.from_iterable(gaps), np.intp), lost)
    return trajectory


def _fill_skipped(trajectory: Trajectory, step: int, project: Project) -> None:
    """Give each skipped frame the box that it would be shown with in a project of that step."""
    known = trajectory.frames
    skipped = np.setdiff1d(np.arange(known[0], known[-1]), known)
    rows = trajectory.held[known.searchsorted(skipped) - 1]
    stepped = replace(project, setup=project.setup.changed(step=step, range=None))
    rows["box"] = filled_boxes(stepped, trajectory, skipped).round(3) + 0.0
    rows["status"][has_box(rows)] = STATUSES.index(Status.TRACKED)  # nobody drew it
    trajectory.put(skipped, rows)


def _read_archive(path: Path, project: Project) -> FoundTracks:
    with TemporaryDirectory() as scratch:
        unpacked = _unpack(path, Path(scratch))
        try:
            return read_tracks(unpacked, project)
        except InputError as error:
            raise InputError(str(error).replace(scratch, str(path))) from None


def _unpack(path: Path, folder: Path) -> Path:
    """Only the known members are unpacked. Returns the one with the tracks."""
    try:
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                if member.filename in (_CVAT_MEMBER, _MOT_MEMBER, _LABELS_MEMBER, SEQUENCE_FILE):
                    if member.file_size > MAX_TEXT_BYTES:
                        raise InputError(f"{path} unpacks to over 1 GiB; export a part of it.")
                    archive.extract(member, folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError(f"{path} cannot be unpacked; export it again.") from None
    for name in (_CVAT_MEMBER, _MOT_MEMBER):
        if (folder / name).is_file() and not zipfile.is_zipfile(folder / name):
            return folder / name
    raise InputError(
        f"{path} holds neither {_CVAT_MEMBER} nor {_MOT_MEMBER}; unpack it, and choose the tracks."
    )
