"""Reading MOTChallenge files: `frame,id,left,top,width,height`, counted from 1, and then more.

A tracker's results go on with `confidence,-1,-1,-1`. Ground truth, which CVAT writes too, goes on
with `considered,class,visibility`, and may have the classes' names in `labels.txt` beside it.
CVAT departs from the format: its pixels count from 0, and a box of no track has the id −1.
"""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from tracker.base.errors import InputError
from tracker.base.text import read_text
from tracker.project.importing.found import FoundBox, FoundTrack, FoundTracks, is_possible
from tracker.project.importing.number_rows import NumberRow, read_number_rows
from tracker.project.importing.steps import step_of
from tracker.project.project import Project
from tracker.tracking.boxes import Box

LABELS_FILE = "labels.txt"
SEQUENCE_FILE = "seqinfo.ini"  # MOTChallenge's own sequences have it, above gt/
_COLUMN_COUNTS = range(6, 11)
_TRUTH_COLUMNS = 9


def read_mot(path: Path, project: Project) -> FoundTracks:
    """A track for each id, in the order of the ids."""
    class_names = _class_names(path.with_name(LABELS_FILE))
    tracks: dict[int, FoundTrack] = {}
    columns = None
    ignored = loose = 0
    from_cvat = _is_laid_out_by_cvat(path)
    for row in _filled_rows(path):
        numbers = _checked_numbers(row, columns, path, project)
        columns = len(numbers)
        frame_from_1, identity, left, top, width, height, *rest = numbers
        if identity < 0:
            loose += 1
            continue
        first_pixel = 0 if from_cvat and columns == _TRUTH_COLUMNS else 1
        box = Box(left - first_pixel, top - first_pixel, width, height)
        if not is_possible(box):
            raise row.refusal(path, "give it a box in pixels, with no negative side")
        confidence = rest[0] if rest and 0 <= rest[0] <= 1 else 1.0
        label = None
        if columns == _TRUTH_COLUMNS:
            considered, class_number, _ = rest
            if considered == 0:
                ignored += 1
                continue
            label = class_names.get(class_number)

        name = f"{label or 'target'} {int(identity)}"
        track = tracks.setdefault(int(identity), FoundTrack(name, label))
        frame = int(frame_from_1) - 1
        if frame in track.boxes:
            raise row.refusal(path, "that id already has a box on that frame, so remove one")
        track.boxes[frame] = FoundBox(box, confidence)
    if loose and not tracks:
        raise InputError(f"{path} holds detections, which have no id; choose a file of tracks.")
    warnings = []
    if ignored:
        warnings += [f"{path.name} marks {ignored} of its boxes to be ignored; they are left out."]
    if loose:
        warnings += [f"{path.name} gives {loose} of its boxes no track's id; they are left out."]
    ordered = [tracks[key] for key in sorted(tracks)]
    return FoundTracks(ordered, warnings, step_of(ordered))


def _is_laid_out_by_cvat(path: Path) -> bool:
    """In its archive or unpacked from it. Nothing in the lines themselves tells."""
    is_a_sequence = (path.absolute().parent.parent / SEQUENCE_FILE).is_file()
    return path.name == "gt.txt" and path.with_name(LABELS_FILE).is_file() and not is_a_sequence


def _filled_rows(path: Path) -> Iterator[NumberRow]:
    return (row for row in read_number_rows(path) if row.numbers != [])


def _checked_numbers(
    row: NumberRow, columns: int | None, path: Path, project: Project
) -> list[float]:
    """`columns` is the count on the lines above, which a stray decimal comma would change."""
    numbers = row.numbers
    if numbers and row.has_empty_cell and len(numbers) < _COLUMN_COUNTS[-1]:
        raise row.refusal(path, "fill in its empty cell")
    if numbers is None or len(numbers) not in _COLUMN_COUNTS:
        raise row.refusal(path, "a MOT line is frame,id,left,top,width,height and up to four more")
    if columns not in (None, len(numbers)):
        raise _odd_line_out(path)
    frame, identity, *_ = numbers
    if not (frame.is_integer() and identity.is_integer()):
        raise row.refusal(path, "start it with the frame and the id, as whole numbers")
    if not 1 <= frame <= project.frame_count:
        raise InputError(
            f"Line {row.line} of {path} is about frame {frame:g}, but MOT counts this video's "
            f"frames from 1 to {project.frame_count}; choose the file that was made for it."
        )
    return numbers


def _odd_line_out(path: Path) -> InputError:
    """The first line whose length is not the usual one. It may be the very first."""
    # A line that starts or ends with an empty cell has no say in what is usual.
    lengths = Counter(
        len(row.numbers)
        for row in _filled_rows(path)
        if row.numbers and row.text.strip(",;") == row.text
    )
    lengths = lengths or Counter(len(row.numbers or []) for row in _filled_rows(path))
    ((usual, _),) = lengths.most_common(1)
    odd = next(row for row in _filled_rows(path) if len(row.numbers or []) != usual)
    return odd.refusal(path, f"give it {usual} numbers, as the other lines have")


def _class_names(path: Path) -> dict[float, str]:
    """By their numbers, from 1."""
    if not path.is_file():
        return {}
    names = filter(None, map(str.strip, read_text(path).split("\n")))
    return dict(enumerate(names, start=1))
