"""CVAT for video 1.1."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple, TextIO
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from tracker.project.project import Project, Track
from tracker.project.trajectory import Trajectory, has_box, with_status
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status

# A box may have only the attributes that its label declares.
_ATTRIBUTES = "".join(
    f"<attribute><name>{name}</name><mutable>{mutable}</mutable><input_type>{kind}</input_type>"
    f"<default_value>{default}</default_value><values>{default}</values></attribute>"
    for name, mutable, kind, default in [
        ("name", False, "text", ""),
        ("uncertain", True, "checkbox", "false"),
    ]
)


class _Shape(NamedTuple):
    frame: int
    box: Box
    outside: bool
    is_uncertain: bool = False


def write_cvat(project: Project, file: TextIO) -> None:
    """A track for each target and tracker that has a box, since an empty one fails the import."""
    tracks = [track for track in project.tracks() if has_box(track.trajectory.held).any()]
    track_counts = Counter(target_id for target_id, _ in project.trajectories)
    frames = project.frame_count
    video = project.video
    colours: dict[str, str] = {}  # by label; a class has the colour of its first target
    for track in tracks:
        colours.setdefault(_label(track, track_counts), track.target.colour)
    labels = "".join(
        f"        <label><name>{escape(label)}</name>"
        f"<color>{colour}</color><attributes>{_ATTRIBUTES}</attributes></label>\n"
        for label, colour in colours.items()
    )
    file.write(
        '<?xml version="1.0" encoding="utf-8"?>\n<annotations>\n  <version>1.1</version>\n'
        f"  <meta>\n    <task>\n      <size>{frames}</size>\n      <mode>interpolation</mode>\n"
        f"      <start_frame>0</start_frame>\n      <stop_frame>{frames - 1}</stop_frame>\n"
        f"      <labels>\n{labels}      </labels>\n"
        f"      <original_size><width>{video.width}</width>"
        f"<height>{video.height}</height></original_size>\n    </task>\n  </meta>\n"
    )
    for number, track in enumerate(tracks):
        label = quoteattr(_label(track, track_counts))
        file.write(f'  <track id="{number}" label={label} source="semi-auto">\n')
        for frame, box, outside, is_uncertain in _shapes(project, track.trajectory):
            # Every box is a keyframe, since CVAT's importer drops the others.
            file.write(
                f'    <box frame="{frame}" xtl="{box.x:.2f}" ytl="{box.y:.2f}" '
                f'xbr="{box.x + box.width:.2f}" ybr="{box.y + box.height:.2f}" '
                f'keyframe="1" outside="{outside:d}" occluded="0" z_order="0">'
                f'<attribute name="name">{escape(track.target.name)}</attribute>'
                f'<attribute name="uncertain">{str(is_uncertain).lower()}</attribute></box>\n'
            )
        file.write("  </track>\n")
    file.write("</annotations>\n")


def _label(track: Track, track_counts: Counter[int]) -> str:
    """The target's class, or else its name; and the tracker, if the target has several tracks."""
    label = track.target.label or track.target.name
    if track_counts[track.target.id] > 1:
        return f"{label} ({track.tracker})"
    return label


def _shapes(project: Project, trajectory: Trajectory) -> Iterator[_Shape]:
    """Each box, and straight after each visible stretch one more that is `outside`.

    CVAT invents boxes up to the next shape unless told otherwise. That is wanted only on the
    frames that a frame step skipped.
    """
    step = _frame_step(project, trajectory)
    last: _Shape | None = None
    for frame in trajectory.frames.tolist():
        estimate = trajectory.at(frame)
        box = estimate.box if estimate else None
        if last and (box is None or frame - last.frame > step):
            yield _Shape(last.frame + 1, last.box, outside=True)
        is_uncertain = bool(estimate and estimate.status is Status.UNCERTAIN)
        last = _Shape(frame, box, False, is_uncertain) if box else None
        if last:
            yield last
    if last and last.frame + 1 < project.frame_count:
        yield _Shape(last.frame + 1, last.box, outside=True)


def _frame_step(project: Project, trajectory: Trajectory) -> int:
    """The project's step, unless the rows show that it was raised after they were tracked."""
    frames = trajectory.frames
    by_tracker = ~with_status(trajectory.held, Status.MANUAL)
    gaps = np.diff(frames)[by_tracker[:-1] | by_tracker[1:]]
    if not len(gaps):
        return 1
    usual_gap = int(np.sort(gaps)[len(gaps) // 2])
    return min(project.setup.step, usual_gap)
