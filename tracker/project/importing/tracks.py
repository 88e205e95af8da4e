"""Adding the tracks of a CVAT or MOT file to a project, each as a new target.

An imported target has results but no keyframe, so tracking leaves it alone until the user draws
one. Its results are filed under the project's main tracker.
"""

import zipfile
import zlib
from itertools import chain, count
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tracker.base.errors import InputError
from tracker.base.text import MAX_TEXT_BYTES, read_text
from tracker.project.edits import add_target, change_target
from tracker.project.importing.cvat import read_cvat
from tracker.project.importing.found import FoundTrack, FoundTracks, require_room
from tracker.project.importing.mot import LABELS_FILE, read_mot
from tracker.project.project import Project
from tracker.project.trajectory import STATUSES, Trajectory, row_of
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
    return found._replace(tracks=tracks)


def add_tracks(project: Project, found: FoundTracks) -> list[int]:
    """Returns the new targets' ids. If any track is refused, none is added."""
    tracker = project.main_tracker
    settings = next((t.trajectory.settings for t in project.tracks() if t.tracker == tracker), {})
    draft = project.only([])
    added = {}
    for track in found.tracks:
        target_id = add_target(draft, _free_name(draft, track.name))
        change_target(draft, target_id, label=track.label)
        added[target_id, tracker] = _trajectory(track, Trajectory(project.frame_count, settings))
    project.targets = draft.targets
    project.trajectories = project.trajectories | added
    return [target_id for target_id, _ in added]


def _free_name(project: Project, name: str) -> str:
    taken = {target.name for target in project.targets}
    names = chain([name], (f"{name} ({number})" for number in count(2)))
    return next(each for each in names if each not in taken)


def _trajectory(track: FoundTrack, trajectory: Trajectory) -> Trajectory:
    """Fill an empty trajectory."""
    frames = np.array(list(track.boxes))
    confidences = np.array([each.confidence for each in track.boxes.values()])
    spanned = np.arange(frames.min(), frames.max() + 1)
    places = frames - spanned[0]
    rows = np.full(len(spanned), row_of(Estimate(None, 0.0, Status.LOST)))
    rows["box"][places] = np.round([each.box for each in track.boxes.values()], 3) + 0.0
    rows["confidence"][places] = confidences.round(4)
    rows["status"][places] = np.where(
        confidences == 1, STATUSES.index(Status.MANUAL), STATUSES.index(Status.TRACKED)
    )
    trajectory.put(spanned, rows)
    return trajectory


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
                if member.filename in (_CVAT_MEMBER, _MOT_MEMBER, _LABELS_MEMBER):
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
