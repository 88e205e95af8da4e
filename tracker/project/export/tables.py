"""Our own formats, CSV and JSON."""

import csv
import json
import math
from collections.abc import Iterator
from typing import Any, TextIO

import numpy as np

from tracker.base.text import as_cell
from tracker.project.kinematics import real_times
from tracker.project.project import Project
from tracker.project.series import MOTION, Series

COLUMNS = (
    *("frame", "time_s", "target", "tracker", "x", "y", "width", "height"),
    *("center_x", "center_y", "confidence", "status", "real_time_s", *MOTION, "unit"),
)


def rows(project: Project) -> Iterator[list[Any]]:
    """One row for each frame, target and tracker, in frame order. A missing value is None."""
    tracks, times, unit = project.tracks(), real_times(project), project.calibration.shown_unit
    series = (Series(project, track.trajectory) for track in tracks)
    measured = [np.column_stack([q.values(each) for q in MOTION.values()]) for each in series]
    for frame in map(int, project.tracked_frames()):
        time_s, real_time_s = round(float(project.times_s[frame]), 6), round(float(times[frame]), 9)
        for (target, tracker, trajectory), values in zip(tracks, measured, strict=True):
            if estimate := trajectory.at(frame):
                box = estimate.box
                place = [round(value, 4) for value in (*box, *box.center)] if box else [None] * 6
                motion = [None if math.isnan(v) else float(f"{v:.7g}") + 0.0 for v in values[frame]]
                verdict = estimate.confidence, str(estimate.status)
                yield [
                    frame,
                    time_s,
                    target.name,
                    tracker,
                    *place,
                    *verdict,
                    real_time_s,
                    *motion,
                    unit,
                ]


def write_csv(
    project: Project, file: TextIO, decimal_comma: bool = False, tabs: bool = False
) -> None:
    """With `decimal_comma` the fields are separated by semicolons; `tabs` suits the clipboard."""

    def cell(value: Any) -> Any:
        if isinstance(value, float) and decimal_comma:
            return repr(value).replace(".", ",")
        return as_cell(value) if isinstance(value, str) else value

    delimiter = "\t" if tabs else ";" if decimal_comma else ","
    writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
    writer.writerow(COLUMNS)
    writer.writerows(map(cell, row) for row in rows(project))


def write_json(project: Project, file: TextIO) -> None:
    video = project.video
    head = {
        "format": "swarmtrack-trajectory",
        "version": 1,
        "video": {
            "name": project.video_path.name,
            "width": video.width,
            "height": video.height,
            "frames": project.frame_count,
        },
        "trackers": {track.tracker: track.trajectory.settings for track in project.tracks()},
        "calibration": project.calibration.model_dump(mode="json"),
    }
    # Row by row, so that a long video's rows are never all in memory.
    file.write(json.dumps(head, indent=2).removesuffix("\n}") + ',\n  "rows": [')
    for number, row in enumerate(rows(project)):
        file.write(
            f"{',' if number else ''}\n    {json.dumps(dict(zip(COLUMNS, row, strict=True)))}"
        )
    file.write("\n  ]\n}\n")
