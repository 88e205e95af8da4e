"""The quantities that are plotted over time, in the window and in exported figures."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement import turning
from tracker.measurement.kinematics import Motion, motion
from tracker.measurement.shapes import Shape, shape_of
from tracker.project.outlines import outline_on
from tracker.project.parts import Target
from tracker.project.project import Project, Track
from tracker.project.trajectory import Trajectory, has_box
from tracker.tracking.boxes import Box, center_error, iou


@dataclass
class Series:
    """One trajectory's quantities. `truth` has a box, or NaN, for every frame of the video."""

    project: Project
    trajectory: Trajectory
    truth: Array | None = None
    target: Target | None = None  # whose trajectory it is; its outlines need that

    @cached_property
    def motion(self) -> Motion:
        return motion(self.project, self.trajectory)

    @cached_property
    def shapes(self) -> dict[str, Array]:
        """By the fields of Shape. NaN where there is no outline."""
        assert self.target
        track, held = Track(self.target, "", self.trajectory), self.trajectory.held
        shapes = np.full((len(held), len(Shape._fields)), np.nan)
        for place in np.flatnonzero(has_box(held)):
            frame, box = int(self.trajectory.frames[place]), Box(*held["box"][place].tolist())
            outline = outline_on(self.project, track, frame, box)
            shapes[place] = shape_of(self.project, outline, frame)
        return dict(zip(Shape._fields, shapes.T, strict=True))

    def against_truth(self, measure: Callable[[Array, Array], Array]) -> Array:
        frames = self.trajectory.frames
        if self.truth is None:
            return np.full(len(frames), np.nan)
        return measure(self.trajectory.held["box"], self.truth[frames])


class Quantity(NamedTuple):
    """One row of the tables below."""

    name: str
    unit: str  # {} stands for the unit of length
    of_results: Callable[[Series], Array]  # a value for each of the trajectory's frames
    needs_truth: bool = False
    period: float | None = None  # of a direction: the degrees after which it is the same again

    def title(self, project: Project) -> str:
        unit = self.unit.format(project.calibration.shown_unit)
        return f"{self.name} ({unit})" if unit else self.name


ALONG_AXES = {
    "position_x": Quantity("Position x", "{}", lambda s: s.motion.position[:, 0]),
    "position_y": Quantity("Position y", "{}", lambda s: s.motion.position[:, 1]),
    "velocity_x": Quantity("Velocity x", "{}/s", lambda s: s.motion.velocity[:, 0]),
    "velocity_y": Quantity("Velocity y", "{}/s", lambda s: s.motion.velocity[:, 1]),
    "speed": Quantity("Speed", "{}/s", lambda s: np.hypot(*s.motion.velocity.T)),
    "acceleration_x": Quantity("Acceleration x", "{}/s²", lambda s: s.motion.acceleration[:, 0]),
    "acceleration_y": Quantity("Acceleration y", "{}/s²", lambda s: s.motion.acceleration[:, 1]),
}
TURNING = {
    "heading": Quantity("Heading", "°", lambda s: turning.heading(s.motion), period=360),
    "radius": Quantity("Radius r", "{}", lambda s: turning.radius(s.motion)),
    "theta": Quantity("Angle θ", "rad", lambda s: turning.theta(s.motion)),
    "omega": Quantity("Angular velocity ω", "rad/s", lambda s: turning.omega(s.motion)),
}
MOTION = ALONG_AXES | TURNING
OUTLINE = {
    "area": Quantity("Area", "{}²", lambda s: s.shapes["area"]),
    "orientation": Quantity("Orientation", "°", lambda s: s.shapes["orientation"], period=180),
}
QUANTITIES = {
    "confidence": Quantity("Confidence", "", lambda s: s.trajectory.held["confidence"]),
    "ess": Quantity("Effective sample size", "", lambda s: s.trajectory.held["ess"]),
    "ms": Quantity("Time a frame", "ms", lambda s: s.trajectory.held["ms"]),
    "iou": Quantity("IoU", "", lambda s: s.against_truth(iou), True),
    "error": Quantity("Centre error", "px", lambda s: s.against_truth(center_error), True),
    **MOTION,
    **OUTLINE,
}
