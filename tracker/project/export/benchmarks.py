"""The formats of the OTB, VOT and MOTChallenge benchmarks."""

from typing import TextIO

from tracker.project.project import Project
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import Status


def _numbers(box: Box, first_pixel: int) -> str:
    values = (box.x + first_pixel, box.y + first_pixel, box.width, box.height)
    return ",".join(f"{value:.3f}".rstrip("0").rstrip(".") for value in values)


def write_otb(project: Project, file: TextIO) -> None:
    """A line for every frame of the video, for the project's one track. NaN means no box."""
    (track,) = project.tracks()
    for frame in range(project.frame_count):
        estimate = track.trajectory.at(frame)
        print(
            _numbers(estimate.box, 1) if estimate and estimate.box else "NaN,NaN,NaN,NaN", file=file
        )


def write_vot(project: Project, file: TextIO) -> None:
    """Likewise, with VOT's codes: 1 where the tracker starts, 2 where it fails, 0 for unknown."""
    (track,) = project.tracks()
    following = False
    for frame in range(project.frame_count):
        estimate = track.trajectory.at(frame)
        if frame in track.target.keyframes:
            line = "1"
        elif estimate and estimate.box:
            line = _numbers(estimate.box, 0)
        else:
            line = "2" if estimate and following else "0"
        following = estimate.status is not Status.LOST if estimate else following
        print(line, file=file)


def write_mot(project: Project, file: TextIO) -> None:
    """Each track has an id. Frames, ids and pixels count from 1; lost frames are left out."""
    tracks = project.tracks()
    for frame in map(int, project.tracked_frames()):
        for number, track in enumerate(tracks, start=1):
            if (estimate := track.trajectory.at(frame)) and estimate.box:
                box = _numbers(estimate.box, 1)
                print(f"{frame + 1},{number},{box},{estimate.confidence:g},-1,-1,-1", file=file)
