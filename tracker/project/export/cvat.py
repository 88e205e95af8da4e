"""CVAT for video 1.1."""

from collections.abc import Iterator
from typing import TextIO
from xml.sax.saxutils import escape, quoteattr

from tracker.project.project import Project, Track
from tracker.tracking.boxes import Box


def write_cvat(project: Project, file: TextIO) -> None:
    tracks, frames, video = project.tracks(), project.frame_count, project.video
    several = len(project.tracker_names()) > 1
    names = [f"{t.target.name} ({t.tracker})" if several else t.target.name for t in tracks]
    labels = "".join(
        f"        <label><name>{escape(name)}</name><color>{track.target.colour}</color>"
        "<attributes></attributes></label>\n"
        for name, track in zip(names, tracks, strict=True)
    )
    file.write(
        '<?xml version="1.0" encoding="utf-8"?>\n<annotations>\n  <version>1.1</version>\n'
        f"  <meta>\n    <task>\n      <size>{frames}</size>\n      <mode>interpolation</mode>\n"
        f"      <start_frame>0</start_frame>\n      <stop_frame>{frames - 1}</stop_frame>\n"
        f"      <labels>\n{labels}      </labels>\n"
        f"      <original_size><width>{video.width}</width>"
        f"<height>{video.height}</height></original_size>\n    </task>\n  </meta>\n"
    )
    for number, (name, track) in enumerate(zip(names, tracks, strict=True)):
        file.write(f'  <track id="{number}" label={quoteattr(name)} source="semi-auto">\n')
        for frame, box, outside in _shapes(track, frames):
            # Every box is a keyframe, since CVAT's importer drops the others.
            file.write(
                f'    <box frame="{frame}" xtl="{box.x:.2f}" ytl="{box.y:.2f}" '
                f'xbr="{box.x + box.width:.2f}" ybr="{box.y + box.height:.2f}" '
                f'keyframe="1" outside="{outside:d}" occluded="0" z_order="0"></box>\n'
            )
        file.write("  </track>\n")
    file.write("</annotations>\n")


def _shapes(track: Track, frames: int) -> Iterator[tuple[int, Box, bool]]:
    """Each box, and after each visible stretch one more that is `outside`."""
    last: tuple[int, Box] | None = None
    for frame in track.trajectory.frames.tolist():
        estimate = track.trajectory.at(frame)
        if estimate and estimate.box:
            last = frame, estimate.box
            yield frame, estimate.box, False
        elif last:
            yield frame, last[1], True
            last = None
    if last and last[0] + 1 < frames:
        yield last[0] + 1, last[1], True
