"""Between scene pixels (steadying.py) and the calibrated axes.

Either kind of calibration is one 3 × 3 matrix H that acts on homogeneous coordinates:
(x·w, y·w, w) = H (column, row, 1). With a scale line w is 1. With a plane H is a homography, and
w is positive on the near side of the plane's horizon.
"""

import numpy as np

from tracker.base.arrays import Array
from tracker.measurement.lens import lens_of
from tracker.measurement.steadying import Frames, from_scene, to_scene, transformed
from tracker.project.parts import to_unit_square
from tracker.project.project import Project


def origin_in_scene(project: Project) -> Array:
    calibration = project.calibration
    if calibration.origin:
        return to_scene(project, np.array(calibration.origin, float), calibration.origin_frame)
    if calibration.plane:
        return lens_of(project).straightened(np.array(calibration.plane.corners[0]))
    return np.array([0.0, project.video.height])


def position_of(project: Project, pixels: Array, frames: Frames) -> Array:
    """Pixels (..., 2) of these frames to the calibrated axes."""
    return to_real(project, to_scene(project, pixels, frames))


def to_real(project: Project, points: Array) -> Array:
    """Scene pixels (..., 2) to the calibrated axes. A point beyond a plane's horizon gives NaN."""
    return transformed(_pixels_to_axes(project), points)


def to_pixels(project: Project, points: Array) -> Array:
    """The inverse of `to_real`. A point behind the camera gives NaN."""
    return transformed(np.linalg.inv(_pixels_to_axes(project)), points)


def axes_on(project: Project, frame: int) -> tuple[Array, Array]:
    """In this frame's pixels: the origin (2,), and unit vectors (2 axes, 2) along x and y."""
    x_column, y_column, origin_column = np.linalg.inv(_pixels_to_axes(project)).T
    columns = np.array([x_column, y_column])
    # The derivative of (u/w, v/w) along each axis, but for a positive factor.
    ways = _unit(columns[:, :2] * origin_column[2] - origin_column[:2] * columns[:, 2:])
    origin = origin_in_scene(project)
    seen = from_scene(project, np.vstack([origin, origin + ways]), frame)
    return seen[0], _unit(seen[1:] - seen[0])


def _unit(vectors: Array) -> Array:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _pixels_to_axes(project: Project) -> Array:
    calibration, lens = project.calibration, lens_of(project)
    if plane := calibration.plane:
        corners = lens.straightened(np.array(plane.corners))
        to_units = np.diag([plane.width, plane.height, 1.0]) @ to_unit_square(corners)
    else:
        to_units = _scaling(project)
    origin_x, origin_y = transformed(to_units, origin_in_scene(project))
    shift = np.array([[1, 0, -origin_x], [0, 1, -origin_y], [0, 0, 1]])
    angle = np.radians(calibration.angle)
    cos, sin = np.cos(angle), np.sin(angle)
    turn = np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])
    return turn @ shift @ to_units


def _scaling(project: Project) -> Array:
    """Make the pixels square, turn y up, and give the scale line its real length."""
    calibration = project.calibration
    square = np.array([project.video.pixel_aspect, -1.0])
    scale = 1.0
    if calibration.line:
        start, end = lens_of(project).straightened(np.array(calibration.line, float))
        scale = calibration.length / float(np.linalg.norm((start - end) * square))
    return np.diag([*(square * scale), 1.0])
