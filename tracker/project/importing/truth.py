"""Reading ground truth: a line for each frame, with a rectangle or, as in VOT, a polygon."""

import math
import re
from pathlib import Path

import numpy as np

from tracker.base.arrays import Array
from tracker.base.errors import InputError
from tracker.base.text import parse_number, read_text
from tracker.project.importing.number_rows import read_number_rows

OTB_FILE = "groundtruth_rect.txt"
VOT_FILE = "groundtruth.txt"  # GOT-10k's too. These count pixels from 0, and OTB's from 1
# Beside the boxes, a flag for each frame on which the target cannot be seen: GOT-10k's, and LaSOT's.
_ABSENCE_FILES = ("absence.label", "full_occlusion.txt", "out_of_view.txt")
BENCHMARK_NAME = re.compile(r"groundtruth(?:_rect(?:\.(?P<target>\d+))?)?\.txt", re.IGNORECASE)


def read_truth(path: Path) -> Array:
    """Boxes (frames, 4) counted from 0. A row of NaN, zeros or empty cells gives NaN."""
    is_vot = path.name.lower() == VOT_FILE
    boxes: list[list[float]] = []
    for row in read_number_rows(path):
        box = None if row.numbers is None else _box(row.numbers)
        if box is None:
            raise row.refusal(
                path, "each line must be four numbers, left,top,width,height, or a polygon"
            )
        if len(row.numbers or []) > 4 and not is_vot and not re.search(r"[.;\t ]", row.text):
            raise InputError(
                f"Line {row.line} of {path} may be a polygon or may have decimal commas; "
                f"separate its fields with semicolons, or name a VOT file {VOT_FILE}."
            )
        if not (np.isnan(row.numbers or []).all() or _is_whole(box)):
            raise row.refusal(
                path, "give it a real box, or NaN in every cell if the target is absent"
            )
        boxes.append(box)
    if not boxes:
        raise InputError(f"{path} holds no boxes; each line must be left,top,width,height.")
    truth = np.array(boxes)
    corners, sizes = np.hsplit(truth, 2)  # views
    corners -= 0 if is_vot else 1
    truth[~(sizes > 0).all(axis=1)] = np.nan
    return truth


def _is_whole(box: list[float]) -> bool:
    """Benchmarks mark an absence by a side of 0, or by two below it. One odd cell is a slip."""
    return all(map(math.isfinite, box)) and box[2] * box[3] >= 0


def _box(numbers: list[float]) -> list[float] | None:
    if len(numbers) == 4:
        return numbers
    if not numbers or (len(numbers) == 1 and (numbers[0] == 0 or np.isnan(numbers[0]))):
        return [0.0] * 4
    if len(numbers) >= 6 and len(numbers) % 2 == 0:
        corners = np.reshape(numbers, (-1, 2))
        with np.errstate(all="ignore"):
            return np.hstack([corners.min(axis=0), np.ptp(corners, axis=0)]).tolist()
    return None


def read_flagged_truth(path: Path) -> Array:
    """As `read_truth`, with NaN too where the flags beside a benchmark's file mark an absence."""
    truth = read_truth(path)
    if BENCHMARK_NAME.fullmatch(path.name):
        for flag_file in filter(Path.is_file, map(path.with_name, _ABSENCE_FILES)):
            absent = _read_flags(flag_file)
            if len(absent) != len(truth):
                raise InputError(
                    f"{flag_file} has {len(absent)} flags for {len(truth)} boxes; "
                    "it needs one for each."
                )
            truth[absent] = np.nan
    return truth


def _read_flags(path: Path) -> Array:
    """A mask from zeros and ones, on one line or on a line each."""
    words = re.findall(r'[^\s,;"]+', read_text(path, lenient=True))
    flags = [parse_number(word) for word in words]
    for place, (word, flag) in enumerate(zip(words, flags, strict=True), start=1):
        if flag not in (0, 1):
            raise InputError(f"Flag {place} of {path} reads {word[:40]!r}; each must be 0 or 1.")
    return np.array(flags, bool)


def truth_for(path: Path, frames: int) -> Array:
    """Ground truth with a row for each of a video's frames."""
    truth = read_flagged_truth(path)
    if len(truth) > frames:
        raise InputError(f"{path} has {len(truth)} boxes for {frames} frames; choose this video's.")
    return np.vstack([truth, np.full((frames - len(truth), 4), np.nan)])


def truth_beside(video: Path) -> Path | None:
    """The ground truth of a video, or of a folder of images, in a benchmark's layout."""
    places = [video, video.parent] if video.stem in ("img", "color", "video") else [video]
    files = (place / name for place in places for name in (OTB_FILE, VOT_FILE))
    return next((file for file in files if file.is_file()), None)
