"""Our own formats, CSV and JSON."""

import csv
import heapq
import json
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TextIO

import numpy as np

from tracker.base.arrays import Array
from tracker.base.names import readable
from tracker.base.text import as_cell
from tracker.measurement.series import ALONG_AXES, MOTION, TURNING, Series
from tracker.measurement.shapes import Shape, shape_of
from tracker.project.outlines import outline_on
from tracker.project.project import Project, Track
from tracker.project.staleness import Staleness
from tracker.project.timing import real_times
from tracker.project.trajectory import estimate_of
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import Box

COLUMNS = (
    *("frame", "time_s", "target", "tracker", "x", "y", "width", "height"),
    *("center_x", "center_y", "confidence", "status", "real_time_s", *ALONG_AXES, "unit"),
    *("out_of_date", "preset", *Shape._fields, *TURNING, "shot"),
)


def rows(project: Project) -> Iterator[list[Any]]:
    """One row for each frame, target and tracker, in frame order. A missing value is None."""
    project = with_keyframes(project)
    tracks = project.tracks()
    real_times_s = real_times(project)
    staleness, cuts = Staleness(project), project.cuts
    presets = {place: each.settings.get("preset") for place, each in enumerate(project.origins)}
    motions = [_motion_columns(project, track) for track in tracks]
    for frame, number, place in in_frame_order(tracks):
        target, tracker, trajectory = tracks[number]
        row = trajectory.held[place]
        estimate = estimate_of(row)
        assert estimate
        outline = outline_on(project, tracks[number], frame, estimate.box) if estimate.box else None
        measured = motions[number][place].tolist()
        along_axes, turning = measured[: len(ALONG_AXES)], measured[len(ALONG_AXES) :]
        yield [
            frame,
            round(float(project.times_s[frame]), 6),
            target.name,
            tracker,
            *_box_cells(estimate.box),
            estimate.confidence,
            str(estimate.status),
            round(float(real_times_s[frame]), 9),
            *map(measured_cell, along_axes),
            project.calibration.shown_unit,
            staleness.cause(tracker, row),
            presets.get(int(row["origin"])),
            *map(measured_cell, shape_of(project, outline, frame)),
            *map(measured_cell, turning),
            bisect_right(cuts, frame),
        ]


def in_frame_order(tracks: list[Track]) -> Iterator[tuple[int, int, int]]:
    """For each result: its frame, its track's place among these, and its row's in the track."""

    def results_of(number: int) -> Iterator[tuple[int, int, int]]:
        for place, frame in enumerate(tracks[number].trajectory.frames):
            yield int(frame), number, place

    return heapq.merge(*map(results_of, range(len(tracks))))


def _motion_columns(project: Project, track: Track) -> Array:
    """(the track's frames, quantities), in the order of MOTION."""
    series = Series(project, track.trajectory)
    return np.column_stack([quantity.of_results(series) for quantity in MOTION.values()])


def _box_cells(box: Box | None) -> list[float | None]:
    if box is None:
        return [None] * 6
    return [round(value, 4) for value in (*box, *box.center)]


def measured_cell(value: float) -> float | None:
    """Seven significant digits, or an empty cell for NaN."""
    if not math.isfinite(value):
        return None
    return float(f"{value:.7g}") + 0.0  # adding zero turns −0 into 0


def write_csv(project: Project, file: TextIO, decimal_comma: bool = False) -> None:
    """With `decimal_comma` the fields are separated by semicolons."""
    if decimal_comma and not _is_ascii(project):
        # This form is for spreadsheets, which take a file without the mark for a legacy code page.
        file.write("\N{BYTE ORDER MARK}")
    write_delimited(file, COLUMNS, rows(project), decimal_comma)


def write_delimited(
    file: TextIO,
    columns: Sequence[str],
    table: Iterable[list[Any]],
    decimal_comma: bool = False,
    tabs: bool = False,
) -> None:
    """Any table as CSV, with text that a spreadsheet will not run. `tabs` suits the clipboard."""

    def cell(value: Any) -> Any:
        if isinstance(value, float) and decimal_comma:
            return repr(value).replace(".", ",")
        return as_cell(value) if isinstance(value, str) else value

    delimiter = "\t" if tabs else ";" if decimal_comma else ","
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(cell, row) for row in table)


def _is_ascii(project: Project) -> bool:
    """Whether all the text that the user gave the table is."""
    names = [track.target.name for track in with_keyframes(project).tracks()]
    return all(text.isascii() for text in (*names, project.calibration.shown_unit))


def write_json(project: Project, file: TextIO) -> None:
    """The settings and the calibration, and then the CSV's rows as objects."""
    video = project.video
    origins = project.origins_by_tracker()
    head = {
        "format": "swarmtrack-trajectory",
        "version": 1,
        "video": {
            "name": readable(project.video_path.name),
            "width": video.width,
            "height": video.height,
            "frames": project.frame_count,
        },
        "trackers": {name: each[0].settings if each else {} for name, each in origins.items()},
        "out_of_date": Staleness(project).notes(),
        "calibration": project.calibration.model_dump(mode="json", exclude={"quantities"}),
    }
    # Row by row, so that a long video's rows are never all in memory.
    file.write(json.dumps(head, indent=2).removesuffix("\n}") + ',\n  "rows": [')
    for number, row in enumerate(rows(project)):
        separator = "," if number else ""
        record = json.dumps(dict(zip(COLUMNS, row, strict=True)))
        file.write(f"{separator}\n    {record}")
    file.write("\n  ]\n}\n")
