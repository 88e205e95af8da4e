"""Arrows on the picture for each target's velocity and acceleration."""

from typing import NamedTuple, Self

import numpy as np

from tracker.base.arrays import Array
from tracker.base.lazy import lazy
from tracker.measurement.axes import to_pixels
from tracker.measurement.kinematics import Motion, motion
from tracker.measurement.steadying import Frames, from_scene
from tracker.project.project import Project, Track
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import Box

_STYLES = {"velocity": ("v", "#4ade80", "/s"), "acceleration": ("a", "#fb7185", "/s²")}
_LONG_SHARE = 0.22  # of the frame's shorter side: the length of an arrow for a large value
_LARGE_PERCENTILE = 95
_NUDGE = 1e-6  # of an arrow, over which a plane's perspective does not change
_HEAD_SHARE = 0.025  # of the frame's shorter side
_HEAD_TURN = np.exp(0.45j)


class Arrow(NamedTuple):
    """In the video's pixels."""

    points: Array  # (5, 2): the tail, the tip, a barb, the tip again, and the other barb
    text: str
    colour: str


class Arrows:
    """Each kind has one scale for the whole clip, so that lengths can be compared."""

    def __init__(self, project: Project) -> None:
        """The project's results are read when the first arrows are asked for."""
        self._project = project

    def worked_out(self) -> Self:
        """Now, so that `on` is quick."""
        _ = self._scales
        return self

    def on(self, frame: int, kinds: list[str]) -> list[Arrow]:
        """Of the main tracker's targets that are shown."""
        arrows = []
        for track, moved in self._motions if kinds else []:
            within = track.trajectory.within(frame, frame)
            if within.start < within.stop and not track.target.hidden:
                arrows += [self._arrow(track, moved, within.start, kind) for kind in kinds]
        return [arrow for arrow in arrows if np.isfinite(arrow.points).all()]

    @lazy
    def _motions(self) -> list[tuple[Track, Motion]]:
        project = with_keyframes(self._project)
        return [(track, motion(project, track.trajectory)) for track in project.main_tracks()]

    @lazy
    def _shorter_side(self) -> int:
        return min(self._project.video.width, self._project.video.height)

    @lazy
    def _scales(self) -> dict[str, float]:
        scales = {}
        for kind in _STYLES:
            vectors = [
                self._in_pixels(each, kind, slice(None), track.trajectory.frames)
                for track, each in self._motions
            ]
            lengths = np.abs(np.concatenate([[], *vectors]))
            lengths = lengths[lengths > 0]
            large = np.percentile(lengths, _LARGE_PERCENTILE) if len(lengths) else np.nan
            scales[kind] = _LONG_SHARE * self._shorter_side / large
        return scales

    def _in_pixels(self, moved: Motion, kind: str, places: slice | int, frames: Frames) -> Array:
        """As complex numbers, which are easily turned."""
        start, vectors = moved.position[places], getattr(moved, kind)[places]
        in_scene = to_pixels(self._project, np.stack([start, start + _NUDGE * vectors]))
        ends = from_scene(self._project, in_scene, frames) @ (1, 1j)
        return (ends[1] - ends[0]) / _NUDGE

    def _arrow(self, track: Track, moved: Motion, place: int, kind: str) -> Arrow:
        symbol, colour, per_time = _STYLES[kind]
        tail = complex(*Box(*track.trajectory.held["box"][place]).center)
        frame = int(track.trajectory.frames[place])
        shaft = complex(self._scales[kind] * self._in_pixels(moved, kind, place, frame))
        head = shaft * min(0.4, _HEAD_SHARE * self._shorter_side / max(abs(shaft), 1e-9))
        tip = tail + shaft
        points = np.array([tail, tip, tip - head * _HEAD_TURN, tip, tip - head / _HEAD_TURN])
        size = float(f"{np.hypot(*getattr(moved, kind)[place]):.3g}")
        text = f"{symbol} {size:g} {self._project.calibration.shown_unit}{per_time}"
        return Arrow(np.column_stack([points.real, points.imag]), text, colour)
